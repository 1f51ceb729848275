"""Running the compiled chart over any number of pieces."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

import jax
import numpy as np
from jaxtyping import Array, Float, Int

from jaxparse.chart.derivations import Trees, Units
from jaxparse.engines.jax.batching import by_shape, cut, share_shapes
from jaxparse.engines.jax.devices import fit_to_devices, launch, shard, to_host
from jaxparse.engines.jax.programs import program
from jaxparse.engines.jax.widths import measure_widths
from jaxparse.grammar.grammar import Decoding
from jaxparse.grammar.tensors import GrammarTensors
from jaxparse.text.pieces import Pieces

# Batches of trees in flight: the host unpacks some while the devices work on others.
_AHEAD = 128
_LARGE_JOB = 5_000
# Like the compiler's cache, this lasts as long as the process, and changes no result.
_work: defaultdict[object, Counter[tuple[int, int]]] = defaultdict(Counter)


def start_logits(
    grammar: GrammarTensors, decoding: Decoding, pieces: Pieces
) -> Callable[[], Float[np.ndarray, " pieces"]]:
    """Set the devices to work. The function returned waits for the logit of each piece's best tree."""
    running = list(_dispatch(grammar, decoding, pieces, decoding.beam, whole=False))

    def finish() -> Float[np.ndarray, " pieces"]:
        logits = np.zeros(len(pieces) + 1)
        for chosen, result in running:
            [logits[chosen]] = to_host(result())
        return logits[:-1]

    return finish


def best_trees(
    grammar: GrammarTensors, decoding: Decoding, pieces: Pieces, beam: int
) -> Iterator[tuple[Int[np.ndarray, " batch"], Trees]]:
    """Set the devices to work. Gives batches of piece numbers, with -1 for padding, and their trees."""
    batches = _dispatch(grammar, decoding, pieces, beam, whole=True)
    running = deque(islice(batches, _AHEAD))

    def collect() -> Iterator[tuple[Int[np.ndarray, " batch"], Trees]]:
        while running:
            running.extend(islice(batches, 1))
            chosen, result = running.popleft()
            score, logit, *units = to_host(result())
            yield chosen, Trees(score, logit, Units(*units))

    return collect()


def _dispatch(
    grammar: GrammarTensors, decoding: Decoding, pieces: Pieces, beam: int, whole: bool
) -> Iterator[tuple[Int[np.ndarray, " batch"], Callable[[], list[Array]]]]:
    size, (leaves, layout) = batch_size(len(pieces), beam), jax.tree.flatten(grammar)
    shapes = [(leaf.shape, leaf.dtype) for leaf in leaves]
    groups = by_shape(pieces.lengths, measure_widths(grammar.structure, pieces, decoding.max_sites))
    # A large job is seldom the last, so its shapes are compiled sooner.
    repeats = beam * (16 if len(pieces) >= _LARGE_JOB else 1)
    groups = share_shapes(groups, decoding.max_sites, repeats, _work[whole, beam, size])
    for chosen, length, width in cut(groups, pieces.lengths, size, fit_to_devices(max(4, size // 8))):
        run = program(layout, (*shapes, ((len(chosen), length), np.dtype(np.int32))), beam, width, whole)
        yield chosen, launch(partial(run, leaves, shard(pieces.padded(chosen, length))))


def batch_size(pieces: int, beam: int) -> int:
    """A small size for a few sentences, and otherwise one that suits the beam and the devices' memory."""
    if pieces <= 16:
        return fit_to_devices(4)
    # A CPU reports no limit, and is fastest when a batch's chart stays in its cache.
    memory = (jax.local_devices()[0].memory_stats() or {}).get("bytes_limit", 0)
    full = max(256, memory >> 22) * jax.device_count() // beam
    return fit_to_devices(max(4, 1 << (min(full, max(pieces, 256)) or 1).bit_length() - 1))

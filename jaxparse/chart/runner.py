"""Running the compiled chart over any number of pieces."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import jax
import numpy as np
from jaxtyping import Array, Float, Int

from jaxparse.chart.batching import plan, share_shapes
from jaxparse.chart.derivations import Trees
from jaxparse.chart.devices import fit_to_devices, shard, to_host
from jaxparse.chart.search import parse
from jaxparse.chart.widths import measure_widths
from jaxparse.grammar.grammar import Decoding
from jaxparse.grammar.tensors import GrammarTensors
from jaxparse.text.pieces import Pieces

# Batches in flight: the host prepares and unpacks some while the devices work on others.
_AHEAD = 4
_LARGE_JOB = 15_000
# Like the compiler's cache, this lasts as long as the process, and changes no result.
_work: defaultdict[object, Counter[tuple[int, int]]] = defaultdict(Counter)

_trees = jax.jit(parse, static_argnames=("beam", "width"))


@partial(jax.jit, static_argnames=("beam", "width"))
def _logits(
    grammar: GrammarTensors, tokens: Int[Array, "batch length"], beam: int, width: int
) -> Float[Array, " batch"]:
    # The compiler drops the back-pointers, which nothing here reads.
    return parse(grammar, tokens, beam, width).logit[:, 0]


def best_logits(grammar: GrammarTensors, decoding: Decoding, pieces: Pieces) -> Float[np.ndarray, " pieces"]:
    """The logit of each piece's best tree."""
    logits = np.zeros(len(pieces) + 1)
    for chosen, found in _run(_logits, grammar, decoding, pieces, decoding.beam):
        logits[chosen] = found
    return logits[:-1]


def best_trees(
    grammar: GrammarTensors, decoding: Decoding, pieces: Pieces, beam: int
) -> Iterator[tuple[Int[np.ndarray, " batch"], Trees]]:
    """Batches of piece numbers, with -1 for padding, and their trees as NumPy arrays."""
    return _run(_trees, grammar, decoding, pieces, beam)


def _run(
    kernel: Callable[..., Any], grammar: GrammarTensors, decoding: Decoding, pieces: Pieces, beam: int
) -> Iterator[tuple[Int[np.ndarray, " batch"], Any]]:
    size = batch_size(len(pieces), beam)
    widths = measure_widths(grammar.structure, pieces, decoding.max_sites)
    running: deque[tuple[np.ndarray, Any]] = deque()
    # A large job is seldom the last, so its shapes are compiled sooner.
    repeats = beam * (20 if len(pieces) >= _LARGE_JOB else 1)
    batches = share_shapes(
        plan(pieces.lengths, widths, size), decoding.max_sites, repeats, _work[kernel, beam, size]
    )
    for chosen, length, width in batches:
        running.append(
            (chosen, kernel(grammar, shard(pieces.padded(chosen, length)), beam=beam, width=width))
        )
        if len(running) > _AHEAD:
            chosen, result = running.popleft()
            yield chosen, to_host(result)
    for chosen, result in running:
        yield chosen, to_host(result)


def batch_size(pieces: int, beam: int) -> int:
    """A small size for a few sentences, and otherwise one that suits the beam and the devices' memory."""
    if pieces <= 16:
        return fit_to_devices(4)
    # A CPU reports no limit, and is fastest when a batch's chart stays in its cache.
    memory = (jax.local_devices()[0].memory_stats() or {}).get("bytes_limit", 0)
    full = max(256, memory >> 22) * jax.device_count() // beam
    return fit_to_devices(max(4, 1 << (min(full, max(pieces, 256)) or 1).bit_length() - 1))

"""Running the compiled chart over any number of pieces."""

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

import jax
import numpy as np
from jaxtyping import Array, Float, Int

from jaxparse.chart.derivations import Trees, Units
from jaxparse.engines.jax.batching import Shape, pack
from jaxparse.engines.jax.devices import launch, shard, to_host
from jaxparse.engines.jax.programs import Signature, programs_for
from jaxparse.engines.jax.widths import measure_widths
from jaxparse.grammar.grammar import Decoding
from jaxparse.grammar.tensors import GrammarTensors
from jaxparse.text.pieces import Pieces

# Batches of trees in flight: the host unpacks some while the devices work on others.
_AHEAD = 128


def start_logits(
    grammar: GrammarTensors, decoding: Decoding, pieces: Pieces
) -> Callable[[], Float[np.ndarray, " pieces"]]:
    """Set the devices to work. The function returned waits for the logit of each piece's best tree."""
    running = list(_dispatch(grammar, decoding, pieces, decoding.beam, with_units=False))

    def finish() -> Float[np.ndarray, " pieces"]:
        logits = np.zeros(len(pieces) + 1)
        for chosen, result in running:
            logits[chosen] = to_host(result())[0][:, 0]
        return logits[:-1]

    return finish


def best_trees(
    grammar: GrammarTensors, decoding: Decoding, pieces: Pieces, beam: int
) -> Iterator[tuple[Int[np.ndarray, " batch"], Trees]]:
    """Set the devices to work. Gives batches of piece numbers, with -1 for padding, and their trees."""
    batches = _dispatch(grammar, decoding, pieces, beam, with_units=True)
    running = deque(islice(batches, _AHEAD))

    def collect() -> Iterator[tuple[Int[np.ndarray, " batch"], Trees]]:
        while running:
            running.extend(islice(batches, 1))
            chosen, result = running.popleft()
            score, logit, *units = to_host(result())
            yield chosen, Trees(score, logit, Units(*units))

    return collect()


def _dispatch(
    grammar: GrammarTensors, decoding: Decoding, pieces: Pieces, beam: int, with_units: bool
) -> Iterator[tuple[Int[np.ndarray, " batch"], Callable[[], list[Array]]]]:
    """Each batch, and what waits for the leaves of its `Trees`, or unless `with_units` for the logits."""
    if not len(pieces):
        return
    programs = programs_for(Signature.of(grammar), decoding.max_sites, beam, len(pieces))
    leaves, widths = jax.tree.leaves(grammar), measure_widths(grammar.structure, pieces, decoding.max_sites)

    def run(shape: Shape, tokens: Array) -> list[Array]:
        found = programs[shape].run(leaves, tokens, np.bool(with_units))
        return found if with_units else found[1:2]

    for chosen, length, width in pack(pieces.lengths, widths, {s: p.rows for s, p in programs.items()}):
        yield chosen, launch(partial(run, Shape(length, width), shard(pieces.padded(chosen, length))))

"""Running the compiled chart over any number of pieces."""

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple, TypeVar

import jax
import numpy as np
from jaxtyping import Array, Float, Int

from jaxparse.chart.search import Prediction
from jaxparse.engines.jax.batching import Shape, pack
from jaxparse.engines.jax.devices import launch, shard, to_host
from jaxparse.engines.jax.programs import Program, Signature, programs_for
from jaxparse.engines.jax.tables import ParsedBatch
from jaxparse.engines.jax.widths import measure_widths
from jaxparse.grammar.grammar import Decoding
from jaxparse.grammar.tensors import GrammarTensors
from jaxparse.text.pieces import Pieces

Wanted = TypeVar("Wanted")

# Batches of trees in flight: the host unpacks some while the devices work on others.
_AHEAD = 128


class PieceNumbers(NamedTuple):
    """Those at the root of each piece's best tree. The subjectivities are zeros unless they were wanted."""

    logits: Float[np.ndarray, " pieces"]
    subjectivities: Float[np.ndarray, " pieces"]


def start_numbers(
    grammar: GrammarTensors, decoding: Decoding, pieces: Pieces, with_subjectivity: bool
) -> Callable[[], PieceNumbers]:
    """Set the devices to work, and return what waits for them. No tree leaves a device."""

    def wanted(found: Prediction) -> Array:
        return found.numbers

    running = list(_dispatch(grammar, decoding, pieces, decoding.beam, with_subjectivity, wanted))

    def finish() -> PieceNumbers:
        # Padding, which is numbered -1, goes to a spare last row.
        numbers = np.zeros((len(pieces) + 1, 2))
        for chosen, result in running:
            numbers[chosen] = to_host(result())
        return PieceNumbers(*numbers[:-1].T)

    return finish


def start_trees(
    grammar: GrammarTensors, decoding: Decoding, pieces: Pieces, beam: int
) -> Iterator[ParsedBatch]:
    """Set the devices to work, and return what gives their batches as they finish."""
    batches = _dispatch(grammar, decoding, pieces, beam, True, lambda found: found)
    running = deque(islice(batches, _AHEAD))

    def collect() -> Iterator[ParsedBatch]:
        while running:
            running.extend(islice(batches, 1))
            chosen, result = running.popleft()
            found = to_host(result())
            yield ParsedBatch(chosen, found.trees, found.leaf_subjectivity, is_levelled=False)

    return collect()


def _dispatch(
    grammar: GrammarTensors,
    decoding: Decoding,
    pieces: Pieces,
    beam: int,
    with_units: bool,
    wanted: Callable[[Prediction], Wanted],
) -> Iterator[tuple[Int[np.ndarray, " batch"], Callable[[], Wanted]]]:
    """Each batch's piece numbers, and what waits for the wanted part of its `Prediction`."""
    if not len(pieces):
        return
    programs = programs_for(Signature.of(grammar), decoding.max_sites, beam, len(pieces))
    arrays, widths = jax.tree.leaves(grammar), measure_widths(grammar.structure, pieces, decoding.max_sites)

    def run(program: Program, tokens: Array) -> Wanted:
        return wanted(Prediction.of(program.run(arrays, tokens, np.bool(with_units))))

    sizes = {shape: program.rows for shape, program in programs.items()}
    for chosen, length, width in pack(pieces.lengths, widths, sizes):
        tokens = shard(pieces.padded(chosen, length))
        yield chosen, launch(partial(run, programs[Shape(length, width)], tokens))

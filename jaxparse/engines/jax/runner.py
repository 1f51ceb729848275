"""Running the compiled chart over any number of pieces."""

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from itertools import groupby, islice
from typing import NamedTuple, TypeVar

import jax
import numpy as np
from jaxtyping import Float, Int

from jaxparse.chart.search import Prediction
from jaxparse.engines.jax.batching import Shape, pack
from jaxparse.engines.jax.devices import launch, shard, to_host
from jaxparse.engines.jax.programs import Program, Signature, programs_for
from jaxparse.engines.jax.tables import ParsedBatch
from jaxparse.grammar.grammar import Decoding
from jaxparse.grammar.tensors import GrammarTensors
from jaxparse.text.pieces import Pieces

Wanted = TypeVar("Wanted")

# Jobs in flight: the host unpacks some while the devices work on others.
_AHEAD = 32
# A lone CPU's batches are small enough for its cache, so a thread is given this many as one job.
_BATCHES_A_CPU_JOB = 8


class PieceNumbers(NamedTuple):
    """Those at the root of each piece's best tree. The subjectivities are zeros unless they were wanted."""

    logits: Float[np.ndarray, " pieces"]
    subjectivities: Float[np.ndarray, " pieces"]


class Runner:
    """Runs one grammar's programs. `widths` has the width of chart that each piece needs."""

    def __init__(self, grammar: GrammarTensors, decoding: Decoding) -> None:
        self._signature, self._arrays = Signature.of(grammar), jax.tree.leaves(grammar)
        self._decoding = decoding

    def start_numbers(
        self, pieces: Pieces, widths: Int[np.ndarray, " pieces"], with_subjectivity: bool
    ) -> Callable[[], PieceNumbers]:
        """Set the devices to work, and return what waits for them. No tree leaves a device."""
        beam = self._decoding.beam
        running = list(self._dispatch(pieces, widths, beam, with_subjectivity, lambda found: found.numbers))

        def finish() -> PieceNumbers:
            # Padding, which is numbered -1, goes to a spare last row.
            numbers = np.zeros((len(pieces) + 1, 2))
            for chosen, result in running:
                numbers[chosen] = to_host(result())
            return PieceNumbers(*numbers[:-1].T)

        return finish

    def start_trees(
        self, pieces: Pieces, widths: Int[np.ndarray, " pieces"], beam: int
    ) -> Iterator[ParsedBatch]:
        """Set the devices to work, and return what gives their batches as they finish."""
        jobs = self._dispatch(pieces, widths, beam, True, lambda found: found)
        running = deque(islice(jobs, _AHEAD))

        def collect() -> Iterator[ParsedBatch]:
            while running:
                running.extend(islice(jobs, 1))
                chosen, result = running.popleft()
                found = to_host(result())
                yield ParsedBatch(chosen, found.trees, found.leaf_subjectivity, is_levelled=False)

        return collect()

    def _dispatch(
        self,
        pieces: Pieces,
        widths: Int[np.ndarray, " pieces"],
        beam: int,
        with_units: bool,
        wanted: Callable[[Prediction], Wanted],
    ) -> Iterator[tuple[Int[np.ndarray, " batch"], Callable[[], Wanted]]]:
        """Each job's piece numbers, and what waits for the wanted part of its `Prediction`."""
        if not len(pieces):
            return
        programs = programs_for(self._signature, self._decoding.max_sites, beam, len(pieces))
        is_lone_cpu = jax.device_count() == 1 and jax.default_backend() == "cpu"
        job_size = _BATCHES_A_CPU_JOB if is_lone_cpu else 1

        def run(program: Program, tokens: Int[np.ndarray, "rows length"]) -> Wanted:
            found = [
                wanted(Prediction.of(program.run(self._arrays, shard(batch), np.bool(with_units))))
                for batch in np.split(tokens, len(tokens) // program.rows)
            ]
            return found[0] if len(found) == 1 else jax.tree.map(lambda *parts: np.concatenate(parts), *found)

        packed = pack(pieces.lengths, widths, {shape: program.rows for shape, program in programs.items()})
        for shape, batches in groupby(packed, lambda batch: Shape(batch.length, batch.width)):
            while job := list(islice(batches, job_size)):
                chosen = np.concatenate([batch.pieces for batch in job])
                yield chosen, launch(partial(run, programs[shape], pieces.padded(chosen, shape.length)))

"""Running the trained network over any number of passages."""

import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from jaxparse.engines.jax.devices import fit_to_devices, replicate, shard, to_host
from jaxparse.neural.best.network import EvidenceNetwork
from jaxparse.neural.best.weights import Arrays, digest, from_arrays, header_of
from jaxparse.neural.encoder.bert import nnx
from jaxparse.neural.encoder.packing import Batch, pack, plan_batches
from jaxparse.neural.reading import ROW_LENGTH

# The rows of a batch on each device. A CPU wants its states in its cache, and an accelerator large arrays.
_CPU_ROWS, _ACCELERATOR_ROWS = 4, 128
# Batches in flight: the host packs some while the devices work on others.
_AHEAD = 4
# Networks that stay in memory, such as the English one and the multilingual one.
_KEPT = 2

# From the network and a batch, the values of each place and of each segment.
Method = Callable[[EvidenceNetwork, Batch], tuple[Float[Array, "places some"], Float[Array, "places others"]]]


class Readings(NamedTuple):
    """What the network makes of some passages, in their order. Opening and closing wordpieces are left out.

    Attributes:
        values: Each wordpiece's logit and subjectivity, as in `Evidence`.
        sides: The probability that it is negative evidence, and that it is positive.
    """

    values: Float[np.ndarray, "wordpieces 2"]
    sides: Float[np.ndarray, "wordpieces 2"]
    theme_logits: Float[np.ndarray, "passages themes"]


class Reader:
    """A network on the devices, with its speller. With `bfloat16`, its matrix products are rounded."""

    def __init__(self, arrays: Arrays, bfloat16: bool = False) -> None:
        network, self.speller = from_arrays(arrays)
        if bfloat16:
            network.encoder.use_bfloat16()
        self.themes = tuple(header_of(arrays)["themes"])
        self.graph, state = nnx.split(network)
        self.state = replicate(state)

    def read(self, passages: Sequence[Sequence[int]]) -> Readings:
        """`passages` are as `Passages.ids` gives them."""
        if not passages:
            return Readings(np.zeros((0, 2)), np.zeros((0, 2)), np.zeros((0, len(self.themes))))
        of_wordpieces, theme_logits = self.run(read_evidence, passages)
        return Readings(of_wordpieces[:, :2], of_wordpieces[:, 2:], theme_logits)

    def run(
        self, method: Method, passages: Sequence[Sequence[int]]
    ) -> tuple[Float[np.ndarray, "wordpieces some"], Float[np.ndarray, "passages others"]]:
        """What `method` gives for at least one passage. Equal passages are read once."""
        distinct = sorted(set(map(tuple, passages)), key=lambda ids: (-len(ids), ids))
        found = {}
        for packed, members, (of_places, of_segments) in self._batches(method, distinct):
            openings = np.flatnonzero((packed.positions == 0) & (packed.segments >= 0)).tolist()
            for segment, (member, opening) in enumerate(zip(members, openings, strict=True)):
                inner = slice(opening + 1, opening + len(distinct[member]) - 1)
                found[distinct[member]] = of_places[inner].copy(), of_segments[segment].copy()
        of_wordpieces, of_passages = zip(*(found[tuple(ids)] for ids in passages), strict=True)
        return np.concatenate(of_wordpieces), np.stack(of_passages)

    def _batches(
        self, method: Method, passages: Sequence[Sequence[int]]
    ) -> Iterator[tuple[Batch, list[int], tuple[np.ndarray, np.ndarray]]]:
        rows = batch_rows()
        running: deque[tuple[Batch, list[int], Any]] = deque()
        plans = plan_batches(list(map(len, passages)), range(len(passages)), rows, ROW_LENGTH)
        for number, plan in enumerate(plans, 1):
            packed, members = pack(passages, plan, rows, ROW_LENGTH)
            running.append((packed, members, run_method(method, self.graph, self.state, shard(packed))))
            while len(running) > (_AHEAD if number < len(plans) else 0):
                packed, members, result = running.popleft()
                yield packed, members, to_host(result)


def batch_rows() -> int:
    per_device = _CPU_ROWS if jax.default_backend() == "cpu" else _ACCELERATOR_ROWS
    return per_device * fit_to_devices(1)


def read_evidence(
    network: EvidenceNetwork, batch: Batch
) -> tuple[Float[Array, "places 4"], Float[Array, "places themes"]]:
    states = network.encoder(batch).reshape(batch.ids.size, -1)
    evidence = network.evidence(states)
    sides = jax.nn.softmax(evidence.tags)[:, 1:]
    of_places = jnp.column_stack([evidence.logit, evidence.subjectivity, sides])
    return of_places, network.theme_logits(states, jnp.ravel(batch.segments))


@jax.jit(static_argnums=(0, 1))
def run_method(method: Method, graph: nnx.GraphDef[EvidenceNetwork], state: Any, batch: Batch) -> Any:
    return method(nnx.merge(graph, state), batch)


_readers: dict[int, Reader] = {}
_opening = threading.Lock()


def reader_for(arrays: Arrays) -> Reader:
    """Parsers with one network share its reader, whatever their languages and overrides."""
    key = digest(arrays)
    with _opening:
        _readers[key] = _readers.pop(key) if key in _readers else Reader(arrays)
        for oldest in list(_readers)[:-_KEPT]:
            del _readers[oldest]
        return _readers[key]

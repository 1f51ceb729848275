"""The chart as a fixed set of compiled programs.

JAX's cache spares a new process the compiling but not the tracing, which takes longer than everything else in
parsing one sentence. So where that cache is on, traced programs are kept in it too.
"""

import hashlib
import threading
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import jax
import numpy as np
from jax.sharding import Mesh, NamedSharding, PartitionSpec
from jaxtyping import Array, Bool, Int

from jaxparse.chart.search import predict
from jaxparse.engines.jax.batching import Shape, in_order_of_use, prediction_shapes
from jaxparse.engines.jax.devices import check_not_forked, launch, mesh
from jaxparse.errors import InputError
from jaxparse.grammar.tensors import GrammarTensors
from jaxparse.store.atomic import atomic_write

# A call with fewer pieces than this is over long before another program could be compiled.
LARGE_CALL = 1024
# The widest program takes about as long over this many pieces as a narrower one takes to compile.
PIECES_A_PROGRAM = 8192

_compiling = threading.Lock()


class Program(NamedTuple):
    """`run` takes the grammar's leaves, `rows` pieces and `with_units`, and gives `Prediction`'s."""

    run: Callable[[list[Array], Int[Array, "rows length"], Bool[Any, ""]], list[Array]]
    rows: int


class Signature(NamedTuple):
    """All that a program knows of a grammar: its tree structure, and each leaf's shape and type."""

    layout: Any
    leaves: tuple[tuple[tuple[int, ...], np.dtype], ...]

    @classmethod
    def of(cls, grammar: GrammarTensors) -> "Signature":
        leaves, layout = jax.tree.flatten(grammar)
        return cls(layout, tuple((leaf.shape, leaf.dtype) for leaf in leaves))


@dataclass
class _Compiled:
    """The programs that are ready, and how many pieces large calls have given them."""

    programs: dict[Shape, Program] = field(default_factory=dict)
    pieces: int = 0


def programs_for(signature: Signature, max_sites: int, beam: int, pieces: int) -> dict[Shape, Program]:
    """Those for a call with this many pieces.

    The widest can parse anything, so it is all that a first call waits for. Large calls earn one narrower
    program for each `PIECES_A_PROGRAM` pieces, whatever their text, so no unusual text makes a call wait.
    """
    check_not_forked()
    shapes = prediction_shapes(max_sites)
    with _compiling:
        compiled = _compiled(signature, beam)
        compiled.pieces += pieces if pieces >= LARGE_CALL else 0
        earned = in_order_of_use(shapes)[: 1 + compiled.pieces // PIECES_A_PROGRAM]
        missing = [shape for shape in earned if shape not in compiled.programs]
        started = {shape: launch(partial(_compile, signature, shape, beam)) for shape in missing}
        compiled.programs.update((shape, finish()) for shape, finish in started.items())
        return {shape: compiled.programs[shape] for shape in shapes if shape in compiled.programs}


def batch_rows(shape: Shape, beam: int, devices: Mesh) -> int:
    """Fewer in a costlier shape. A CPU wants a chart that stays in its cache, and the others large arrays."""
    rows = 256 if devices.devices.flat[0].platform == "cpu" else 4096
    return max(4, rows // (shape.width + 1) // beam) * devices.size


def lower(signature: Signature, shape: Shape, beam: int, devices: Mesh) -> jax.stages.Lowered:
    """One program, ready to compile."""

    def run(leaves: list[Array], tokens: Array, with_units: Array) -> list[Array]:
        grammar = jax.tree.unflatten(signature.layout, leaves)
        return jax.tree.leaves(predict(grammar, tokens, with_units, beam, shape.width))

    leaves = [jax.ShapeDtypeStruct(*leaf) for leaf in signature.leaves]
    tokens = jax.ShapeDtypeStruct((batch_rows(shape, beam, devices), shape.length), np.int32)
    arguments = (leaves, tokens, jax.ShapeDtypeStruct((), bool))
    if devices.size == 1:
        return _traced_once(jax.jit(run), arguments, (beam, shape)).lower(*arguments)
    # Each device parses its own rows, as far as the longest of them, so none has to hear from another.
    parts = (PartitionSpec(), PartitionSpec("batch"), PartitionSpec())
    apart = jax.shard_map(run, mesh=devices, in_specs=parts, out_specs=parts[1], check_vma=False)
    shardings = tuple(NamedSharding(devices, part) for part in parts)
    return jax.jit(apart, in_shardings=shardings).lower(*arguments)


@cache
def _compiled(signature: Signature, beam: int) -> _Compiled:
    """Grammars with one signature share their programs, for as long as the process lasts."""
    return _Compiled()


def _compile(signature: Signature, shape: Shape, beam: int) -> Program:
    return Program(lower(signature, shape, beam, mesh()).compile(), batch_rows(shape, beam, mesh()))


def _traced_once(run: Any, arguments: tuple[Any, ...], choices: object) -> Any:
    """`run`, by way of the cache folder if there is one."""
    folder = jax.config.values["jax_compilation_cache_dir"]
    if not (folder and jax.config.values["jax_enable_compilation_cache"] and _is_local_folder(folder)):
        return run
    settings = (jax.__version__, jax.default_backend(), jax.config.values["jax_enable_x64"])
    key = repr((settings, _source(), arguments, choices))
    path = Path(folder) / f"jaxparse-{hashlib.sha256(key.encode()).hexdigest()}"
    content = b""
    with suppress(OSError):
        content = path.read_bytes()
    if content[:4] != _checksum(content[4:]):
        traced = bytes(jax.export.export(run)(*arguments).serialize())
        content = _checksum(traced) + traced
        with suppress(InputError, OSError), atomic_write(path, "wb") as file:
            file.write(content)
    return jax.jit(jax.export.deserialize(bytearray(content[4:])).call)


def _is_local_folder(folder: str) -> bool:
    """JAX would make it only at its first compilation, and the second run would then compile again."""
    if "://" not in str(folder):
        with suppress(OSError):
            Path(folder).mkdir(0o700, parents=True, exist_ok=True)
    return Path(folder).is_dir()


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(4)


@cache
def _source() -> int:
    """Changes with the code that is traced, so that no other version's program is ever used."""
    package = Path(__file__).parents[2]
    patterns = ("chart/*.py*", "grammar/*.py*", "trees/verdict.py*")
    files = sorted(path for pattern in patterns for path in package.glob(pattern))
    return zlib.crc32(b"".join(path.read_bytes() for path in [*files, Path(__file__)]))

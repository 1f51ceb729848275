"""The chart as compiled programs.

JAX's cache spares a new process the compiling but not the tracing, which takes longer than everything else in
parsing one sentence. So where that cache is on, traced programs are kept in it too.
"""

import hashlib
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import jax
from jaxtyping import Array, Int

from jaxparse.chart.search import best_of
from jaxparse.errors import InputError
from jaxparse.grammar.tensors import GrammarTensors
from jaxparse.store.atomic import atomic_write

Program = Callable[[list[Array], Int[Array, "batch length"]], list[Array]]


@cache
def program(layout: Any, shapes: tuple[Any, ...], beam: int, width: int, whole: bool) -> Program:
    """From a grammar's leaves and a batch, the leaves of its `Trees`, or unless `whole` the best logits.

    Args:
        layout: The grammar's tree structure.
        shapes: The shape and type of each of its leaves, and then of the batch.
    """

    @jax.jit
    def run(leaves: list[Array], tokens: Int[Array, "batch length"]) -> list[Array]:
        grammar: GrammarTensors = jax.tree.unflatten(layout, leaves)
        trees = best_of(grammar, tokens, beam, width)
        # For logits alone the compiler drops the back-pointers, which nothing then reads.
        return jax.tree.leaves(trees) if whole else [trees.logit[:, 0]]

    folder = jax.config.values["jax_compilation_cache_dir"]
    enabled = folder and jax.config.values["jax_enable_compilation_cache"] and _is_local_folder(folder)
    if not enabled or jax.device_count() > 1:
        return run
    key = repr(
        (
            jax.__version__,
            jax.default_backend(),
            jax.config.values["jax_enable_x64"],
            _source(),
            shapes,
            beam,
            width,
            whole,
        )
    )
    path = Path(folder) / f"jaxparse-{hashlib.sha256(key.encode()).hexdigest()}"
    content = b""
    with suppress(OSError):
        content = path.read_bytes()
    if content[:4] != _checksum(content[4:]):
        *leaves, tokens = (jax.ShapeDtypeStruct(*shape) for shape in shapes)
        traced = bytes(jax.export.export(run)(leaves, tokens).serialize())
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
    files = sorted(path for part in ("chart", "grammar") for path in (package / part).glob("*.py*"))
    return zlib.crc32(b"".join(path.read_bytes() for path in files))

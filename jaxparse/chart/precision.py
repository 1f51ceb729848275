"""The chart computes in 32 bits, however the program around it has set JAX up."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import jax
import jax.numpy as jnp


@contextmanager
def single_precision() -> Iterator[None]:
    """JAX's default types and promotions, for what is traced inside. It can decorate a function."""
    with jax.enable_x64(False), jax.numpy_dtype_promotion("standard"):
        yield


def narrowed(arrays: Any) -> Any:
    """The same pytree, with any 64-bit array in 32 bits."""

    def narrow(array: Any) -> Any:
        dtype = jnp.result_type(array)
        return jnp.asarray(array).astype(f"{dtype.kind}4") if dtype.itemsize == 8 else array

    return jax.tree.map(narrow, arrays)

"""Spreading batches over whatever devices there are."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import jax
import numpy as np
from jax.sharding import Mesh, NamedSharding, PartitionSpec

from jaxparse.errors import InputError

Result = TypeVar("Result")


@cache
def _first_process() -> int:
    return os.getpid()


def check_not_forked() -> None:
    """JAX's threads do not survive a fork, and a child that waited for one would wait for ever."""
    if _first_process() != os.getpid():
        raise InputError(
            "JAX cannot run in a process that was forked after JAX had started; start workers with "
            'multiprocessing.get_context("spawn"), or fork before the first text is parsed'
        )


@cache
def mesh() -> Mesh:
    """All the devices, along the axis `batch`."""
    return Mesh(np.array(jax.devices()), ("batch",))


def _sharding(*axes: str) -> NamedSharding:
    return NamedSharding(mesh(), PartitionSpec(*axes))


def _place(array: Any, sharding: NamedSharding) -> jax.Array:
    # Every host holds all the data, and hands its own devices their part.
    whole = np.asarray(array)
    return jax.make_array_from_callback(whole.shape, sharding, lambda index: whole[index])


def batch_sharding(shape: tuple[int, ...], devices: Mesh) -> NamedSharding:
    """An array's first axis divided among the devices, or a copy for each if it cannot be divided evenly."""
    is_divisible = bool(shape) and shape[0] % devices.size == 0
    return NamedSharding(devices, PartitionSpec("batch") if is_divisible else PartitionSpec())


def shard(batch: Any) -> Any:
    """Lay each array of a pytree out as `batch_sharding` says."""
    check_not_forked()
    if jax.device_count() == 1:
        return batch
    return jax.tree.map(lambda array: _place(array, batch_sharding(np.shape(array), mesh())), batch)


def replicate(arrays: Any) -> Any:
    """Give each device a copy. They are real arrays even inside `jit`, so they can be kept."""
    check_not_forked()
    with jax.ensure_compile_time_eval():
        if jax.device_count() == 1:
            return jax.device_put(arrays)
        return jax.tree.map(lambda array: _place(array, _sharding()), arrays)


def to_host(arrays: Any) -> Any:
    """Whole NumPy arrays, on every host."""
    if jax.process_count() > 1:
        arrays = _gather()(arrays)
    return jax.tree.map(np.asarray, arrays)


@cache
def _gather() -> Any:
    return jax.jit(lambda arrays: arrays, out_shardings=_sharding())


def launch(work: Callable[[], Result]) -> Callable[[], Result]:
    """Start a compiled function, and return what waits for its result.

    XLA takes the chart for a small job, which on a CPU it runs in the caller's thread, so we bring threads.
    Several devices must meet their jobs in one order, and an accelerator does not block anyway.
    """
    if jax.device_count() == 1 and jax.default_backend() == "cpu":
        return _threads().submit(lambda: jax.block_until_ready(work())).result
    result = work()
    return lambda: result


@cache
def _threads() -> ThreadPoolExecutor:
    """Tokenising can feed about four."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return ThreadPoolExecutor(min(cores, 4), "jaxparse")


def fit_to_devices(size: int) -> int:
    """The smallest batch size from `size` up that the devices can share evenly."""
    return -(-size // jax.device_count()) * jax.device_count()


def has_fast_bfloat16() -> bool:
    """An accelerator has. A CPU without these instructions emulates them, which is slower than 32 bits."""
    if jax.default_backend() != "cpu":
        return True
    with suppress(OSError):
        return "avx512_bf16" in Path("/proc/cpuinfo").read_text()
    return False


def is_first_host() -> bool:
    """Whether this is the process that writes files and prints results."""
    return jax.process_index() == 0


def wait_for_hosts() -> None:
    if jax.process_count() > 1:
        from jax.experimental.multihost_utils import sync_global_devices

        sync_global_devices("jaxparse")

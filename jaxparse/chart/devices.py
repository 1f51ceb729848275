"""Spreading batches over whatever devices there are."""

from functools import cache
from typing import Any

import jax
import numpy as np
from jax.sharding import Mesh, NamedSharding, PartitionSpec


@cache
def _sharding(*axes: str) -> NamedSharding:
    return NamedSharding(Mesh(np.array(jax.devices()), ("batch",)), PartitionSpec(*axes))


def _place(arrays: Any, sharding: NamedSharding) -> Any:
    def place(array: Any) -> jax.Array:
        # Every host holds all the data, and hands its own devices their part.
        whole = np.asarray(array)
        return jax.make_array_from_callback(whole.shape, sharding, lambda index: whole[index])

    return jax.tree.map(place, arrays)


def shard(batch: Any) -> Any:
    """Divide the first axis of each array among the devices."""
    return batch if jax.device_count() == 1 else _place(batch, _sharding("batch"))


def replicate(arrays: Any) -> Any:
    """Give each device a copy."""
    return jax.device_put(arrays) if jax.device_count() == 1 else _place(arrays, _sharding())


def to_host(arrays: Any) -> Any:
    """Whole NumPy arrays, on every host."""
    if jax.process_count() > 1:
        arrays = _gather()(arrays)
    return jax.tree.map(np.asarray, arrays)


@cache
def _gather() -> Any:
    return jax.jit(lambda arrays: arrays, out_shardings=_sharding())


def fit_to_devices(size: int) -> int:
    """The smallest batch size from `size` up that the devices can share evenly."""
    return -(-size // jax.device_count()) * jax.device_count()


def is_first_host() -> bool:
    """Whether this is the process that writes files and prints results."""
    return jax.process_index() == 0


def wait_for_hosts() -> None:
    if jax.process_count() > 1:
        from jax.experimental.multihost_utils import sync_global_devices

        sync_global_devices("jaxparse")

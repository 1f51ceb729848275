"""Both objectives' steps, as `jaxparse.train` takes them, lowered for four GPUs or TPUs."""

import jax
import numpy as np
import pytest
from jax.sharding import AbstractMesh, NamedSharding, PartitionSpec
from lowering import assert_fit_for_accelerators

import jaxparse
from jaxparse.engines.jax.devices import batch_sharding
from jaxparse.learn.step import compiled_step

DEVICES = AbstractMesh((4,), ("batch",))


class Taken(Exception):
    """Holds the arguments of a run's first step."""


def first_step(monkeypatch, sample, **options):
    def step(*arguments):
        raise Taken(*arguments)

    monkeypatch.setattr("jaxparse.learn.loop.compiled_step", lambda effort: step)
    with pytest.raises(Taken) as taken:
        jaxparse.train(*sample, **options)
    return taken.value.args


def placed(arrays, sharding_of):
    return jax.tree.map(
        lambda x: jax.ShapeDtypeStruct(np.shape(x), x.dtype, sharding=sharding_of(np.shape(x))), arrays
    )


@pytest.mark.parametrize("options", [{"start": None}, {}], ids=["through the chart", "on fixed trees"])
def test_a_step_is_divided_among_devices_and_keeps_its_precision(monkeypatch, sample, options):
    *whole, batch, objective = first_step(monkeypatch, sample, **options)
    whole = placed(whole, lambda _: NamedSharding(DEVICES, PartitionSpec()))
    batch = placed(batch, lambda shape: batch_sharding(shape, DEVICES))
    assert all(x.sharding.spec == PartitionSpec("batch") for x in jax.tree.leaves(batch) if x.shape)
    text = assert_fit_for_accelerators(compiled_step().trace(*whole, batch, objective))
    assert "mhlo.num_partitions = 4" in text


def test_the_parser_lowers_for_accelerators(bundled):
    tokens = jax.ShapeDtypeStruct((8, 32), np.int32)
    text = assert_fit_for_accelerators(jax.jit(jaxparse.chart.parse).trace(bundled.tensors, tokens))
    assert "stablehlo.while" in text

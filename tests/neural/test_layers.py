import jax
import numpy as np
import pytest

pytest.importorskip("flax", reason="needs the neural extra")

from jaxparse.neural import layers


@pytest.mark.parametrize("reverse", [False, True])
def test_the_recurrences_own_gradient_is_that_of_its_scan(reverse):
    random = np.random.default_rng(0)
    gates, kernel = (random.standard_normal(shape, np.float32) for shape in ((7, 2, 12), (3, 12)))
    mask = (random.random((7, 2, 1)) > 0.2).astype(np.float32)
    ours, plain = (
        jax.grad(lambda *both, run=run: (run(reverse, *both, mask) ** 2).sum(), (0, 1))(gates, kernel)
        for run in (layers._recur, layers._scan)
    )
    for one, other in zip(ours, plain, strict=True):
        np.testing.assert_allclose(one, other, atol=1e-5)

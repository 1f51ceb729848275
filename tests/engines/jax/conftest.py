import pytest

import jaxparse


@pytest.fixture(scope="session")
def bundled():
    return jaxparse.load(engine="jax")

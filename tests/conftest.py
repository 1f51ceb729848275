import os
from pathlib import Path

import jax
import pytest

jax.config.update("jax_numpy_rank_promotion", "raise")


@pytest.fixture(scope="session")
def real_data():
    folder = os.environ.get("JAXPARSE_DATA")
    if not folder:
        pytest.skip("needs the real data sets: set JAXPARSE_DATA")
    return Path(folder)

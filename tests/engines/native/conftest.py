import pytest

from jaxparse.engines.available import native_is_built


@pytest.fixture(autouse=True)
def built():
    if not native_is_built():
        pytest.skip("the native engine is not built")

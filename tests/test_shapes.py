import numpy as np
import pytest

from jaxparse.learn.starts.counted.corpus import class_weights


def test_axes_of_one_name_must_be_equally_long():
    assert class_weights(np.array([0.0, 1.0]), np.ones(2), 2.0).tolist() == [1, 1]
    with pytest.raises(TypeError, match="texts"):
        class_weights(np.array([0.0, 1.0]), np.ones(3), 2.0)

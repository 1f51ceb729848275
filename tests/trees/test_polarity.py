import numpy as np
import pytest
from toy import verdict

from jaxparse.errors import InputError
from jaxparse.trees.parse import Parse


def parse(text):
    return Parse(**vars(verdict(text)))


@pytest.mark.parametrize(
    ("text", "term", "side"),
    [
        ("it is good", "good", 1),
        ("it is not very good", "good", -1),
        ("it is not very good", "not", -1),
        ("it is not dull at all", "not dull", 1),
        ("the cast is good but the end is awful", "good", 1),
        ("the cast is good but the end is awful", "cast", 1),
        ("the cast is good but the end is awful", "end", -1),
        ("superb cast. superb songs. slow end.", "slow", -1),
        ("superb cast. awful end.", "cast", 1),
        ("a box. superb.", "box", 0),
    ],
)
def test_a_term_has_the_side_that_it_is_meant_with(text, term, side):
    start = text.index(term)
    assert np.sign(parse(text).polarity_at(start, np.int64(start + len(term))) - 0.5) == side


@pytest.mark.parametrize("span", [(-1, 2), (2, 2), (3, 1), (0, 5), (0.0, 2), (None, 2)])
def test_a_span_outside_the_text_is_refused(span):
    with pytest.raises(InputError, match="0 <= start < end <= 4"):
        parse("good").polarity_at(*span)

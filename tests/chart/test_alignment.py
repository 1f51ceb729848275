from itertools import combinations_with_replacement

import numpy as np
import pytest

from jaxparse.chart.alignment import monotone_alignment, normalised_cut

ROWS, COLUMNS = 5, 8


def cases():
    """The padding holds numbers too, and some items and utterances resemble nothing."""
    random = np.random.RandomState(0)
    for _ in range(40):
        padded = random.rand(ROWS, COLUMNS) * (random.rand(ROWS, COLUMNS) < random.choice([0, 0.3, 1]))
        yield padded, random.randint(1, ROWS + 1), random.randint(1, COLUMNS + 1), random.rand(ROWS) + 0.05


def check(ends, items, length, score):
    divisions = [(*x, length) for x in combinations_with_replacement(range(length + 1), items - 1)]
    totals = {x: sum(map(score, range(items), (0, *x), x)) for x in divisions}
    assert totals[tuple(ends[:items].tolist())] == pytest.approx(max(totals.values()), abs=1e-4)


def test_the_monotone_alignment_is_the_best_of_all_divisions():
    for padded, items, length, _ in cases():
        ends = monotone_alignment(padded, items, length)
        check(ends, items, length, lambda item, start, end, w=padded: w[item, start:end].sum())


@pytest.mark.parametrize("settings", [(0.5, 0.0, 0.0), (0.8, 0.2, 0.1)])
def test_the_normalised_cut_is_the_best_of_all_divisions(settings):
    balance, length_penalty, skip_penalty = settings
    for padded, items, length, shares in cases():

        def score(item, start, end, w=padded[:items, :length], shares=shares):
            """Equations 4 to 6 of Zhu (2011), edge by edge."""
            if start == end:
                return -1 - skip_penalty
            outside = w[item, :start].sum() + w[item, end:].sum()
            cut = balance * outside + (1 - balance) * np.delete(w, item, 0)[:, start:end].sum()
            volume = balance * w[item].sum() + (1 - balance) * w[:, start:end].sum()
            surprise = np.log((end - start) / w.shape[1] / shares[item])
            return -(cut / volume if volume else 1) - length_penalty * surprise**2

        check(normalised_cut(padded, shares, items, length, *settings), items, length, score)

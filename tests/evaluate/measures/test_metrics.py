import numpy as np
import pytest
from scipy.stats import binomtest

from jaxparse.errors import InputError
from jaxparse.evaluate.measures import metrics
from jaxparse.text.examples import majority


@pytest.mark.parametrize(("right", "total"), [(0, 5), (5, 5), (7, 10), (1528, 1821)])
def test_accuracy_has_scipys_wilson_interval(right, total):
    estimate = metrics.accuracy(np.where(np.arange(total) < right, 0.9, 0.1), np.ones(total), tie=1)
    assert estimate == pytest.approx((right / total, *binomtest(right, total).proportion_ci(method="wilson")))


def test_only_exactly_one_half_is_a_tie():
    p_positive, targets = np.array([0.5, 0.5, 0.5001, 0.4999]), np.array([0, 1, 0.85, 0.15])
    assert metrics.correct(p_positive, targets, tie=0).tolist() == [True, False, True, True]
    assert metrics.correct(p_positive, targets, tie=1).tolist() == [False, True, True, True]


def test_neutral_targets_have_no_vote_in_the_majority():
    assert majority(np.array([0.5, 0.5, 0.5, 0.15, 0, 1])) == 0
    assert majority(np.array([0.5, 0.5, 0.85])) == 1


def test_calibration_error_of_a_worked_example():
    # Three at confidence 0.92 with two right; one at 1, right; one at 0.62, wrong.
    p_positive, targets = np.array([0.92, 0.08, 0.92, 1, 0.38]), np.array([1, 0, 0, 1, 1])
    expected = 3 / 5 * (0.92 - 2 / 3) + 1 / 5 * 0.62
    assert metrics.expected_calibration_error(p_positive, targets, tie=1) == pytest.approx(expected)


def test_calibration_errors_in_different_bins_do_not_cancel():
    p_positive, targets = np.array([0.52, 0.57]), np.array([1, 0])
    assert metrics.expected_calibration_error(p_positive, targets, tie=1) == pytest.approx((0.48 + 0.57) / 2)


def test_the_paired_interval_covers_the_true_difference_95_times_in_100():
    # Only the first is right, only the second, both, neither.
    outcomes = np.array([[1.0, 0], [0, 1], [1, 1], [0, 0]])
    draws = outcomes[np.random.default_rng(0).choice(4, (2000, 300), p=[0.08, 0.05, 0.75, 0.12])]
    values, lows, highs = np.transpose(
        [metrics.accuracy_difference(*d.T, np.ones(300), tie=1) for d in draws]
    )
    assert values == pytest.approx(draws[..., 0].mean(1) - draws[..., 1].mean(1))
    assert np.mean((lows <= 0.03) & (highs >= 0.03)) == pytest.approx(0.95, abs=0.015)


@pytest.mark.parametrize(
    ("p_positive", "targets", "cause"),
    [
        ([], [], "no labelled"),
        ([1], [1, 0], "1 predictions"),
        ([np.nan], [1], "not prob"),
        ([1], [0.5], "neutral"),
    ],
)
def test_what_cannot_be_scored_is_refused(p_positive, targets, cause):
    with pytest.raises(InputError, match=cause):
        metrics.accuracy(np.array(p_positive), np.array(targets), tie=1)

import numpy as np
import pytest

from jaxparse.learn.starts.counted.schedule import compilation, plan


@pytest.fixture
def corpus():
    rng = np.random.default_rng(0)
    return rng.integers(1, 65, 999), rng.integers(0, 8, 999), np.sort(rng.integers(0, 400, 999))


@pytest.mark.parametrize("repeats", [1, 100_000])
def test_every_text_is_in_one_batch_that_holds_it(corpus, repeats):
    lengths, widths, bundles = corpus
    epoch = plan(*corpus, 32, 15)
    batches = list(map(compilation(epoch, repeats, on_cpu=True).widened, epoch))
    real = [batch.pieces[batch.pieces >= 0] for batch in batches]
    assert sorted(np.concatenate(real)) == list(range(999))
    for batch, chosen in zip(batches, real, strict=True):
        assert len(batch.pieces) == 32
        assert batch.length >= lengths[chosen].max() and batch.width >= widths[chosen].max()
    assert sum(len(set(bundles[chosen])) for chosen in real) == len(set(bundles))


def test_only_a_long_run_has_several_shapes_and_only_a_short_one_is_compiled_hastily(corpus):
    epoch = plan(*corpus, 32, 15)
    assert compilation(epoch, 1, on_cpu=True) == ([(64, 7)], True)
    assert compilation(epoch, 1, on_cpu=False) == compilation(epoch, 50, on_cpu=True) == ([(64, 7)], False)
    shapes, hasty = compilation(epoch, 100_000, on_cpu=True)
    assert len(shapes) > 2 and not hasty


def test_batches_are_those_of_the_first_release_so_that_its_runs_resume():
    lengths, widths = [5, 40, 13, 12, 30, 7, 9, 64, 3, 20], [0, 2, 1, 3, 5, 2, 1, 0, 4, 0]
    batches = plan(*np.array([lengths, widths, [3, 0, 5, 5, 1, 6, 2, 7, 4, 8]]), 3, 15)
    assert [batch.pieces.tolist() for batch in batches] == [[0, 6, 5], [8, 9, -1], [2, 3, 4], [7, 1, -1]]

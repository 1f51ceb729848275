import numpy as np
import pytest

from jaxparse.errors import InputError
from jaxparse.evaluate.datasets.folds import cross_validation, hold_out
from jaxparse.text.examples import Examples


def numbered(positive, negative):
    return Examples.of([f"text {i}" for i in range(positive + negative)], [1] * positive + [0] * negative)


def sentences_with_phrases(count):
    texts = [text for i in range(count) for text in (f"a good film {i}", "good", "film")]
    return Examples.of(texts, np.repeat(np.arange(count) % 2, 3), np.repeat(np.arange(count) * 7, 3))


def test_folds_test_everything_once_and_keep_the_class_shares():
    examples = numbered(33, 71)
    splits = cross_validation(examples)
    assert sorted(text for split in splits for text in split.test.texts) == sorted(examples.texts)
    for split in splits:
        assert split.dev is None
        assert sorted(split.train.texts + split.test.texts) == sorted(examples.texts)
        assert split.test.targets.sum() in (3, 4)
        assert len(split.test) in (10, 11)


def test_folds_keep_groups_whole():
    for split in cross_validation(sentences_with_phrases(20), 4):
        assert not set(split.train.groups) & set(split.test.groups)


def test_the_seed_alone_decides():
    examples = numbered(50, 50)
    folds = [cross_validation(examples, seed=seed)[0].test.texts for seed in (0, 0, 1)]
    held = [hold_out(examples, 0.2, seed)[1].tolist() for seed in (0, 0, 1)]
    assert folds[0] == folds[1] != folds[2]
    assert held[0] == held[1] != held[2]


@pytest.mark.parametrize("folds", [1, 7])
def test_impossible_folds_are_refused(folds):
    with pytest.raises(InputError, match=f"6 texts into {folds} folds"):
        cross_validation(numbered(3, 3), folds)


def test_hold_out_takes_its_share_of_each_class():
    examples = numbered(30, 170)
    kept, held = hold_out(examples, 0.1, 0)
    assert sorted([*kept, *held]) == list(range(200))
    assert (examples.targets[held].sum(), len(held)) == (3, 20)


@pytest.mark.parametrize("seed", range(5))
def test_identical_texts_stay_on_one_side_even_with_different_labels(seed):
    texts = [f"text {i}" for i in range(30)] + [f"Text  {i} " for i in range(30)]
    kept, held = hold_out(Examples.of(texts, np.arange(60) % 4 == 0), 0.3, seed)
    assert len(held) and not set(kept % 30) & set(held % 30)


def test_shared_phrases_do_not_chain_all_sentences_together():
    examples = sentences_with_phrases(40)
    kept, held = hold_out(examples, 0.25, 0)
    assert len(held) == 30
    assert not set(examples.groups[kept]) & set(examples.groups[held])


@pytest.mark.parametrize("positive", range(1, 10))
@pytest.mark.parametrize("share", [0.01, 0.2, 0.95])
def test_ten_rows_keep_both_classes_and_spare_some(positive, share):
    examples = numbered(positive, 10 - positive)
    kept, held = hold_out(examples, share, 0)
    assert set(examples.targets[kept]) == {0, 1}
    assert set(examples.targets[held]) == {
        c for c, count in enumerate([10 - positive, positive]) if count > 1
    }


@pytest.mark.parametrize("seed", range(5))
def test_the_only_negative_is_kept_though_its_group_is_mostly_positive(seed):
    examples = Examples.of(list("abcdefghij"), [0] + [1] * 9, [0, 0, 0, 1, 2, 3, 4, 5, 6, 7])
    assert 0 in hold_out(examples, 0.9, seed)[0]


def test_the_ends_of_the_share():
    assert len(hold_out(numbered(5, 5), 0, 0)[1]) == 0
    with pytest.raises(InputError, match="below 1"):
        hold_out(numbered(5, 5), 1, 0)

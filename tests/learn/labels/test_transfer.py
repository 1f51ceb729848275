import shutil
from dataclasses import replace

import numpy as np
import pytest

pytest.importorskip("flax", reason="needs the neural extra")

from jaxparse.errors import InputError
from jaxparse.learn.labels.settings import DistillSettings
from jaxparse.learn.labels.shards import Shards
from jaxparse.learn.labels.transfer import distill
from jaxparse.text.tokens import words

UNLABELLED = ["The hotel is not very good, but the soup is tasty.", "A plot, never dull to us."]
SETTINGS = DistillSettings(composed=60, shard_size=50)


def read_transfer_set(directory):
    return Shards(directory).read(Shards(directory).count())


@pytest.fixture(scope="module")
def finished(reviews, tiny_settings, tmp_path_factory):
    directory = tmp_path_factory.mktemp("transfer")
    return distill(reviews, None, UNLABELLED, tiny_settings, SETTINGS, directory, 0), directory


def test_every_kind_is_labelled_and_no_text_twice(finished):
    examples, directory = finished
    kinds = read_transfer_set(directory).kinds.tolist()
    assert set(kinds) == {"word", "filler", "ngram", "scope", "clause", "composed", "sentence"}
    assert kinds.count("composed") == SETTINGS.composed
    assert len({tuple(words(text)) for text in examples.texts}) == len(examples)
    targets = dict(zip(examples.texts, examples.targets, strict=True))
    assert targets["awful"] < 0.2 and targets["superb"] > 0.8
    assert "zebra" in targets, "a word that only the encoder knows"


def test_only_spans_of_one_sentence_share_a_group(finished, reviews):
    transfer = read_transfer_set(finished[1])
    groups = dict(zip(transfer.texts, transfer.groups.tolist(), strict=True))
    assert groups[UNLABELLED[1]] == groups["never dull to us"] != groups[UNLABELLED[0]]
    assert groups[reviews.texts[-3]] == reviews.groups[-3]
    apart = transfer.groups[~np.isin(transfer.kinds, ["sentence", "scope", "clause"])]
    assert np.all(np.bincount(transfer.groups)[apart] == 1)


def test_a_finished_run_is_read_at_any_temperature_without_the_teacher(
    finished, reviews, tiny_settings, tmp_path
):
    shutil.copytree(finished[1] / "labels", tmp_path / "labels")
    soft = distill(reviews, None, UNLABELLED, tiny_settings, replace(SETTINGS, temperature=2), tmp_path, 0)
    logits = read_transfer_set(finished[1]).logits[:, 0]
    np.testing.assert_allclose(soft.targets, 1 / (1 + np.exp(-logits / 2)), atol=1e-6)
    assert not (tmp_path / "checkpoints").exists()
    with pytest.raises(InputError, match="other data"):
        distill(reviews, None, UNLABELLED[:1], tiny_settings, SETTINGS, tmp_path, 0)


def test_an_unfinished_run_is_usable_and_resumes(finished, reviews, tiny_settings, tmp_path):
    examples, directory = finished[0], shutil.copytree(finished[1], tmp_path / "run")
    shards = sorted(directory.glob("labels/0*"))
    shards[-1].unlink()
    partial = read_transfer_set(directory)
    assert partial.texts == examples.texts[: len(partial.texts)] != examples.texts
    resumed = distill(reviews, None, UNLABELLED, tiny_settings, SETTINGS, directory, 0)
    assert resumed.texts == examples.texts
    np.testing.assert_array_equal(resumed.targets, examples.targets)
    np.testing.assert_array_equal(resumed.groups, examples.groups)

    shards[0].write_text("[[")
    with pytest.raises(InputError, match="damaged"):
        read_transfer_set(directory)

from dataclasses import replace

import numpy as np
import pytest

pytest.importorskip("flax", reason="needs the neural extra")

from jaxparse.errors import InputError
from jaxparse.neural.teacher import train_teacher
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.text.examples import Examples


@pytest.fixture(scope="module")
def trained(reviews, tiny_settings, tmp_path_factory):
    directory = tmp_path_factory.mktemp("teacher")
    return train_teacher(reviews, reviews, tiny_settings, directory, 0), directory


def test_the_teacher_fits_polar_and_neutral_targets(trained, reviews):
    teacher, directory = trained
    probabilities = 1 / (1 + np.exp(-teacher.logits(reviews.texts)))
    np.testing.assert_allclose(probabilities, reviews.targets, atol=0.15)
    assert teacher.accuracy(reviews) == 1 and Checkpoints(directory).meta()["finished"]


def test_raw_and_tokenised_text_read_alike(trained):
    assert trained[0].ids("It WASN'T (very) good") == trained[0].ids("it was n't -LRB- very -RRB- good")


def test_a_resumed_run_ends_as_an_unbroken_one(trained, reviews, tiny_settings, tmp_path, monkeypatch):
    save = Checkpoints.save

    def save_and_stop(*arguments):
        save(*arguments)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Checkpoints, "save", save_and_stop)
        train_teacher(reviews, None, replace(tiny_settings, checkpoint_steps=7), tmp_path, 0)
    assert Checkpoints(tmp_path).meta()["step"] == 7
    unbroken = trained[0].logits(reviews.texts)
    for _ in ("resumed", "read back"):
        teacher = train_teacher(reviews, None, tiny_settings, tmp_path, 0)
        np.testing.assert_array_equal(teacher.logits(reviews.texts), unbroken)


def test_another_run_is_not_resumed(trained, reviews, tiny_settings):
    with pytest.raises(InputError, match="other data, settings or seed"):
        train_teacher(reviews, None, tiny_settings, trained[1], 1)


def test_unusable_input_is_refused(reviews, tiny_settings, tmp_path):
    with pytest.raises(InputError, match="no labelled texts"):
        train_teacher(Examples.of([], []), None, tiny_settings, tmp_path, 0)
    with pytest.raises(InputError, match="between 0 and 1"):
        train_teacher(Examples.of(["good"], [4]), None, tiny_settings, tmp_path, 0)
    with pytest.raises(InputError, match="reads 128 at most"):
        train_teacher(reviews, None, replace(tiny_settings, max_length=200, batch_tokens=200), tmp_path, 0)

"""Five grades."""

import csv
import io
import itertools
import json
import pickle

import numpy as np
import pytest

import jaxparse
from jaxparse.errors import InputError
from jaxparse.io.files.labels import stars_of
from jaxparse.learn.stars import fit_thresholds

SAID = {
    1: "was awful and disgusting",
    2: "was slow",
    3: "is on Monday",
    4: "was fine",
    5: "was superb and lovely",
}
SUBJECTS = [
    f"{who} {what}"
    for who in ("The", "Our", "My", "Their")
    for what in ("meal", "room", "trip", "tour", "bus")
]
ROWS = [(f"{subject} {said}.", stars) for subject, (stars, said) in itertools.product(SUBJECTS, SAID.items())]


def test_thresholds_find_the_borders_of_noisy_grades():
    random = np.random.default_rng(0)
    logits, borders = random.uniform(-5, 5, 4000), [-3, -1, 0.5, 3]
    stars = 1 + np.searchsorted(borders, logits + random.normal(0, 0.5, 4000))
    np.testing.assert_allclose(fit_thresholds(logits, stars), borders, atol=0.15)
    assert (np.diff(fit_thresholds(logits, random.integers(1, 6, 4000))) >= 0).all()


def test_stars_as_people_write_them():
    labels = [4, "4.0", "4 stars", "4/5", "★★★★☆", "4/10", "3.5", "0", "good"]
    assert list(map(stars_of, labels)) == [4] * 5 + [None] * 4


def test_a_file_of_stars_gives_records_with_stars(command, tmp_path):
    path, model = tmp_path / "stars.csv", tmp_path / "run"
    path.write_text("text,stars\n" + "".join(f"{text},{stars}\n" for text, stars in ROWS))
    code, said, _ = command("train", "--data", path, "--set", "stars.learn=true", "--out", model)
    assert code == 0 and "five grades" in said
    texts, wanted = map(list, zip(*ROWS, strict=True))
    parser = jaxparse.load(model)
    found = parser.predict_stars(texts).tolist()
    assert np.mean(np.equal(found, wanted)) > 0.9
    assert parser.table(texts)["stars"].to_pylist() == found
    assert [pickle.loads(pickle.dumps(x)).to_dict()["stars"] for x in parser.parse(texts)] == found
    parse = ("parse", "--model", model, "--input", path, "--format")
    records = [json.loads(line) for line in command(*parse, "jsonl")[1].splitlines()]
    assert [(x["stars"], int(x["input_stars"])) for x in records] == list(zip(found, wanted, strict=True))
    assert [int(x["stars"]) for x in csv.DictReader(io.StringIO(command(*parse, "csv")[1]))] == found
    report = json.loads(command("eval", "--model", model, "--data", path, "--json")[1])["stars"]["texts"]
    assert report["mean_error"] == pytest.approx(np.abs(np.subtract(found, wanted)).mean())


def test_other_labels_and_other_models_are_refused(bundled):
    with pytest.raises(InputError, match=r"row 1 .* 1 to 5 whole stars"):
        jaxparse.train(["good", "bad"] * 9, [1, 0] * 9, settings={"stars.learn": True})
    with pytest.raises(InputError, match="gives no stars"):
        bundled.predict_stars(["good"])
    assert "stars" not in bundled.parse("good").to_dict()

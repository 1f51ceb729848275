import json
import pickle

import numpy as np
import pandas as pd
import pytest
from reference import replay
from sklearn.base import clone
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

import jaxparse
from jaxparse.trees.json import to_json


def test_a_trained_parser_is_saved_and_pickled_whole(trained, sample, tmp_path):
    trained.save(tmp_path / "new" / "model.bin")
    expected = trained.parse(sample[0])
    assert np.mean([parse.label == label for parse, label in zip(expected, sample[1], strict=True)]) > 0.9
    for copy in (jaxparse.load(tmp_path / "new" / "model.bin"), pickle.loads(pickle.dumps(trained))):
        assert copy.parse(sample[0]) == expected


def test_any_container_goes_in(bundled):
    expected = bundled.predict_proba(["superb", "", ""]).tolist()
    for texts in (
        np.array(["superb", "", ""]),
        pd.Series(["superb", np.nan, None]),
        pd.Series(["superb", pd.NA, ""], dtype="string"),
        pd.DataFrame({"text": ["superb", None, ""]}),
        iter(["superb", None, " "]),
    ):
        assert bundled.predict_proba(texts).tolist() == expected
    assert bundled.parse([]) == [] and bundled.predict_proba([]).shape == (0,)


@pytest.mark.parametrize(
    ("texts", "labels", "message"),
    [
        (["a"] * 12, [1] * 12, "only positive"),
        (["a", "b"], [1, 0], "too few rows"),
        (["a"] * 12, [1, 0] * 5, "12 texts and 10 labels"),
        (["a"] * 12, ["pos", "neg"] * 5 + ["pos", "eh"], "row 12"),
        ([b"a"] * 12, [1, 0] * 6, "bytes"),
    ],
)
def test_bad_training_data_is_explained(texts, labels, message):
    with pytest.raises(jaxparse.InputError, match=message):
        jaxparse.train(texts, labels)


def test_every_tree_replays_to_its_probability(bundled, sample):
    reviews = [" ".join(sample[0][start : start + 2]) for start in range(0, 16, 2)]
    for parse in [*bundled.parse(sample[0]), *bundled.parse(reviews, top_k=4)]:
        for tree in parse.trees:
            assert replay(tree.to_dict()) == pytest.approx(tree.p_positive, abs=1e-5)


@pytest.mark.parametrize("band", [None, 0.0, 0.3])
def test_direct_json_is_the_json_of_the_parses(sample, band):
    parser = jaxparse.load(neutral_band=band)
    texts = [*sample[0], "", 'not "good" \\ \x1b[0m 好 \ud800. But fine!', " ".join(sample[0][:9])]
    fields = [{"n": "\n\ud800"} if number % 2 else {} for number in range(len(texts))]
    lines = b"".join(parser.json_lines(texts, fields)).decode().split("\n")
    records = [more | parse.to_dict() for more, parse in zip(fields, parser.parse(texts), strict=True)]
    assert lines == [*map(to_json, records), ""]
    for few in ([], ["", " "], ["good"]):
        written = b"".join(parser.json_lines(few)).splitlines()
        assert list(map(json.loads, written)) == [parse.to_dict() for parse in parser.parse(few)]


def test_overrides_replace_the_dictionary_and_still_compose(bundled):
    parser = jaxparse.load(overrides={"sick": 0.95, "blorpy": 0.1, "off the hook": 0.9})
    assert bundled.parse("sick").label == "negative"
    found = parser.parse(["so sick", "not sick", "Blorpy", "it was off the hook"])
    assert [parse.label for parse in found] == ["positive", "negative", "negative", "positive"]
    assert all("override" in [node.kind for node in parse.tree.walk()] for parse in found)
    assert parser.parse("a dull plot").tree == bundled.parse("a dull plot").tree


def test_the_band_changes_the_label_and_not_the_tree(bundled):
    wide = jaxparse.load(neutral_band=0.4999).parse("good")
    assert (wide.label, wide.tree) == ("neutral", bundled.parse("good").tree)
    with pytest.raises(jaxparse.InputError, match="neutral_band"):
        jaxparse.load(neutral_band=0.7)


def test_the_classifier_works_in_scikit_learn(sample):
    texts, labels = (
        pd.Series(sample[0]),
        pd.Series(sample[1]).map({"positive": "fresh", "negative": "rotten"}),
    )
    pipeline = make_pipeline(jaxparse.SentimentClassifier(settings={"seed": 1}))
    assert cross_val_score(pipeline, texts, labels, cv=3, scoring="roc_auc").mean() > 0.7
    texts[0], labels[1] = None, np.nan
    fitted = pickle.loads(pickle.dumps(clone(pipeline).fit(texts, labels)))
    assert fitted.classes_.tolist() == ["fresh", "rotten"] and fitted.score(texts[2:], labels[2:]) > 0.85
    # "fresh" sorts first, and is the parser's positive class all the same.
    np.testing.assert_array_equal(fitted.predict_proba(texts)[:, 0], fitted[0].parser_.predict_proba(texts))
    with pytest.raises(jaxparse.InputError, match="exactly two classes"):
        pipeline.fit(texts[:4], [1, 2, 3, 4])


def test_overrides_are_read_from_a_file(tmp_path):
    (tmp_path / "fixes.csv").write_text("phrase,polarity\nzzqx,0.9\n")
    expected = jaxparse.load(overrides={"zzqx": 0.9}).parse("zzqx")
    for path in (tmp_path / "fixes.csv", str(tmp_path / "fixes.csv")):
        assert jaxparse.load(overrides=path).parse("zzqx") == expected and expected.label == "positive"

from dataclasses import asdict

import pytest
from reference import replay

pytest.importorskip("flax", reason="needs the neural extra")

import jaxparse


@pytest.fixture(scope="module")
def saved(reviews, tiny_settings, tmp_path_factory):
    polar = reviews.take((reviews.targets != 0.5).nonzero()[0])
    settings = {
        "kind": "neural",
        # A random encoder on so little text needs a firmer anchor than a real one.
        "spans.anchor": 20,
        "encoder": asdict(tiny_settings) | {"batch_tokens": 384, "learning_rate": 0.003},
    }
    path = tmp_path_factory.mktemp("neural") / "model"
    jaxparse.train(polar.texts, polar.targets, settings=settings).save(path)
    return path


def test_the_tree_computes_the_verdict_from_short_honest_leaves(saved):
    texts = [
        "the soup was very tasty .",
        "the hotel was very rude .",
        "",
        "tasty " + "qqqqqqq " * 80 + ". good",
    ]
    parser = jaxparse.load(saved)
    found = parser.parse(texts)
    assert [parse.label for parse in found[:3]] == ["positive", "negative", "neutral"]
    assert parser.predict_proba(texts) == pytest.approx([parse.p_positive for parse in found])
    assert parser.parse(texts[0]).p_positive == pytest.approx(found[0].p_positive, abs=1e-5)
    for parse in found:
        leaves = [node for node in parse.tree.walk() if not node.children]
        assert replay(parse.tree.to_dict()) == pytest.approx(parse.p_positive, abs=1e-5)
        assert parse.tree.end == len(parse.text)
        assert all(len(parse.text[leaf.start : leaf.end].split()) <= 3 for leaf in leaves)
    strongest = max(
        (node for node in found[1].tree.walk() if not node.children), key=lambda node: abs(node.logit)
    )
    assert "rude" in texts[1][strongest.start : strongest.end]


def test_overrides_beat_the_encoder(saved):
    parse = jaxparse.load(saved, overrides={"rude": 0.9}).parse("rude")
    assert (parse.tree.kind, parse.p_positive) == ("override", pytest.approx(0.9))

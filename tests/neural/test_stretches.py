"""From given evidence to trees, with no encoder."""

import random

import numpy as np
import pytest
from reference import replay

pytest.importorskip("flax", reason="needs the neural extra")

import jaxparse
from jaxparse.grammar.editing import with_overrides
from jaxparse.neural.best import engine
from jaxparse.neural.best.passages import Passages
from jaxparse.neural.best.reader import Readings
from jaxparse.neural.best.rules import RuleWords, best_grammar
from jaxparse.neural.best.spelling import PASSAGE_LENGTH, Speller
from jaxparse.neural.encoder.pretrained import load_wordpieces
from jaxparse.store.model import Model
from jaxparse.text.offsets import Locator
from jaxparse.trees.verdict import SentenceWeights

GRAMMAR = best_grammar("en", SentenceWeights())


@pytest.fixture(scope="module")
def speller(tiny_bert):
    return Speller(load_wordpieces(str(tiny_bert)))


class MarkingReader:
    """Gives each word a fixed logit, and turns it if "not" is at most two wordpieces before."""

    def __init__(self, speller, logits):
        self.speller = speller
        self._logits = {speller([word]).ids[0]: logit for word, logit in logits.items()}
        self._not = speller(["not"]).ids[0]

    def read(self, passages):
        logits = [
            self._logits.get(word, 0.0) * (-1 if self._not in ids[max(0, at - 2) : at] else 1)
            for ids in passages
            for at, word in enumerate(ids[1:-1], 1)
        ]
        return Readings(np.column_stack([logits, np.abs(logits)]).reshape(-1, 2), None, None)


@pytest.fixture
def parser_of(speller, monkeypatch):
    def make(overrides=None, **logits):
        monkeypatch.setattr(engine, "reader_for", lambda _: MarkingReader(speller, logits))
        model = Model(with_overrides(GRAMMAR, overrides) if overrides else GRAMMAR)
        return jaxparse.Parser(model, engine.BestEngine(model))

    return make


def outline(parse):
    nodes = (x for x in parse.tree.walk() if x.kind not in ("unknown", "glue", "sentences"))
    return [(x.kind, parse.text[x.start : x.end], round(x.logit, 2)) for x in nodes]


def test_a_negated_stretch_is_the_rule_over_a_leaf_of_the_other_side(parser_of):
    assert outline(parser_of(good=2.0).parse("the soup , not very good")) == [
        ("negation", "not very good", -2.6),
        ("strengthen", "very good", 2.6),
        ("dictionary", "good", 2.0),
    ]


def test_a_negator_does_not_reach_past_its_stretch(parser_of):
    parse = parser_of(good=2.0, rude=-3.0).parse("not good the hotel the plot rude")
    assert outline(parse) == [
        ("negation", "not good", -2.0),
        ("dictionary", "good", 2.0),
        ("dictionary", "rude", -3.0),
    ]


def test_a_phrase_that_is_not_the_opposite_alone_stays_whole(parser_of):
    assert outline(parser_of(zebra=0.9).parse("not zebra")) == [("dictionary", "zebra", -0.9)]


@pytest.mark.parametrize(("first", "expected"), [(2.0, -0.601), (3.0, -0.001), (5.0, 1.199)])
def test_either_side_of_a_contrast_can_win(parser_of, first, expected):
    parse = parser_of(tasty=first, dull=-1.5).parse("the soup was tasty but the hotel was dull")
    assert (parse.tree.kind, parse.tree.logit) == ("contrast", pytest.approx(expected, abs=1e-5))


def test_an_override_replaces_the_evidence_and_rules_act_on_it(parser_of):
    parser = parser_of({"good": 0.1, "rude": 0.5}, good=2.0, rude=-3.0)
    assert outline(parser.parse("not the good")) == [
        ("negation", "not the good", 2.2),
        ("override", "good", -2.2),
    ]
    assert parser.parse("very rude").label == "neutral"


def test_every_tree_replays_and_keeps_the_side_of_its_evidence(parser_of):
    parser, generator = parser_of(good=2.0, lovely=3.0), random.Random(0)
    words = ["good", "lovely", "very", "but", ",", "the", "soup", "slightly", "is", "4/5"]
    texts = [" ".join(generator.choices(words, k=generator.randrange(1, 40))) for _ in range(60)]
    for parse in parser.parse(texts):
        sentences = parse.tree.children if parse.tree.kind == "sentences" else [parse.tree]
        assert [replay(x.to_dict()) for x in sentences] == pytest.approx(
            [x.p_positive for x in sentences], abs=1e-5
        )
        assert (parse.tree.logit > 0) == any(word in parse.text for word in ("good", "lovely", "4/5"))


@pytest.mark.parametrize(
    "text", ["tasty but dull", "very good", "the soup , slightly dull", "tasty , but very rude"]
)
def test_training_s_gains_give_the_chart_s_logit(parser_of, text):
    logits = {"tasty": 2.0, "good": 1.5, "dull": -1.0, "rude": -2.0}
    pieces, spans = Locator(GRAMMAR.vocabulary).locate([text])
    own = [logits.get(text[start:end], 0.0) for start, end in spans]
    expected = RuleWords(GRAMMAR).gains(pieces.tokens.tolist()) @ own
    assert parser_of(**logits).parse(text).tree.logit == pytest.approx(expected, abs=2e-3)


def test_passages_hold_every_wordpiece_once_and_end_with_sentences(speller):
    generator = random.Random(1)
    sentences = [" ".join(generator.choices(["good", "soup", "qx"], k=size)) + "." for size in range(1, 20)]
    texts = ["", " ".join(sentences), "zebra " * 300, " \n", "Café naïve😍"]
    passages = Passages(texts, *Locator(GRAMMAR.vocabulary).locate(texts), speller)
    assert [x for ids in passages.ids() for x in ids[1:-1]] == speller(texts).ids.tolist()
    assert all(len(ids) <= PASSAGE_LENGTH + 2 for ids in passages.ids())
    ends = passages.spelled.spans[passages.bounds[passages.owners == 1, 1] - 1, 1]
    assert len(ends) > 1 and {texts[1][end - 1] for end in ends} == {"."}
    assert passages.token_sums(np.ones((len(passages.tokens), 1))).sum() == len(passages.tokens)

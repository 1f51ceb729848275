import json
import math
from dataclasses import replace

import numpy as np
import pytest
from reference import logistic, logit, make_grammar, three_class_grammar

from jaxparse.grammar.listing import list_rules, strongest_rules
from jaxparse.grammar.rules import Pattern, Rule
from jaxparse.grammar.sentences import SentenceWeights
from jaxparse.parser import Parser


@pytest.fixture
def model(tmp_path):
    rules = [
        Rule("N", Pattern(("not",)), "E", "negation", (-0.5, 0), subjectivity=(0, 1, 1), denies=True),
        Rule("P", Pattern((), ("but",)), "EP", "contrast", (0, 0, 2), subjectivity=(0, 0, 1, 1)),
    ]
    words = {"good": (0.9, 0), "hotel": (0.6, 0), "work": (0.5, 0)}
    grammar = make_grammar(words, rules, slot_threshold=0.5)
    grammar = replace(
        grammar,
        subjectivity=np.float32(grammar.logits > 1) * 2,
        denials=np.float32([-2.5 * (word == "work") for word in grammar.vocabulary.entries]),
        sentences=SentenceWeights(last=math.log(3), length=-1),
    )
    Parser(grammar).save(tmp_path / "model.npz")
    return tmp_path / "model.npz"


def test_faint_slots_denials_and_sentence_weights_are_shown(command, model):
    found = json.loads(command("rules", "--model", model, "--json")[1])
    denial, contrast = (rule["effect"] for rule in found["rules"])
    assert denial == {"slots": [0.5], "p_positive": pytest.approx(logistic(-2)), "word": "work"}
    assert contrast == {"slots": [0.5, 0.8], "p_positive": pytest.approx(16 / 17)}
    assert found["denials"] == [{"word": "work", "logit": -2.5}]
    assert found["sentences"] == pytest.approx({"first": 1, "last": 3, "negative": 1, "length": 0.5})
    shown = " ".join(command("rules", "--model", model)[1].split())
    assert all(x in shown for x in ('0.50 -> 0.12 with the denial of "work"', "work -2.50", "the last 3.00"))


def test_an_entry_is_labelled_by_both_of_its_numbers(command, model):
    for word, row in [("hotel", "hotel neutral 0.60 0.78"), ("good", "good positive 0.90 0.23")]:
        shown = " ".join(command("rules", "--model", model, "--search", word)[1].split())
        assert row in shown and "denied" not in shown


@pytest.mark.parametrize("seed", range(4))
def test_an_effect_is_shown_on_fillers_that_the_rule_accepts(seed):
    grammar = three_class_grammar(seed)
    for rule, listed in zip(grammar.rules, list_rules(grammar), strict=True):
        fillers = [logit(p) for p in listed["effect"]["slots"]]
        assert "".join("E" if abs(x) <= 0.6 + 1e-9 else "NP"[x > 0] for x in fillers) == rule.slots
        own = np.dot(rule.coefficients, [1, *map(abs, fillers)]) * (1 if rule.label == "P" else -1)
        if "word" in listed["effect"]:
            own += grammar.denials[grammar.vocabulary.numbers[listed["effect"]["word"]]]
        assert listed["effect"]["p_positive"] == pytest.approx(logistic(own), abs=1e-6)
    assert len(strongest_rules(grammar, 3)) == 3

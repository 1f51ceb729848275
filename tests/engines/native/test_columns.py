"""Python defines drivers, reasons and drawings, and the native engine must give the same."""

import random
import re
from dataclasses import replace

import numpy as np
import pytest
from awkward import awkward_texts
from reference import make_grammar, random_grammar, three_class_grammar, with_vectors

from jaxparse import Parser
from jaxparse.grammar.editing import with_overrides
from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.rules import Pattern, Rule
from jaxparse.text.language import Language
from jaxparse.text.vocabulary import Vocabulary
from jaxparse.trees.columns import DRIVER_COLUMNS, STRING_COLUMNS, columns_of
from jaxparse.trees.json import to_json
from jaxparse.trees.nodes import RULE_KINDS

NAMES = (*STRING_COLUMNS, *DRIVER_COLUMNS, "mixed")


def assert_same(ours, theirs):
    assert list(ours) == list(theirs) and ours["label"] == theirs["label"]
    assert ours["mixed"].tolist() == theirs["mixed"].tolist()
    for name in ("p_positive", "p_neutral"):
        np.testing.assert_allclose(ours[name], theirs[name], atol=1e-5)
    for name in STRING_COLUMNS:
        for one, other in zip(ours[name], theirs[name], strict=True):
            assert one == other
    for name in DRIVER_COLUMNS:
        assert ours[name].phrase.tolist() == theirs[name].phrase.tolist()
        for one, other in zip(ours[name][:4], theirs[name][:4], strict=True):
            np.testing.assert_allclose(one, other, atol=1e-5)


def compare(parser, texts):
    parses, found = parser.parse(texts), parser._engine.columns(texts, NAMES)
    assert_same(found, columns_of(parses, NAMES))
    assert_same(found, parser._engine.host.columns(texts, parser._engine.derivations(texts), NAMES))
    assert parser.columns(texts)["label"] == found["label"]
    assert b"".join(parser.json_lines(texts)).decode().split("\n")[:-1] == [
        to_json(x.to_dict()) for x in parses
    ]
    return found


@pytest.mark.parametrize("seed", range(12))
def test_random_grammars(seed):
    rng, (dictionary, rules, decoding) = random.Random(seed), random_grammar(seed, ties=False)
    grammar = three_class_grammar(seed) if seed % 3 else make_grammar(dictionary, rules, **decoding)
    grammar = replace(
        grammar,
        rules=tuple(replace(rule, kind=rng.choice(RULE_KINDS)) for rule in grammar.rules),
        decoding=replace(grammar.decoding, beam=1, neutral_band=0.15 * (seed % 4 == 0)),
    )
    grammar = with_vectors(grammar, seed) if seed % 2 else grammar
    more = {
        "好": 0.83,
        "😍": 0.91,
        "not": 0.23,
        "can": 0.64,
        "a b c d a b": 0.9,
        "!": 0.8,
        "'s": 0.3,
        "z": 0.5,
        "ugh": 0.03,
    }
    words = [*"aabbccddAz.,!好😍$<", "a-b", "can't", "d's", "unheard" * 3, " ", "\n", "\x1b"]
    words += [*"()，?-", *"ugh but and so because it is The we of 但是 1,2 .. j'adore @a".split()]  # noqa: SIM905
    texts = [" ".join(rng.choices(words, k=rng.randrange(30))) for _ in range(120)]
    found = compare(Parser(with_overrides(grammar, more), "native"), texts + awkward_texts(seed, 60, 25))
    assert len(found["drivers"].weight) > 50 and found["reason"].data.count(b"outweigh") > 3


def test_the_bundled_model(bundled, sample):
    texts = [
        *sample[0],
        *awkward_texts(1, 200, 30),
        "good-" * 500,
        "Goooood! Couldnt love it more, #verygood",
    ]
    compare(bundled, texts)


def test_any_character_is_quoted_alike():
    rule = Rule("N", Pattern(("no",), (), ("end",)), "E", "negation", (2.0, 0.0), 5.0)
    parser = Parser(
        make_grammar({"good": (0.9, 0)}, [rule], linear=True, slot_threshold=0.5, beam=1), "native"
    )
    codes = [*range(0x600), *range(0x1DF0, 0x2080), 0x3000, 0xD7FF, 0xD800, 0xDFFF, *range(0xFFFC, 0x10002)]
    compare(parser, [f"no a{chr(x)}b end good{chr(x)}" for x in codes[::3] + codes[:0x100] + codes[-0x90:]])


@pytest.mark.slow
def test_the_jax_engine_gives_the_same_columns(bundled, sample):
    texts, jax = sample[0][:40], Parser(bundled.model, "jax")._engine
    assert_same(bundled._engine.columns(texts, NAMES), jax.columns(texts, NAMES))


def test_chinese_elided_and_german_words_are_drawn_as_they_are_written():
    language = Language.of({"elisions": "n l", "respellings": ["n ne"]})
    vocabulary = Vocabulary(["好", "bon", "grossartig", "不", "ne", "pas"], language)
    patterns = [Pattern(("不",), (), ()), Pattern(("ne",), (), ("pas",))]
    rules = [Rule("N", x, "P", "negation", (0.0, 1.0), 5.0) for x in patterns]
    grammar = Grammar.of(vocabulary, np.array([[1], [2], [3]]), np.full(3, 2.0), np.zeros(3), rules)
    parser = Parser(replace(grammar, decoding=replace(grammar.decoding, beam=1)), "native")
    found = compare(parser, ["饭不是很好", "Ce n’est bon pas", "l'bon", "großartig"])
    assert [re.sub(r"\w+ 0.\d+(, negated)?: ", "", x) for x in found["tree"]] == [
        *["饭[不是很[好]]", "Ce [n’est [bon] pas]", "l'[bon]", "[großartig]"]
    ]

"""Searching, listing and correcting a grammar whose short phrases come from word vectors."""

import json
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from reference import make_grammar, three_class_grammar, with_vectors

from jaxparse.grammar.editing import with_overrides
from jaxparse.grammar.listing import search_dictionary
from jaxparse.parser import Parser


def test_a_search_shows_the_numbers_that_a_parse_of_the_phrase_has():
    grammar = replace(with_vectors(three_class_grammar(4), 4), rules=())
    phrases = [" ".join(words) for length in (2, 3) for words in product("abcd", repeat=length)]
    checked = set()
    for phrase, parse in zip(phrases, Parser(grammar).parse(phrases), strict=True):
        [entry] = [x for x in search_dictionary(grammar, phrase) if x["fragment"] == phrase]
        leaves = sum(not node.children for node in parse.tree.walk())
        assert leaves > 1 or entry["source"] != "words"
        if leaves == (len(phrase.split()) if entry["source"] == "words" else 1):
            assert [entry["p_positive"], entry["p_neutral"]] == pytest.approx(
                [parse.p_positive, parse.p_neutral], abs=1e-5
            )
            checked.add(entry["source"])
    assert checked >= {"vectors", "words"}


@pytest.fixture
def grammar():
    """It has only single words in its table, and reads "dreadful" as its stem."""
    words = {"a": (0.6, 0), "b": (0.5, 0), "c": (0.7, 0), "dread*": (0.2, 0)}
    grammar = with_vectors(make_grammar(words), 0)
    return replace(grammar, phrases=grammar.phrases._replace(threshold=0.0))


def test_the_commands_say_where_numbers_come_from(grammar, command, tmp_path):
    Parser(grammar).save(tmp_path)
    [entry] = json.loads(command("rules", "--model", tmp_path, "--search", "A c", "--json")[1])["entries"]
    assert entry["p_positive"] == pytest.approx(Parser(grammar).parse("a c").p_positive)
    assert command("rules", "--model", tmp_path, "--search", "a c")[1].splitlines()[1].endswith("vectors")
    assert command("rules", "--model", tmp_path, "--search", "c")[1].splitlines()[1].endswith("table")
    _, listed, message = command("lexicon", "--model", tmp_path)
    assert "c\t0.7" in listed and "word vectors" in message


def test_an_override_changes_no_other_phrase_of_its_words(grammar):
    texts = ["dreadful c", "a dreadful", "c dreadful c", "c zzz"]
    edited = Parser(with_overrides(grammar, {"dreadful zzz": 0.9}))
    assert not Parser(grammar).parse(texts[0]).tree.children
    np.testing.assert_array_equal(edited.predict_proba(texts), Parser(grammar).predict_proba(texts))
    assert edited.parse("dreadful zzz").p_positive == pytest.approx(0.9)

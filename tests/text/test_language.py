from dataclasses import replace

import pytest
from places import FIXTURES

from jaxparse.errors import InputError
from jaxparse.grammar.editing import with_overrides
from jaxparse.languages import read_language
from jaxparse.store.opening import load_model
from jaxparse.text.language import DEFAULT_LANGUAGE, Language
from jaxparse.text.pieces import Encoder
from jaxparse.text.tokens import tokenize, words
from jaxparse.text.vocabulary import Vocabulary


def test_clitics_contractions_and_abbreviations_come_from_the_language():
    lists = {"contractions": ["zu m"], "respellings": ["m dem", "'s es"]}
    german = Language.of({"sentence_ends": ".", "abbreviations": "bzw", "clitics": "'s", **lists})
    assert words("Geht's zum Wo cannot", language=german) == ["geht", "es", "zu", "dem", "wo", "cannot"]
    assert Encoder(Vocabulary([], german)).encode(["Tee bzw. Saft etc. Gut"]).lengths.tolist() == [6, 1]


def test_a_model_keeps_its_language_and_an_older_one_gets_the_default():
    assert load_model(FIXTURES / "model-2.npz").grammar.vocabulary.language == DEFAULT_LANGUAGE
    grammar = load_model(FIXTURES / "model-3.npz").grammar
    assert grammar.vocabulary.language == replace(
        DEFAULT_LANGUAGE, code="xx", connectives={"c"}, respellings={"q a"}, sentence_ends={";"}
    )
    assert with_overrides(grammar, {"new": 0.9}).vocabulary.language == grammar.vocabulary.language


def test_the_data_file_is_read_and_a_fault_is_named():
    english = read_language("en")
    assert Language.of(english.to_dict()) == english and english.contrasts < english.connectives
    with pytest.raises(InputError, match="choose from"):
        read_language("../en")
    for data in ({"clitic": "'s"}, {"clitics": 3}, {"clitics": "s"}, {"respellings": "a b"}):
        with pytest.raises(ValueError, match=next(iter(data))):
            Language.of(data)


def test_an_elided_word_takes_its_apostrophe():
    language = Language.of({"elisions": "n l", "respellings": ["n ne", "壞 坏", "là la"]})
    assert tokenize("N’est l' Là壞", language) == [
        *[("ne", 0, 2), ("est", 2, 5), ("l", 6, 7), ("'", 7, 8), ("la", 9, 11), ("坏", 11, 12)]
    ]


def test_an_unknown_word_is_read_as_the_first_entry_with_the_same_plain_letters():
    language = Language.of({"plain_letters": ["ã a", "é e", "ç c", "ö oe"]})
    vocabulary = Vocabulary(["não", "déçu", "décu", "schön", "super", "péssi*"], language)
    written = ["nao", "naaao", "decu", "deçu", "décu", "schoen", "supér", "pessimos", "schon"]
    read = ["não", "não", "déçu", "déçu", "décu", "schön", "super", "péssi*", ""]
    assert [vocabulary.entries[vocabulary.number(word)] for word in written] == read

"""Raw text as the words of a treebank."""

from jaxparse.neural.units.words import spaced_sentences
from jaxparse.trees.analysis import Analysis


def test_an_abbreviation_is_one_word_and_ends_no_sentence():
    text = "Dr. Lee left the U.S. at 9 a.m. on Monday, see Fig. 3. We live in the U.K."
    assert [[word.text for word in own] for own in spaced_sentences([text])[0]] == [
        [
            "Dr.",
            "Lee",
            "left",
            "the",
            "U.S.",
            "at",
            "9",
            "a.m.",
            "on",
            "Monday",
            ",",
            "see",
            "Fig.",
            "3",
            ".",
        ],
        ["We", "live", "in", "the", "U.K", "."],
    ]


def test_conllu_is_composed():
    text = "A cafe\u0301."
    written = Analysis(text, tuple(spaced_sentences([text])[0])).to_conllu()
    assert written.count("caf\u00e9") == 2 and "\u0301" not in written

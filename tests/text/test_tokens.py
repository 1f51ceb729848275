import random

import numpy as np
import pytest

from jaxparse.text import splitting
from jaxparse.text.language import DEFAULT_LANGUAGE
from jaxparse.text.offsets import Locator
from jaxparse.text.pieces import MAX_PIECE_LENGTH, Encoder
from jaxparse.text.tokens import tokenize, words
from jaxparse.text.vocabulary import Vocabulary

SPLITTER = splitting.Splitter(DEFAULT_LANGUAGE)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a dreadful sequel!!!!!!", "a dreadful sequel !"),
        ("DREADFUL", "dreadful"),
        ("dreadful...really", "dreadful ... really"),
        ("wonderful😍 acting", "wonderful 😍 acting"),
        ("great:) awful :-(", "great :) awful :("),
        *((form, "was not") for form in ("wasn't", "wasn’t", "wasnt", "was n't", "WASN'T")),
        ("I ca n't -LRB- yet -RRB-", "i can not ( yet )"),
        ("I can't (yet)", "i can not ( yet )"),
        ("#NotFunny @sam https://example.org/a?b=1", "not funny <user> <url>"),
        ("fish &amp; chips", "fish & chips"),
        ("ｇｏｏｄ ﬁne cafe\u0301", "good fine café"),
        ("soooooo well-made", "sooo well made"),
        ("很好吃，快", "很 好 吃 , 快"),
        ("L" + "i" * 60 + "st", "liiist"),
    ],
)
def test_tokens(text, expected):
    assert words(text) == expected.split()


def test_offsets_are_into_the_text_as_given():
    text = " ﬁne\u00a0cafe\u0301 &amp;😍ＯＫ wasn’t"
    spans = [text[token.start : token.end] for token in tokenize(text)]
    assert spans == ["ﬁne", "cafe\u0301", "&amp;", "😍", "ＯＫ", "was", "n’t"]


def test_every_path_agrees_on_random_text():
    rng = random.Random(0)
    parts = [
        *"ab .!?'’\n\t\u00a0\u3000\u200b\x1c\x85½好😍\u0301#@:()\ud800",
        "n't",
        ". . .",
        "<br>",
        "<b>",
        "\x1b[0m",
        "&amp;",
        "Mr.",
    ]
    texts = ["".join(rng.choices(parts, k=rng.randint(0, 30))) for _ in range(1500)]
    tokens = [token for text in texts for token in tokenize(text)]
    vocabulary = Vocabulary(token.text for token in tokens)
    pieces, offsets = Locator(vocabulary).locate(texts)
    np.testing.assert_equal(vars(pieces), vars(Encoder(vocabulary).encode(texts)))
    assert offsets.tolist() == [[token.start, token.end] for token in tokens]
    assert Encoder(vocabulary).encode(texts).tokens.tolist() == [vocabulary.numbers[t.text] for t in tokens]
    for text in texts:
        edges = [0, *(edge for token in tokenize(text) for edge in token[1:]), len(text)]
        assert edges == sorted(edges)


def test_sentences_and_long_clauses_are_cut_with_nothing_lost():
    texts = ['Dr. Lee was "great." Really?! yes', "", ("a " * 40 + ", ") * 3, "a " * 200]
    pieces = Encoder(Vocabulary([])).encode(texts)
    assert pieces.lengths.tolist() == [8, 3, 1, 41, 41, 41, *[MAX_PIECE_LENGTH] * 3, 8]
    assert np.bincount(pieces.owners, pieces.lengths).tolist() == [len(words(text)) for text in texts]


def test_an_unseen_word_falls_back_on_its_plain_form_or_its_stem():
    vocabulary = Vocabulary.of(["good good dreadful"], stems=True)
    found = [
        vocabulary.entries[vocabulary.number(word)] for word in ("goood", "dreadfully", "dreaded", "dream")
    ]
    assert found == ["good", "dreadfu*", "dread*", ""]


def test_simple_characters_are_read_as_by_the_pattern_for_every_script():
    draw = random.Random(0)
    parts = [
        *map(chr, range(33, 127)),
        *"\0\x7f---''::))..",
        *"éÉßÿÞñ×÷¿«¨£\x92–—†•",
        "n't",
        "isnt",
        "can",
        "not",
        "www.",
        "lrb",
        ".com",
        ".it/",
        "a@b.",
        "oooo",
    ]
    for _ in range(20_000):
        chunk = "".join(draw.choices(parts, k=draw.randint(1, 7)))
        assert list(SPLITTER._scan(chunk, SPLITTER._simple_pattern)) == list(
            SPLITTER._scan(chunk, SPLITTER._pattern)
        )


def test_the_short_cut_for_plain_words_changes_no_token():
    draw = random.Random(0)
    parts = ["can", "not", "gon", "wan", "na", "is", "nt", "NT", "ca", "wo", "www", "o", "Oo", "D", *".,:;?!"]
    chunks = {"".join(draw.choices(parts, k=draw.randint(1, 4))) for _ in range(8000)}
    assert sum(bool(splitting._PLAIN.fullmatch(chunk)) for chunk in chunks) > 1000
    for chunk in chunks:
        assert SPLITTER.split(chunk) == tuple(SPLITTER._scan(chunk, SPLITTER._pattern))


@pytest.mark.parametrize(
    "address",
    [
        "example.com/worst-deals",
        "worst-deals.co.uk",
        "bit.ly/bad",
        "amzn.to/3bad",
        "sad.sam+x@awful.example.de",
    ],
)
def test_an_address_is_one_token_that_no_vocabulary_learns(address):
    assert words(f"see ({address}).") == ["see", "(", "<address>", ")", "."]
    assert Vocabulary.of([address]).entries == [""]


@pytest.mark.parametrize(
    "text", ["good.really", "great.it", "fine.he/she", "nice.comfy", "good/bad", "me@home"]
)
def test_words_run_together_are_no_address(text):
    assert " ".join(words(text)).replace(" ", "") == text

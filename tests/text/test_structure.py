"""Lists, ratings, names, e-mails and abbreviations, as a model of English reads them."""

import numpy as np
import pytest
from awkward import awkward_texts, written_texts

from jaxparse.languages import read_language
from jaxparse.text.offsets import Locator
from jaxparse.text.pieces import Encoder
from jaxparse.text.tokens import tokenize, words
from jaxparse.text.vocabulary import Vocabulary

ENGLISH = read_language("en")


def read(text):
    pieces, tokens = Encoder(Vocabulary([], ENGLISH)).encode([text]), words(text, language=ENGLISH)
    return " | ".join(" ".join(tokens[x : x + n]) for x, n in zip(pieces.starts, pieces.lengths, strict=True))


def spans(text, word):
    return [text[start:end] for found, start, end in tokenize(text, ENGLISH) if found.startswith(word)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Pros:\n- light\n- cheap\nCons:\n- battery life", "<pro> light | <pro> cheap | <con> battery life"),
        ("Pros\r\n\r\n1. light\r\n2) cheap\r\n\r\nI kept it", "<pro> light | <pro> cheap | i kept it"),
        ("Liked: the view Disliked: nothing", "<pro> the view | <con> nothing"),
        ("**Cons:** Noise. The price. Overall fine.", "<con> noise . | <con> the price . | overall fine ."),
        ("Pros - quiet - small Cons - lid", "<pro> quiet | <pro> small | <con> lid"),
        ("Cons:\nlid\nhandle\nVerdict: fine", "<con> lid | <con> handle | verdict : fine"),
        ("<b>Cons</b><ul><li>lid</li><li>handle</li></ul>", "<con> lid | <con> handle"),
        ("+ sound\n- weight", "<pro> sound | <con> weight"),
        ("* no soap\n* no towels", "no soap | no towels"),
        ("- a lid that\n  leaks\n- noise", "a lid that leaks | noise"),
        ("Not busy\nTidy\nkind staff", "not busy | tidy | kind staff"),
        ("The room was not\nclean", "the room was not clean"),
        (
            "We never thought that this hotel would look\nso good",
            "we never thought that this hotel would look so good",
        ),
        ("It has pros and cons: weigh them", "it has pros and cons : weigh them"),
        ("See Fig. 3, No. 12 (incl. 20% tax).", "see fig . 3 , no . 12 ( incl . 20 % tax ) ."),
        ("It took approx. 40 min. as Lee et al. say", "it took approx . 40 min . as lee et al . say"),
        ("Pens, ink, etc. The shop is small.", "pens , ink , etc . | the shop is small ."),
        ("I said no. Fine.", "i said no . | fine ."),
        ("At 9 a.m. We left the U.S. Army", "at 9 a . m . | we left the u . s . army"),
        ("It came today.Poor fit.it tore", "it came today . | poor fit . | it tore"),
        ("<con> none", "<con> none"),
    ],
)
def test_pieces(text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    ("rating", "stars"),
    [
        *[("0/10", 1), ("3/10", 2), ("5 / 10", 3), ("7/10", 4), ("11/10", 5), ("4.5/5", 5), ("40/100", 2)],
        *[
            ("1 out of 5", 1),
            ("two out of five stars", 2),
            ("Five stars", 5),
            ("zero stars", 1),
            ("1-star", 1),
        ],
        *[("3 and a half stars", 4), ("★★☆☆☆", 2), ("⭐️⭐️⭐️⭐️⭐️", 5)],
    ],
)
def test_a_rating_is_one_token(rating, stars):
    assert read(f"I give it {rating}.") == f"i give it <rating-{stars}> ."
    assert spans(rating, "<rating") == [rating]


@pytest.mark.parametrize(
    "text",
    [
        *[
            "open 24/7",
            "add 1/2 cup",
            "add 1/5 cup",
            "a five star hotel",
            "a 5-star resort",
            "It came on 3/10.",
        ],
        *["due 2/10/2024", "12/5/10", "I wear size 8/10.", "9 out of 10 dentists", "2/5 of them", "★ New ★"],
        *["I will give 5 stars when it works", "minus one star", "$5/10"],
    ],
)
def test_what_is_no_rating(text):
    assert not spans(text, "<rating")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("They moved to Great Malvern last year.", ["Great Malvern"]),
        ("We watched Pride of the Marines and ate a Happy Meal.", ["Pride of the Marines", "Happy Meal"]),
        ("Hope will call you. I spoke to Dr. Payne.", ["Hope", "Payne"]),
        ("The food was Great", []),
        ("The food was Absolutely Delicious and we had a Wonderful Waiter", []),
        ("Best Value for the Money in Lovely Surroundings", []),
        ("the app is TOTAL GARBAGE", []),
        ("close to London Good value for a short stay", []),
        ("Buggy It was fine before", []),
    ],
)
def test_names(text, names):
    assert spans(text, "<name>") == names


@pytest.mark.parametrize(
    ("before", "message", "after"),
    [
        ("Dear Mr. Best,", "\nIt broke.\n\n", "Thanks and kind regards,\nJoy Smith\nHead of Delight"),
        ("Good morning team,", " it broke. ", "Best wishes, Sam"),
        ("", "It works now, thanks!\n\n", "On 3 May, Sam <s@a.org> wrote:\n> It broke.\n>\n> Awful."),
        ("> It is awful", "\nNot for me", ""),
        ("", "It broke\n", "Cheers\nSam\n\nSent from my iPhone"),
        ("", "It broke\n", "-----Original Message-----\nFrom: Sam\nGreat news"),
        ("", "Fine.\r\n", "-- \r\nWe accept no blame."),
        ("", "Fine.\n\n", "If you are not the intended recipient,\ndestroy this."),
        ("Hi", "\nThanks for nothing\nP.S. it broke", ""),
        ("", "Good morning!", ""),
        ("", "> only a quotation\n> of two lines", ""),
        ("", "It broke. Sincerely disappointed.", ""),
    ],
)
def test_only_the_message_of_a_letter_is_read(before, message, after):
    assert spans(before + message + after, "<aside>") == list(filter(None, (before, after)))
    assert read(before + message + after) == "<aside> | " * bool(before) + read(
        message
    ) + " | <aside>" * bool(after)


def test_an_older_model_reads_none_of_this():
    text = "Hi,\nPros:\n- 5/5 in Great Malvern\ufdd2"
    assert " ".join(words(text)) == "hi , pros : - 5 / 5 in great malvern \ufdd2"
    assert len(Encoder(Vocabulary([])).encode([text])) == 1


def test_one_text_and_a_batch_are_read_alike():
    texts = written_texts(1, 2500) + awkward_texts(1, 500)
    each = [tokenize(text, ENGLISH) for text in texts]
    tokens = [token for own in each for token in own]
    vocabulary = Vocabulary((token.text for token in tokens), ENGLISH)
    pieces, offsets = Locator(vocabulary).locate(texts)
    np.testing.assert_equal(vars(pieces), vars(Encoder(vocabulary).encode(texts)))
    assert offsets.tolist() == [[token.start, token.end] for token in tokens]
    assert pieces.tokens.tolist() == [vocabulary.numbers[token.text] for token in tokens]
    for text, own in zip(texts, each, strict=True):
        edges = [0, *(edge for token in own for edge in token[1:]), len(text)]
        assert edges == sorted(edges)


def test_a_misspelt_word_is_read_as_the_word_meant():
    targets = [
        "delicious",
        "terrible",
        "disappointing",
        "friendly",
        "awful",
        "great",
        "lovely",
        "bitter",
        "perfect",
    ]
    vocabulary = Vocabulary([*targets, "biter"], ENGLISH, targets)
    typed = ["delicous", "terible", "dissapointing", "freindly", "awfull"]
    assert [vocabulary.entries[vocabulary.number(word)] for word in typed] == targets[:5]
    assert not any(
        map(vocabulary.number, ["greta", "lively", "lovey", "butter", "terrine", "lawful", "prefect"])
    )
    assert vocabulary.number("biter") == vocabulary.numbers["biter"]

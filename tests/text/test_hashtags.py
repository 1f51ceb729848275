import pytest

from jaxparse.text.offsets import Locator
from jaxparse.text.pieces import Encoder
from jaxparse.text.tokens import words
from jaxparse.text.vocabulary import Vocabulary

KNOWN = "love it not happy noth appy worst day ever do buy worth less in competent ab cd ef goodbye good bye"
VOCABULARY = Vocabulary(KNOWN.split())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("#loveit", "love it"),
        ("#LOVEIT!", "love it !"),
        ("#nothappy", "not happy"),
        ("#worstdayever", "worst day ever"),
        ("#dontbuyit", "do not buy it"),
        ("#WorstDayever😍", "worst day ever 😍"),
        ("loveit", "loveit"),
        *((f"#{run}", run) for run in ("goodbye", "worthless", "incompetent", "abcdef", "loveitx", "itinit")),
    ],
)
def test_only_plausible_splits_of_unknown_hashtags(text, expected):
    assert words(text, VOCABULARY) == expected.split()
    pieces = Encoder(VOCABULARY).encode([text])
    assert pieces.tokens.tolist() == [VOCABULARY.number(word) for word in words(text, pieces.vocabulary)]


def test_the_words_share_out_the_hashtag():
    _, offsets = Locator(VOCABULARY).locate(["x #loveit"])
    assert offsets.tolist() == [[0, 1], [2, 7], [7, 9]]


def test_a_vocabulary_does_not_learn_a_hashtag_that_its_words_spell():
    assert Vocabulary.of(["love it #loveit #yolo"]).entries == ["", "it", "love", "yolo"]

"""Finding a text's language, or that it is none of the wanted ones."""

import numpy as np
import pytest

from jaxparse.learn.profiles import build_profiles
from jaxparse.text import profiles
from jaxparse.text.detection import LanguageDetector

SEVEN = ["en", "de", "es", "fr", "it", "pt", "zh"]
UNREAD = [
    "Het pakket kwam beschadigd aan",
    "Leveransen tog alldeles för lång tid",
    "Przesylka dotarla za pozno",
    "El servei va ser força dolent",
    "Livrarea a durat prea mult",
    "Kargo çok geç geldi",
    "Pengiriman sangat lambat",
    "Доставка заняла три недели",
    "配送が遅い",
    "배송이 너무 느려요",
    # These have no profile.
    "Huduma ilikuwa mbaya sana",
    "Teenindus oli väga aeglane",
    "การจัดส่งช้ามาก",
    "მიწოდება ძალიან ნელი იყო",
]
READ = {
    "Niiiiice": "en",
    "Coool stufff": "en",
    "": "en",
    "10/10 😍": "en",
    "Die App „Smart Home Control“ stürzt ständig ab": "de",
    "Llego tarde y sin caja": "es",
    "tres decu du produit": "fr",
    "Spedizione lentissima": "it",
    "nao recomendo": "pt",
    "這家飯店的服務很差": "zh",
    "iPhone 的电池不耐用": "zh",
}


def test_other_languages_get_none():
    assert LanguageDetector(SEVEN).detect(UNREAD) == [None] * len(UNREAD)


def test_stretched_unaccented_and_traditional_spellings_keep_their_language():
    assert LanguageDetector(SEVEN).detect(list(READ)) == list(READ.values())


def test_a_text_gets_the_same_language_alone_as_in_a_batch():
    detector, texts = LanguageDetector(SEVEN), [*READ, *UNREAD, "\ud800 a" * 500, "x" * 5000]
    assert detector.detect(texts * 100) == [detector.detect([text])[0] for text in texts] * 100


def test_a_language_is_found_only_if_it_is_wanted():
    texts = [UNREAD[0], "Die Lieferung war zu spät"]
    assert LanguageDetector(["en", "nl"]).detect(texts) == ["nl", None]


def test_a_word_has_its_frequency_plus_the_probability_of_its_letters():
    built = build_profiles({"aa": {"ab": 0.5}, "bb": {"ba": 0.5}})
    # Each of three symbols is seen once, and 8 pseudo-counts pull each run towards the next shorter one.
    letter = 1 / (3 + 8)
    for _ in range(2):
        letter = (1 + 8 * letter) / (1 + 8)
    found = built.log_probabilities(["ab", "ba"])
    assert found[0, 0] == found[1, 1] == pytest.approx(np.log(0.5 + profiles.UNLISTED * letter**3), abs=0.05)
    assert found[0, 1] == found[1, 0] < np.log(profiles.UNLISTED * letter**3)

"""The text that the grammars of other languages learn from."""

import zlib

import pytest

from jaxparse.evaluate.datasets import languages
from jaxparse.learn.labels.multilingual import language_sources
from jaxparse.learn.settings import BundledSettings
from jaxparse.text.examples import text_key

pytest.importorskip("wordfreq")

TESTED = "Der Akku hält nur eine Stunde."
REVIEWS = [
    (str(1 + n % 5), f"Bestellung {n} kam am Montag. Der Stecker Nummer {n} wackelt. {TESTED}")
    for n in range(200)
]


@pytest.fixture
def folder(tmp_path):
    def write(path, header, rows):
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text("".join("\t".join(row) + "\n" for row in [header, *rows]), "utf-8")

    for code in ("de", "it"):
        write(f"reviews/{code}/shop.tsv", ("stars", "text"), REVIEWS)
    header = ("source", "chosen", "label", "evidence", "themes", "text")
    rows = [("shop", "random", "negative", "-4:8", "battery", text) for text in (TESTED, "Der Ton knackt.")]
    write("evidence/de.train.tsv", header, rows)
    write("evidence/de.test.tsv", header, rows[:1])
    return tmp_path


def last_digit(text):
    return zlib.crc32(text.encode()) % 10


def test_nothing_that_is_held_out_is_trained_on_or_asked(folder):
    sources = language_sources(folder, "de", BundledSettings(), seed=0)
    assert [row.text for row in sources.marked] == ["Der Ton knackt."]
    assert len(sources.labelled.texts) > 50 and min(map(last_digit, sources.labelled.texts)) > 1
    asked = [text for text in sources.unlabelled if text.startswith(("Bestellung ", "Der Stecker Nummer"))]
    numbers = {int(word) for text in asked for word in text.split() if word.isdigit()}
    assert {n for n, (_, text) in enumerate(REVIEWS) if last_digit(text) > 1} <= numbers
    assert not any(
        last_digit(REVIEWS[n][1]) <= 1 for n in numbers if f"Der Stecker Nummer {n} wackelt." in asked
    )
    assert text_key(TESTED) not in map(text_key, sources.unlabelled)
    assert "stecker" in sources.words[:40]
    assert language_sources(folder, "de", BundledSettings(), seed=0).unlabelled == sources.unlabelled


def test_reviews_that_may_only_be_measured_on_are_not_learned_from(folder):
    [file] = languages.reviews(folder, "it").values()
    assert (len(file.train), len(file.dev) + len(file.test)) == (0, len(REVIEWS))
    sources = language_sources(folder, "it", BundledSettings(), seed=0)
    assert not sources.labelled.texts and not any("Stecker" in text for text in sources.unlabelled)

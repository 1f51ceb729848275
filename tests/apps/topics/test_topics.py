"""Topics by names, by examples and found in the texts."""

import csv
import json
from itertools import product

import numpy as np
import pytest
from places import CAFES

from jaxparse import Topics
from jaxparse.apps.topics.classifier import Classifier, leave_one_out_error
from jaxparse.apps.topics.clauses import clauses_of
from jaxparse.apps.topics.model import ENCODER, sample
from jaxparse.apps.topics.vectors import unit
from jaxparse.errors import InputError

NAMES = ["coffee", "price", "staff"]
MIXED = "The espresso was delicious, but the waiter was rude."


@pytest.fixture(scope="module")
def named():
    return Topics.from_names(NAMES, encoder=None)


def test_each_clause_has_its_own_topic_and_polarity(named, bundled):
    [(main, spans), blank] = named.assign([MIXED, ""], bundled)
    assert [(x.name, MIXED[x.start : x.end], x.label) for x in spans] == [
        ("coffee", "The espresso was delicious", "positive"),
        ("staff", "the waiter was rude.", "negative"),
    ]
    assert main in ("coffee", "staff") and blank == (None, [])
    assert named.table([MIXED, ""], bundled)["topic"].to_pylist() == [main, None]


def test_a_list_of_adjectives_or_of_things_is_one_clause(bundled):
    for text in ("The staff were friendly and helpful.", "The fish and chips were awful."):
        assert [(x.start, x.end) for x in clauses_of(bundled.parse(text))] == [(0, len(text))]


def test_the_classifier_is_kernel_ridge_regression():
    from sklearn.kernel_ridge import KernelRidge

    random = np.random.default_rng(0)
    examples, asked = unit(random.normal(size=(40, 8))), unit(random.normal(size=(5, 8)))
    topics, names = random.integers(3, size=40), np.zeros((3, 8))
    targets = np.eye(3)[topics]
    peer = KernelRidge(alpha=0.5, kernel="rbf", gamma=1).fit(examples, targets - targets.mean(axis=0))
    found = Classifier(names, examples, topics)(asked)[0]
    np.testing.assert_allclose(found, peer.predict(asked) + targets.mean(axis=0), atol=1e-3)


def test_a_sample_is_even_and_repeatable():
    chosen = sample(range(10_000), 500)
    assert chosen == sample(iter(range(10_000)), 500) and len(set(chosen)) == 500
    assert 4500 < np.mean(chosen) < 5500


def test_found_topics_are_saved_and_give_the_same_answers_again(command, tmp_path):
    flags = ("parse", "--input", CAFES, "--encoder", "none", "--format", "jsonl", "--topics")
    code, first, _ = command(*flags, "auto", "--save-topics", tmp_path / "topics.csv")
    assert code == 0 and command(*flags, tmp_path / "topics.csv")[1].count("\n") == 1200
    with (tmp_path / "topics.csv").open(encoding="utf-8-sig") as file:
        names = {row["topic"] for row in csv.DictReader(file)}
    assert 5 <= len(names) <= 20 and "other" in names and any("coffee" in name for name in names)
    again = command(*flags, tmp_path / "topics.csv")[1]
    mains = [[json.loads(line)["topic"] for line in own.splitlines()] for own in (first, again)]
    assert mains[0] == mains[1] and set(mains[0]) <= {*names, None}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("text,topic\nslow bus,transport\nlate train,transport\n", "at least two topics"),
        ("text,topic\nslow bus,transport\ncold soup,\n", "has no topic"),
        ("text,topic\nslow bus,transport\n,food\n", "has no text"),
        ("text,notes\nslow bus,transport\n", "needs the columns"),
    ],
)
def test_a_faulty_file_of_examples_is_refused(command, tmp_path, content, message):
    (tmp_path / "topics.csv").write_text(content)
    code, _, messages = command("parse", "--topics", tmp_path / "topics.csv", "--encoder", "none", MIXED)
    assert code == 1 and message in messages


def test_too_little_text_to_find_topics_in(bundled):
    with pytest.raises(InputError, match="no topics recur"):
        Topics.discover(["Fine.", "Bad."], bundled, encoder=None)


@pytest.mark.slow
def test_the_encoder_reads_what_word_vectors_doubt(real_data, bundled):
    pytest.importorskip("flax", reason="needs the neural extra")
    with (real_data / "topics" / "patient-survey.tsv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    texts, truth = ([row[key] for row in rows[::8]] for key in ("text", "topic"))
    found = [main for main, _ in Topics(texts[::2], truth[::2], ENCODER).assign(texts[1::2], bundled)]
    assert np.mean(np.equal(found, truth[1::2])) > 0.55


def test_the_leave_one_out_error_is_that_of_refitting():
    from sklearn.kernel_ridge import KernelRidge
    from sklearn.model_selection import LeaveOneOut, cross_val_predict

    random = np.random.default_rng(0)
    examples, topics = unit(random.normal(size=(30, 8))), random.integers(3, size=30)
    targets = np.eye(3)[topics] - np.eye(3)[topics].mean(axis=0)
    peer = cross_val_predict(
        KernelRidge(alpha=0.5, kernel="rbf", gamma=1), examples, targets, cv=LeaveOneOut()
    )
    found = leave_one_out_error(np.zeros((3, 8)), examples, topics)
    assert found == pytest.approx(np.mean((peer - targets) ** 2))


def test_examples_show_that_the_main_topic_comes_first(bundled):
    things = {"drink": "coffee tea juice latte", "people": "waiter manager cashier staff"}
    drinks, people = (own.split() for own in things.values())
    pairs = [*product(drinks, people), *product(people, drinks)]
    texts = [f"{first} was fine, and so, all in all, was the {second}" for first, second in pairs]
    truth = ["drink"] * 16 + ["people"] * 16
    found = Topics(texts[::3], truth[::3]).assign(texts, bundled)
    assert [main for main, _ in found] == truth


def test_a_brand_or_a_link_names_no_topic(bundled):
    subjects = ("driver", "refund", "price", "app")
    frames = ("The {} from Uber was {}", "I found the Uber {} {} http", "With BA the {} is {}")
    texts = [
        x.format(*y) for x in frames for y in product(subjects, ("bad", "good", "awful", "great", "poor"))
    ]
    assert sorted(Topics.discover(texts, bundled).names) == sorted([*subjects, "other"])

"""Topics by names, by examples and found in the texts."""

import csv
import json
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from places import CAFES

from jaxparse import Topics
from jaxparse.apps.topics.classifier import Classifier, leave_one_out_error
from jaxparse.apps.topics.clauses import clauses_of
from jaxparse.apps.topics.model import ENCODER
from jaxparse.apps.topics.naming import Meanings, Names
from jaxparse.apps.topics.sampling import sample
from jaxparse.apps.topics.themes import THEMES
from jaxparse.store.word_vectors import unit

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


def random_meanings(count, seed):
    """Also the features that the kernel compares."""
    random = np.random.default_rng(seed)
    vectors, themes = unit(random.normal(size=(count, 8))), random.dirichlet(np.ones(len(THEMES)), count)
    features = np.hstack([0.75**0.5 * vectors, np.sqrt(0.25 * themes)])
    return Meanings(vectors, themes, np.ones(count, bool)), features


def blank_names():
    return Names(list("abc"), Meanings(np.zeros((3, 8)), np.zeros((3, len(THEMES))), np.ones(3, bool)))


def test_the_classifier_is_kernel_ridge_regression():
    from sklearn.kernel_ridge import KernelRidge

    (examples, features), (asked, asked_features) = random_meanings(40, 0), random_meanings(5, 1)
    topics = np.arange(40) % 3
    targets = np.eye(3)[topics]
    peer = KernelRidge(alpha=0.5, kernel="rbf", gamma=1).fit(features, targets - targets.mean(axis=0))
    found = Classifier(blank_names(), examples, topics)(asked).topics
    np.testing.assert_allclose(found, peer.predict(asked_features) + targets.mean(axis=0), atol=1e-3)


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
    assert {"drinks", "staff", "waiting"} <= names and not {"other", "overall", "none", "luggage"} & names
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


def test_a_few_texts_get_themes_and_a_bare_verdict_gets_none(bundled):
    texts = ["My suitcase never arrived.", "Thank you!", "Not applicable", "Nothing", ""]
    assert [main for main, _ in Topics.discover(texts, bundled).assign(texts, bundled)] == [
        "luggage",
        *[None] * 4,
    ]
    assert Topics.discover(["Fine."], bundled).assign(["Far too expensive."], bundled)[0][0] == "price"


@pytest.mark.parametrize("sample_size", [0, 120])
@pytest.mark.parametrize("rest", [None, "other"])
def test_what_fits_no_name_has_no_topic_and_a_name_gains_its_theme(bundled, sample_size, rest):
    wanted = {
        "We sat there for three hours before leaving": "delays",
        "They lost my suitcase": "luggage",
        "Nobody answers the phone": "customer service",
        "I could not make a reservation": "booking",
        "Thank you!": rest,
        "The pasta was cold": rest,
        "Nothing": rest,
    }
    names = ["delays", "luggage", "customer service", "cancellations", "booking", *filter(None, [rest])]
    texts = [f"{text} {number}" for number in range(20) for text in wanted][:sample_size]
    topics = Topics.from_names(names, texts, encoder=None)
    assert topics.names == names
    assert [main for main, _ in topics.assign(list(wanted), bundled)] == list(wanted.values())


def test_examples_compete_with_the_themes_too(bundled):
    examples = ["the parcel came late", "the courier lost it", "far too expensive", "good value"]
    topics = Topics(examples, ["post", "post", "money", "money"])
    texts = ["The package was delivered late", "Thanks so much!", "The app keeps crashing"]
    assert [main for main, _ in topics.assign(texts, bundled)] == ["post", None, None]


@pytest.mark.parametrize(
    ("version", "wanted"),
    [
        (
            1,
            {"Bitter cappuccino": "coffee / latte", "A rude waiter": "staff / waiter", "On Tuesday": "other"},
        ),
        (
            2,
            {
                "A rude waiter": "people",
                "Close to the station": "location",
                "The car park is full": "parking",
            },
        ),
    ],
)
def test_a_saved_file_of_each_version_works(command, version, wanted):
    path = Path(__file__).parents[2] / "fixtures" / f"topics-{version}.csv"
    lines = command("parse", "--topics", path, "--format", "jsonl", *wanted)[1].splitlines()
    assert [json.loads(line)["topic"] for line in lines] == list(wanted.values())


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

    (examples, features), topics = random_meanings(30, 0), np.arange(30) % 3
    targets = np.eye(3)[topics] - np.eye(3)[topics].mean(axis=0)
    peer = cross_val_predict(
        KernelRidge(alpha=0.5, kernel="rbf", gamma=1), features, targets, cv=LeaveOneOut()
    )
    found = leave_one_out_error(blank_names(), examples, topics)
    assert found == pytest.approx(np.mean((peer - targets) ** 2))


def test_examples_show_that_the_main_topic_comes_first(bundled):
    things = {"drink": "coffee tea juice latte", "people": "waiter manager cashier staff"}
    drinks, people = (own.split() for own in things.values())
    pairs = [*product(drinks, people), *product(people, drinks)]
    texts = [f"{first} was fine, and so, all in all, was the {second}" for first, second in pairs]
    truth = ["drink"] * 16 + ["people"] * 16
    found = Topics(texts[::3], truth[::3]).assign(texts, bundled)
    assert [main for main, _ in found] == truth


def test_other_kinds_of_text_get_found_topics_and_a_brand_a_link_or_a_mood_is_none(bundled):
    subjects = ("election", "volcano", "wheat", "telescope")
    frames = ("The {} in Tuvalu was {}", "Reports say Tuvalu {} {} http", "Seriously guys, the {} is {}")
    endings = ("announced", "discussed", "mentioned", "seen", "noted")
    texts = [x.format(*y) for x in frames for y in product(subjects, endings)]
    texts += [
        f"Are you guys {mood} {x}"
        for mood in ("kidding me", "serious")
        for x in ("?", "!", "??", "now", "lol")
    ]
    found = [name for name in Topics.discover(texts, bundled).names if name not in THEMES]
    assert sorted(name.split(" / ")[0] for name in found) == sorted(subjects)

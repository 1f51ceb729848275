"""Training and using a name tagger, over a tiny encoder."""

import json
from itertools import product

import pytest
from places import FIXTURES

from jaxparse.cli.main import main
from jaxparse.errors import InputError
from jaxparse.evaluate.datasets.annotated import Annotated
from jaxparse.evaluate.datasets.catalogue import load_annotated
from jaxparse.evaluate.datasets.opinion_sets import NAME_FILES, read_names
from jaxparse.evaluate.measures.spans import names
from jaxparse.store.opening import load_model

# The tiny encoder knows no Chinese, but a Latin word is a unit as a character is.
PERSONS, PLACES = ("zebra", "zebra phone"), ("a", "b", "very hotel soup")


def line(text, *entities):
    return json.dumps({"text": text, "entities": entities}) + "\n"


def marked():
    for person, one, other, word in product(PERSONS, PLACES, PLACES, ("good", "bad", "dull")):
        start = len(f"{person} is {word}, ")
        middle, text = start + len(one), f"{person} is {word}, {one} {other}."
        yield line(text, [0, len(person), "PER"], [start, middle, "LOC"], [middle + 1, len(text) - 1, "LOC"])


@pytest.fixture(scope="module")
def folder(tiny_bert, tmp_path_factory):
    folder = tmp_path_factory.mktemp("names")
    (folder / "names.jsonl").write_text("".join(marked()))
    settings = [f"encoder.model={tiny_bert}", "encoder.epochs=25", "encoder.batch_tokens=128"]
    settings += ["names.hidden=8", "names.max_segment=3", "names.dropout=0", "encoder.learning_rate=0.01"]
    arguments = ["train", "chinese-names", "--data", folder / "names.jsonl", "--out", folder]
    assert main([*map(str, arguments), *(f"--set={each}" for each in settings)]) == 0
    return folder


@pytest.mark.slow
def test_it_learns_names_and_keeps_neighbours_apart(folder, command):
    report = command("eval", "chinese-names", "--data", folder / "names.jsonl", "--model", folder, "--json")
    assert json.loads(report[1])["accuracy"] > 0.95
    assert command("names", "--model", folder, "zebra phone is bad, a b.", " ")[1].splitlines() == [
        "[zebra phone PER] is bad, [a LOC] [b LOC].",
        " ",
    ]
    assert "name tagger" in command("parse", "good", "--model", folder)[2]
    assert "finds no names" in command("names", "good", "--model", FIXTURES / "model-1.npz")[2]


@pytest.mark.slow
def test_offsets_hold_in_a_long_text(folder, command):
    text = " " + "zebra is good, a b.\n" * 50 + "is good, " * 100
    found = json.loads(command("names", "--model", folder, text, "--format", "jsonl")[1])["names"]
    assert [x["text"] for x in found[:150]] == ["zebra", "a", "b"] * 50
    assert all(text[x["start"] : x["end"]] == x["text"] for x in found)


@pytest.mark.slow
def test_every_format_opens_and_gives_what_it_gave(tiny_bert):
    from jaxparse.apps.names.tagger import NAMES_FORMAT, NameTagger

    for version in range(1, NAMES_FORMAT + 1):
        tagger = NameTagger(load_model(FIXTURES / f"names-{version}.npz"), str(tiny_bert))
        assert tagger.find(["zebra is good, a b.", None]) == [
            [(0, 5, "PER", "zebra"), (15, 16, "LOC", "a"), (17, 18, "LOC", "b")],
            [],
        ]


def test_the_measures():
    gold = Annotated("中俄周总理在北京", {"LOC": ((0, 1), (1, 2), (6, 8)), "PER": ((2, 3),)})
    found = Annotated(gold.text, {"LOC": ((0, 1), (2, 3), (6, 8)), "ORG": ((1, 2),)})
    assert {row: (x["precision"], x["recall"]) for row, x in names([(gold, found)]).items()} == {
        "all_names": (0.5, 0.5),
        "LOC": (2 / 3, 2 / 3),
        "PER": (0, 0),
        "LOC_of_one_character": (0.5, 0.5),
        "PER_of_one_character": (0, 0),
    }


def test_no_test_sentence_is_trained_or_tuned_on(tmp_path):
    (tmp_path / "chinese-ner").mkdir()
    for file, numbers in zip(NAME_FILES, (range(20), range(20, 40), range(30, 50)), strict=True):
        (tmp_path / "chinese-ner" / file).write_text("".join(line(f"周{x}", [0, 1, "PER"]) for x in numbers))
    [split] = load_annotated("chinese-ner", tmp_path, "names")
    assert list(map(len, split)) == [27, 3, 20] and split.test[0] == Annotated("周30", {"PER": ((0, 1),)})


@pytest.mark.parametrize(
    "faulty",
    [
        "周",
        '{"text": "周"}',
        line(3),
        *(line("周总", x) for x in ([0, 3, "X"], [1, 1, "X"], [0, 1], [0, 1, 2])),
    ],
)
def test_a_faulty_line_is_named(tmp_path, faulty):
    (tmp_path / "names.jsonl").write_text(line("好") + faulty, "utf-8")
    with pytest.raises(InputError, match="line 2"):
        read_names(tmp_path / "names.jsonl")

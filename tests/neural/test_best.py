"""The bundled models of `--quality best` and `balanced`, and the recipe that makes them."""

import json
import pickle
from dataclasses import replace
from random import Random

import numpy as np
import pytest
from lowering import assert_fit_for_accelerators
from places import FIXTURES
from reference import replay
from tiny_encoder import BLAME, NOUNS, PRAISE

pytest.importorskip("flax", reason="needs the neural extra")

import jaxparse
from jaxparse.evaluate.datasets.evidence import Marked, Span
from jaxparse.learn.labels.drills import drills, misspelt
from jaxparse.learn.labels.lessons import marked_lesson, second_reading
from jaxparse.neural import labelling, themes
from jaxparse.neural.best import reader
from jaxparse.neural.best.composing import compose, offers_of
from jaxparse.neural.best.recipe import build_best
from jaxparse.neural.encoder.packing import Batch
from jaxparse.neural.reading import ROW_LENGTH
from jaxparse.store.model import Model
from jaxparse.text.pieces import MAX_PIECE_LENGTH

TEXTS = [
    "The curtains were not very clean.",
    "",
    "We waited an age for the bill, but the dessert made up for it.",
    "The parcel arrived on a Tuesday.",
    "Lovely view. " * 40 + "I would go back.",
]


@pytest.fixture(scope="module")
def best():
    return jaxparse.load(quality="best")


def test_the_tree_computes_the_verdict_under_the_grammar_s_rules(best):
    parses = best.parse(TEXTS)
    assert [x.label for x in parses] == ["negative", "neutral", "positive", "neutral", "positive"]
    assert {"negation", "strengthen"} <= {node.kind for node in parses[0].tree.walk()}
    assert "contrast" in {node.kind for node in parses[2].tree.walk()}
    for parse in parses[:4]:
        assert replay(parse.tree.to_dict()) == pytest.approx(parse.p_positive, abs=1e-5)


def test_every_way_to_ask_agrees_whatever_shares_the_batch(best):
    parses, table = best.parse(TEXTS), best.table(TEXTS).to_pydict()
    assert table["label"] == best.predict(TEXTS).tolist() == [x.label for x in parses]
    assert table["reason"] == [x.reason for x in parses]
    assert [json.loads(line)["tree"] for line in b"".join(best.json_lines(TEXTS)).splitlines()] == [
        json.loads(json.dumps(x.to_dict()["tree"])) for x in parses
    ]
    alone = [best.parse(text).p_positive for text in TEXTS]
    assert best.predict_proba(TEXTS) == pytest.approx(alone, abs=1e-6)
    assert best.parse([]) == [] and len(best.table([])) == 0


def test_an_override_beats_the_encoder(best):
    parser = jaxparse.load(quality="best", overrides={"clean": 0.1})
    assert parser.parse("The curtains were not clean.").label == "positive"


def test_it_is_saved_and_pickled_without_its_encoder(best, tmp_path):
    best.save(tmp_path / "best.npz")
    assert (tmp_path / "best.npz").stat().st_size < 16e6
    for again in (jaxparse.load(tmp_path / "best.npz"), pickle.loads(pickle.dumps(best))):
        assert again.predict_proba(TEXTS).tolist() == best.predict_proba(TEXTS).tolist()
    with pytest.raises(jaxparse.InputError, match="is of the quality best"):
        jaxparse.load(tmp_path / "best.npz", quality="fast")


def test_balanced_answers_as_the_model_that_it_names(best):
    texts = [*TEXTS, "Wonderful, I love it!", "They sent me round in circles.", "It does what it does."]
    balanced, parsers = jaxparse.load(quality="balanced"), {"fast": jaxparse.load(), "best": best}
    table = balanced.table(texts).to_pylist()
    assert {row["quality"] for row in table} == {"fast", "best"}
    for text, row, parse in zip(texts, table, balanced.parse(texts), strict=True):
        own = parsers[row["quality"]].parse(text)
        assert (row["label"], row["reason"]) == (parse.label, parse.reason) == (own.label, own.reason)
        assert parse.to_dict()["quality"] == row["quality"]


def test_the_teacher_s_labels_are_the_parser_s(best):
    taught = labelling.teacher_of(best.model).label(TEXTS)
    assert taught.classes[:, 1] == pytest.approx(best.table(TEXTS)["p_neutral"].to_numpy(), abs=0.1)
    marked = taught.spans[: taught.starts[1]][taught.sides[: taught.starts[1], 0] > 0.5]
    assert "clean" in [TEXTS[0][start:end] for start, end in marked]


def test_the_second_head_tells_themes(best):
    found = themes.theme_probabilities(best.model, ["the battery dies by noon", "we queued for two hours"])
    assert [themes.theme_names(best.model)[x] for x in found.argmax(axis=1)] == ["battery", "waiting"]


def test_one_network_reads_the_other_languages():
    texts = [
        "Das Zimmer war leider nicht sauber.",
        "Le personnel est vraiment adorable.",
        "质量太差了，再也不买了。",
    ]
    table = jaxparse.load(quality="best", language="auto").table(texts).to_pydict()
    assert (table["label"], table["language"]) == (["negative", "positive", "negative"], ["de", "fr", "zh"])


def test_the_encoder_and_its_chart_lower_for_accelerators(best):
    network, batch = reader.reader_for(best.model.network), Batch(*np.zeros((3, 4, ROW_LENGTH), np.int32))
    assert_fit_for_accelerators(
        reader.run_method.trace(reader.read_evidence, network.graph, network.state, batch)
    )
    tensors, tokens = best.tensors, np.zeros((4, MAX_PIECE_LENGTH), np.int32)
    is_overridden = np.zeros(len(tensors.structure.is_rule), bool)
    assert_fit_for_accelerators(compose.trace(tensors, is_overridden, tokens, offers_of([], 4), 1, 3))


def test_without_the_download_the_error_says_what_to_do(monkeypatch):
    def offline(*_, **__):
        raise OSError("no route to the hub")

    monkeypatch.setattr(reader, "_readers", {})
    monkeypatch.setattr("huggingface_hub.try_to_load_from_cache", lambda *_, **__: None)
    monkeypatch.setattr("huggingface_hub.hf_hub_download", offline)
    with pytest.raises(jaxparse.InputError, match=r"e5-small-v2.*no route to the hub.*HF_HOME"):
        jaxparse.load(quality="best").parse("good")


def test_an_adapted_model_of_the_first_format_gives_what_it_gave():
    expected = json.loads((FIXTURES / "best-1.json").read_text("utf-8"))
    found = jaxparse.load(FIXTURES / "best-1.npz").predict_proba(list(expected))
    assert found == pytest.approx(list(expected.values()), abs=5e-3)


def marked_sentences():
    rows = []
    for noun in NOUNS:
        rows.append(Marked(f"the {noun} was the {noun}.", "neutral", (), (noun,), "toy", "random"))
        for adjective in PRAISE + BLAME:
            text, side = f"the {noun} was {adjective}.", 1 if adjective in PRAISE else -1
            span = Span(side, text.index(adjective), len(text) - 1)
            rows.append(
                Marked(text, "positive" if side > 0 else "negative", (span,), (noun,), "toy", "random")
            )
    return rows


def test_the_recipe_learns_to_make_leaves_of_the_marked_words(tiny_settings, tmp_path):
    rows = marked_sentences()
    lessons = Random(0).sample(40 * [marked_lesson(row, "en") for row in rows], 40 * len(rows))
    model = build_best(lessons, replace(tiny_settings, batch_tokens=96, learning_rate=3e-3), tmp_path, 0)
    for row, parse in zip(rows, jaxparse.Parser(model).parse([row.text for row in rows]), strict=True):
        leaves = [(x.start, x.end) for x in parse.tree.walk() if not x.children and x.logit]
        assert (parse.label, leaves) == (row.label, [span[1:] for span in row.spans])

    header = json.loads(model.network["header"].tobytes()) | {"checksum": 0}
    other = {**model.network, "header": np.frombuffer(json.dumps(header).encode(), np.uint8)}
    with pytest.raises(jaxparse.InputError, match="has other weights"):
        jaxparse.Parser(Model(model.grammar, other)).parse("good")


def test_composed_and_joined_texts_keep_their_marks_in_place():
    rows, random = marked_sentences(), Random(0)
    for lesson in second_reading(rows, "en", random):
        assert all(lesson.text[a:b] in (PRAISE if side > 0 else BLAME) for side, a, b in lesson.spans)
    for row in misspelt(rows, 5, random):
        [(_, start, end)] = row.spans
        assert row.text[:start].endswith(" was ") and row.text[end:] == "."
    for row in drills("en", rows, 500, random):
        assert not set(row.text) & set("(){}<>|[]\x01\x02\x03")
        assert {span.side for span in row.spans} == {"positive": {1}, "negative": {-1}, "neutral": set()}[
            row.label
        ]


@pytest.mark.parametrize(
    ("text", "is_warned"),
    [
        ("The parcel arrived damaged on Monday, and nobody answered my three letters about refunds.", False),
        ("Посылка пришла разбитой.", True),
    ],
)
def test_only_a_file_that_it_cannot_read_gets_a_warning(command, tmp_path, text, is_warned):
    (tmp_path / "texts.txt").write_text(f"{text}\n" * 5, "utf-8")
    code, _, messages = command("parse", "--quality", "best", "--input", tmp_path / "texts.txt")
    assert code == 0 and ("verdicts mean little" in messages) == is_warned

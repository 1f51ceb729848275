"""The bundled models of other languages, and choosing among them."""

import csv
import json
import pickle

import numpy as np
import pytest
from places import ROOT

import jaxparse
from jaxparse.api.mixed import ByLanguage, MixedParser
from jaxparse.languages import FOLDER, written
from jaxparse.languages.operators import read_families, tokens_of
from jaxparse.learn.labels.public import composed_targets
from jaxparse.store.bundled import bundled_languages, bundled_path
from jaxparse.store.opening import load_model
from jaxparse.text.detection import LanguageDetector
from jaxparse.text.examples import text_key
from jaxparse.trees.nodes import UNREAD

# A praise, a complaint and a fact in each language.
TEXTS = {
    "en": ("The food was excellent", "The room is not clean", "The shop opens at nine on Monday"),
    "de": (
        "Das Essen war ausgezeichnet",
        "Das Zimmer gefällt mir nicht",
        "Der Laden öffnet am Montag um neun",
    ),
    "es": (
        "La comida estaba buenísima",
        "La habitación no me gustó nada",
        "La tienda abre el lunes a las nueve",
    ),
    "fr": ("L'accueil était génial", "Je n'aime pas cette chambre", "Le magasin ouvre lundi à neuf heures"),
    "it": ("L'albergo è bellissimo", "La camera non era pulita", "Il negozio apre lunedì alle nove"),
    "pt": ("A comida estava ótima", "Nao gostei do quarto", "A loja abre na segunda às nove"),
    "zh": ("这家店的菜非常好吃", "房间不干净", "商店星期一九点开门"),
}
LABELS = ["positive", "negative", "neutral"]
OTHERS = ["Этот отель просто ужасный", "Ten hotel był naprawdę okropny", "このホテルはとてもひどかったです"]
CODES = list(TEXTS)[1:]


@pytest.fixture(scope="module")
def mixed():
    return jaxparse.load(language="auto")


def suite(code):
    with (ROOT / "tests" / "suites" / f"{code}.tsv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def test_every_folder_of_data_files_has_a_small_model():
    assert bundled_languages() == list(TEXTS)
    assert {path.parent.name for path in FOLDER.glob("*/classes.toml")} == set(TEXTS)
    assert all(bundled_path(code).stat().st_size <= 3_000_000 for code in TEXTS)


@pytest.mark.parametrize("code", CODES)
def test_each_model_has_three_classes(code):
    assert jaxparse.load(language=code).predict(TEXTS[code]).tolist() == LABELS


@pytest.mark.parametrize("code", CODES)
def test_the_composition_suite(code):
    parser, rows = jaxparse.load(language=code), suite(code)
    own, other = (parser.predict_proba([row[key] or "" for row in rows]) for key in ("text", "other"))
    signs = np.array([1 if row["expect"] in ("positive", "above") else -1 for row in rows])
    assert len(rows) >= 60 and np.mean(signs * (own - other) > 1e-3) >= 0.9


@pytest.mark.parametrize("code", CODES)
def test_the_data_files_are_well_formed_and_hold_no_sentence_of_the_suite(code):
    assert all(1 <= len(tokens_of(entry.text, code)) <= 8 for entry in written.read(code, "phrases"))
    assert {"negation", "strengthen", "weaken", "contrast"} <= {family.kind for family in read_families(code)}
    sentences = set(map(text_key, composed_targets(code, set(), 1, 0).texts))
    assert not sentences & {text_key(row["text"]) for row in suite(code)}


@pytest.mark.slow
@pytest.mark.parametrize("code", ["de", "fr", "zh"])
def test_both_engines_agree(code):
    texts = [row["text"] for row in suite(code)]
    native, jax = (jaxparse.load(language=code, engine=name) for name in ("native", "jax"))
    np.testing.assert_allclose(native.predict_proba(texts), jax.predict_proba(texts), atol=1e-4)


def test_a_mixed_batch_gives_what_each_language_gives_alone(mixed):
    pairs = [(code, text) for code, texts in TEXTS.items() for text in texts]
    pairs = [pairs[at] for at in np.random.RandomState(0).permutation(len(pairs))]
    texts, parsers = [text for _, text in pairs], {code: jaxparse.load(language=code) for code in TEXTS}
    records = [parsers[code].parse(text).to_dict() | {"language": code} for code, text in pairs]
    assert [parse.to_dict() for parse in mixed.parse(texts)] == records
    lines = list(map(json.loads, b"".join(mixed.json_lines(texts)).splitlines()))
    keys = ("text", "label", "reason", "language")
    assert [[x[key] for key in keys] for x in lines] == [[x[key] for key in keys] for x in records]
    rows = [parsers[code].table([text]).to_pylist()[0] | {"language": code} for code, text in pairs]
    assert mixed.table(texts).to_pylist() == rows
    assert pickle.loads(pickle.dumps(mixed)).table(texts).to_pylist() == rows


def test_a_text_in_no_known_language_is_neutral_and_marked(mixed):
    records = [parse.to_dict() for parse in mixed.parse(OTHERS)]
    assert [(x["language"], x["label"], x["p_positive"]) for x in records] == [(None, "neutral", 0.5)] * 3
    lines = list(map(json.loads, b"".join(mixed.json_lines(OTHERS)).splitlines()))
    assert lines == records and [x["tree"]["rule"] for x in records] == [UNREAD] * 3
    assert mixed.table(OTHERS)["reason"].to_pylist() == [x["reason"] for x in records]
    assert "not read" in repr(mixed.parse(OTHERS[0], top_k=2)) and mixed.parse([]) == []
    assert mixed.predict(["", "😍"]).tolist() == ["neutral", "positive"]
    assert mixed.table([]).num_rows == len(mixed.predict([])) == 0


def test_only_the_language_that_is_needed_is_opened_and_edited():
    opened, edited = [], []

    def open_model(code):
        opened.append(code)
        return load_model(bundled_path(code))

    def note(grammar):
        edited.append(grammar.vocabulary.language.code)
        return grammar

    parser = MixedParser(ByLanguage(TEXTS, open_model), "native").edited(note)
    assert [parse.language for parse in parser.parse([TEXTS["de"][0], OTHERS[0]])] == ["de", None]
    assert len(b"".join(parser.json_lines(TEXTS["de"])).splitlines()) == 3
    assert (opened, edited) == (["en", "de"], ["de"])


def test_each_text_is_detected_once(mixed, command, file, monkeypatch):
    scored, scores = [], LanguageDetector._scores
    monkeypatch.setattr(LanguageDetector, "_scores", lambda self, x: scored.extend(x) or scores(self, x))
    assert all(parse.tree for parse in mixed.parse(TEXTS["fr"]))
    mixed.table(TEXTS["es"])
    assert scored == [*TEXTS["fr"], *TEXTS["es"]]
    for form in ("csv", "jsonl", "html"):
        scored.clear()
        assert command("parse", "--input", file(["de"]), "--language=auto", "--format", form)[0] == 0
        assert scored == list(TEXTS["de"])


def test_a_file_that_is_partly_in_other_languages_gets_a_warning(command, tmp_path):
    (path := tmp_path / "texts.txt").write_text("\n".join([*TEXTS["en"] * 3, *OTHERS[:2]]), "utf-8")
    assert "2 of the first 11 texts" in command("parse", "--input", path)[2]
    path.write_text("\n".join([*TEXTS["en"], "Unsnappable flanges, overtorqued grommets"]), "utf-8")
    assert "language" not in command("parse", "--input", path)[2]


def test_overrides_and_the_band_reach_every_language():
    parser = jaxparse.load(language="auto", overrides={"laden": 0.99}, neutral_band=0.01)
    assert parser.predict([TEXTS["de"][2], OTHERS[0]]).tolist() == ["positive", "neutral"]


def test_what_cannot_be_chosen_is_refused(mixed, command, tmp_path):
    with pytest.raises(jaxparse.InputError, match="choose from en, de"):
        jaxparse.load(language="nl")
    with pytest.raises(jaxparse.InputError, match="single model"):
        mixed.save(tmp_path / "model.npz")
    with pytest.raises(jaxparse.InputError, match="single model"):
        jaxparse.train(["gut", "schlecht"], [1, 0], start=mixed)
    assert command("parse", "gut", "--language", "de", "--model", bundled_path("de"))[0] == 2
    assert command("export", "--language", "auto", "--out", tmp_path / "model.npz")[0] == 2
    assert not list(tmp_path.iterdir())


@pytest.fixture
def file(tmp_path):
    def write(codes):
        rows = [pair for code in codes for pair in zip(TEXTS[code], LABELS, strict=True)]
        with (path := tmp_path / "reviews.csv").open("w", encoding="utf-8", newline="") as out:
            csv.writer(out).writerows([("text", "label"), *rows])
        return path

    return write


def test_the_commands_take_a_language(command, file, tmp_path):
    output = command("parse", "--input", file(TEXTS), "--language", "auto", "--format", "csv")[1]
    header, *rows = csv.reader(output.splitlines())
    assert header[-2:] == ["language", "mixed"] and [row[-2] for row in rows[::3]] == list(TEXTS)
    page = command("parse", "--input", file(TEXTS), "--language=auto", "--format=html", "--group-by=language")
    assert page[0] == 0
    assert json.loads(command("eval", "--data", file(TEXTS), "--language=auto", "--json")[1])["macro_f1"] == 1
    assert json.loads(command("eval", "--data", file(["it"]), "--language=it", "--json")[1])["macro_f1"] == 1
    assert "nicht P" in command("rules", "--language", "de", "--search", "nicht")[1]
    assert "\nexcelente\t" in command("lexicon", "--language", "es")[1]
    assert command("export", "--language", "fr", "--out", tmp_path / "fr.npz")[0] == 0
    assert jaxparse.load(tmp_path / "fr.npz").predict(TEXTS["fr"]).tolist() == LABELS
    assert "--language" in command("parse", "--input", file(["de", "zh"]))[2]


def test_training_starts_from_the_language_of_the_texts():
    rows = [row for row in suite("de") if row["expect"] in LABELS]
    parser = jaxparse.train([row["text"] for row in rows], [row["expect"] for row in rows])
    assert parser.model.about["start"] == "the bundled model for de"
    assert parser.predict(["nicht schlecht", "schlecht"]).tolist() == ["positive", "negative"]

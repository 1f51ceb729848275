import csv
import math

import numpy as np
import pytest
from places import REVIEWS
from reference import logistic, make_grammar

import jaxparse
from jaxparse.io.files.overrides import read_overrides
from jaxparse.parser import Parser
from jaxparse.text.tokens import words

AWKWARD = [
    *("= good", "# 1", "#", "+ 1", "-_-", "--", "@", ":)", "<3", "😀", "<user> thanks", "see <url>"),
    *('"', '" good "', ",", ";", "no ; 1", "| yes", "1,000", "0.5", "text", "'s fine", "\x1b", "好", "\\"),
]


@pytest.mark.parametrize("name", ["lexicon.tsv", "lexicon.csv"])
def test_awkward_phrases_are_read_back_and_stay_text(command, tmp_path, name):
    given = {phrase: 0.1 + number / 50 for number, phrase in enumerate(AWKWARD)}
    grammar = make_grammar({phrase: (p, 0) for phrase, p in (given | {"dread*": 0.2}).items()})
    Parser(grammar).save(tmp_path / "model")
    code, _, note = command("lexicon", "--model", tmp_path / "model", "--output", tmp_path / name)
    assert code == 0 and f"{len(given)} entries, and 1 more" in note
    found = {" ".join(words(phrase)): p for phrase, p in read_overrides(tmp_path / name).items()}
    assert found == pytest.approx(given, abs=1e-4)
    text = (tmp_path / name).read_text("utf-8-sig")
    rows = csv.reader(text.splitlines(), delimiter="," if "csv" in name else "\t")
    assert "# dread*\t0.2" in text and "\x1b" not in text
    assert not any(row[0][0] in "=+-@" for row in rows if row)


def test_the_bundled_dictionary_is_read_back_and_its_rules_still_apply(command, tmp_path, bundled):
    (tmp_path / "all.tsv").write_text(command("lexicon")[1], "utf-8")
    parser = jaxparse.load(overrides=read_overrides(tmp_path / "all.tsv"))
    old, new = bundled.model.grammar, parser.model.grammar
    assert new.vocabulary.entries == old.vocabulary.entries and np.array_equal(new.is_entry, old.is_entry)
    np.testing.assert_allclose(1 / (1 + np.exp(-new.logits)), 1 / (1 + np.exp(-old.logits)), atol=1.1e-3)
    assert len(new.overridden) > 0.99 * (old.is_entry.sum() - len(old.vocabulary.stems())) - 500
    parse = parser.parse("not wonderful")
    assert (parse.label, parse.tree.kind, parse.tree.children[0].kind) == ("negative", "negation", "override")


def test_a_negated_word_is_counted_apart(command, tmp_path):
    rows = ["good,pos"] * 4 + ["never good,neg", "not so good. Fine,neg"] * 2 + ["fine fine,pos"] * 4
    (tmp_path / "data.csv").write_text("\n".join(["text,label", *rows, "good,neutral", "rare,neg"]))
    assert command("lexicon", "--data", tmp_path / "data.csv", "--output", tmp_path / "out.txt")[0] == 0

    def p_positive(positive, negative):
        # The positive texts hold 8 terms and the negative ones 9, each with one more for smoothing.
        return logistic(math.log((positive + 2 * 9 / 19) / 9) - math.log((negative + 2 * 10 / 19) / 10))

    negated = dict.fromkeys(["not good", "never good"], p_positive(0, 4))
    expected = {"good": p_positive(4, 0), "fine": p_positive(4, 2), "not so": p_positive(0, 2), **negated}
    assert read_overrides(tmp_path / "out.txt") == pytest.approx(expected, abs=1e-4)


def test_faults(command, tmp_path):
    assert command("lexicon", "--data", REVIEWS, "--model", "x")[0] == 2
    assert (
        command("lexicon", "--min-count", "3")[0]
        == command("lexicon", "--output", tmp_path / "x.xlsx")[0]
        == 2
    )
    (data := tmp_path / "data.csv").write_bytes(REVIEWS.read_bytes())
    assert "same file" in command("lexicon", "--data", data, "--output", data)[2]
    assert data.read_bytes() == REVIEWS.read_bytes()

import pytest

from jaxparse.errors import InputError
from jaxparse.evaluate.datasets.evidence import Marked, Span, held_out_evidence, read_evidence

HEADER = "source\tchosen\tlabel\tevidence\tthemes\ttext\n"


def write(folder, name, *rows):
    (folder / "evidence").mkdir(exist_ok=True)
    (folder / "evidence" / name).write_text(HEADER + "".join(f"{row}\n" for row in rows), "utf-8")


def test_a_row_has_its_spans_and_themes(tmp_path):
    text = '"Schön", aber laut'
    rows = f"inns\trandom\tmixed\t+1:6 -14:18\tlooks noise\t{text}", "inns\tunsure\tneutral\t\tnone\tJa"
    write(tmp_path, "de.train.tsv", *rows)
    assert read_evidence(tmp_path, "de") == [
        Marked(text, "mixed", (Span(1, 1, 6), Span(-1, 14, 18)), ("looks", "noise"), "inns", "random"),
        Marked("Ja", "neutral", (), ("none",), "inns", "unsure"),
    ]


def test_development_and_test_sentences_are_held_out(tmp_path):
    for part, text in (("train", "One."), ("dev", "Two!"), ("test", "Three")):
        write(tmp_path, f"en.{part}.tsv", f"inns\trandom\tneutral\t\tnone\t{text}")
    assert held_out_evidence(tmp_path) == {"two", "three"}
    assert held_out_evidence(tmp_path, "it") == set()


@pytest.mark.parametrize("row", ["happy\t\tnone\tFine", "positive\t+0:9\tnone\tFine", "positive\t0:4"])
def test_a_bad_row_is_named(tmp_path, row):
    write(tmp_path, "en.dev.tsv", f"inns\trandom\t{row}")
    with pytest.raises(InputError, match=r"en\.dev\.tsv, line 2"):
        read_evidence(tmp_path, part="dev")

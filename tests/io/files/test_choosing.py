import csv
import io
import json

import pytest
from saving import workbook

from jaxparse.errors import InputError
from jaxparse.io.files.options import FileOptions
from jaxparse.io.files.tables import open_table

PROSE = [
    "The speaker sounds thin and it drops the signal",
    "My children ask it for songs every morning",
    "Setting it up took me most of an evening",
    "It does all that the box says it does",
]


def as_csv(columns, ending="\r\n"):
    out = io.StringIO()
    csv.writer(out, lineterminator=ending).writerows([columns, *zip(*columns.values(), strict=True)])
    return out.getvalue()


def as_jsonl(columns):
    rows = zip(*columns.values(), strict=True)
    return "".join(json.dumps(dict(zip(columns, row, strict=True))) + "\n" for row in rows)


def as_xlsx(columns):
    return workbook(Sheet0=[list(columns), *map(list, zip(*columns.values(), strict=True))])


WRITERS = {"a.csv": as_csv, "a.jsonl": as_jsonl, "a.xlsx": as_xlsx}
NOT_TEXTS = {
    "feedback": [0, 1, 0, 1],
    "review": ["R1X", "R2Y", "R3Z", "R4W"],
    "content": [f"https://example.com/{number}" for number in range(4)],
    "comment": ["Yes", "No", "No", "N/A"],
    "Feedback": ["Positive", "Negative", "Neutral", "Positive"],
    "message": ["Thumbs up", "Thumbs down"] * 2,
    "body": ["sedan", "estate", "coupe", "van"],
    "text": ["2024-01-01"] * 4,
    "comments": [""] * 4,
}


@pytest.mark.parametrize("file", ["a.csv", "a.jsonl"])
@pytest.mark.parametrize("name", NOT_TEXTS)
def test_what_a_column_holds_outranks_its_name(texts, caplog, file, name):
    columns = {"colour": ["Slate Grey", "Oak Finish"] * 2, "what they wrote": PROSE, name: NOT_TEXTS[name]}
    assert texts(file, WRITERS[file](columns)) == PROSE
    assert "reading texts from column 'what they wrote'" in caplog.text


def test_a_name_that_ends_as_a_texts_does_chooses_among_prose(texts, caplog):
    columns = {"seller's reply": PROSE[::-1], "verified_reviews": PROSE, "feedback": [0, 1, 0, 1]}
    assert texts("a.csv", as_csv(columns)) == PROSE
    assert "column 'verified_reviews', and not \"seller's reply\"" in caplog.text


@pytest.mark.parametrize("other", [{"title": ["Thin", "Fun", "Slow", "Solid"]}, {"answer": PROSE[::-1]}])
def test_a_choice_is_named(texts, caplog, other):
    assert texts("a.csv", as_csv({**other, "body": PROSE})) == PROSE
    assert f"reading texts from column 'body', and not '{next(iter(other))}'" in caplog.text


def test_where_there_is_no_choice_nothing_is_said(texts, caplog):
    columns = {"id": range(4), "shop": ["High Street", "Old Town"] * 2, "review": PROSE}
    assert texts("a.csv", as_csv(columns)) == PROSE and not caplog.text


def test_short_answers_under_a_texts_name_are_still_the_texts(texts):
    answers = ["good", "no", "bad", "The lid came off in the first week"]
    assert texts("a.csv", as_csv({"product": PROSE, "comment": answers})) == answers
    assert texts("a.csv", as_csv({"product": PROSE, "text": ["good", "bad"] * 2})) == ["good", "bad"] * 2


def test_numbers_are_not_scored_in_silence(texts, caplog):
    assert texts("a.csv", as_csv({"id": [1, 2], "feedback": [0, 1]})) == ["0", "1"]
    assert "nothing but numbers" in caplog.text


@pytest.mark.parametrize("file", WRITERS)
@pytest.mark.parametrize("names", [("title", "body"), ("2", "BODY", "title")])
def test_several_columns_are_one_text_and_stay_columns(rows, file, names):
    columns = {"id": ["a", "b", "c"], "title": ["Useless", "", "Fine"], "body": [*PROSE[:2], "Fine"]}
    found = rows(file, WRITERS[file](columns), text_column=names[0], more_text_columns=names[1:])
    assert [text for text, _ in found] == [f"Useless\n\n{PROSE[0]}", PROSE[1], "Fine"]
    assert found[0][1] == {"id": "a", "title": "Useless", "body": PROSE[0]}


def test_several_nested_columns(texts):
    record = json.dumps({"post": {"head": "Useless", "parts": [{"words": PROSE[0]}]}})
    found = texts("a.jsonl", record, text_column="post.head", more_text_columns=("post.parts.0.words",))
    assert found == [f"Useless\n\n{PROSE[0]}"]


@pytest.mark.parametrize("names", [("nope",), ("left", "nope")])
def test_a_missing_column_is_named_whatever_the_header_looks_like(texts, names):
    with pytest.raises(InputError, match="has no column 'nope'; --text-column takes one of 'left', 'right'"):
        texts(
            "a.csv",
            as_csv({"left": PROSE, "right": PROSE}),
            text_column=names[0],
            more_text_columns=names[1:],
        )


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("Kommentar", "Stimmung"),
        ("Bewertung", "Sterne"),
        ("Rezension", "Bewertung"),
        ("Reseña", "sentimiento"),
        ("opinion", "Puntuación"),
        ("Avis", "Note"),
        ("commentaire", "polarite"),
        ("Recensione", "Voto"),
        ("Comentário", "Avaliação"),
        ("评论", "情感"),
        ("评价内容", "评分"),
    ],
)
def test_names_in_every_bundled_language(save, text, label):
    columns = {"Nr": [1, 2, 3, 4], "x": PROSE[::-1], text: PROSE, label: [1, 5, 4, 2]}
    with open_table(save("a.csv", as_csv(columns)), labelled=True) as table:
        assert (table.label_column, [row.text for row in table.rows]) == (label, PROSE)


@pytest.mark.parametrize("other", [{"class": ["Economy", "Business"] * 2}, {"note": PROSE[::-1]}])
def test_a_column_of_labels_holds_labels(save, other):
    with open_table(
        save("a.csv", as_csv({"text": PROSE, **other, "rating": [1, 5, 4, 2]})), labelled=True
    ) as table:
        assert table.label_column == "rating"


def test_a_part_of_the_text_is_no_label(save):
    path = save("a.csv", as_csv({"text": PROSE, "label": ["Positive"] * 4, "stars": [1, 5, 4, 2]}))
    with open_table(path, FileOptions("text", more_text_columns=("label",)), labelled=True) as table:
        assert table.label_column == "stars"


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize("opening", ["", "sep=,"])
def test_a_line_break_in_a_quoted_cell_is_kept_as_it_was_written(rows, ending, opening):
    cells = ["one\rtwo", "plain", "one\r\ntwo\nthree\r", "\n"] * 3
    lines = [*filter(None, [opening]), "text,more", *(f'"{cell}","{cell}."' for cell in cells)]
    assert rows("a.csv", ending.join(lines)) == [(cell, {"more": f"{cell}."}) for cell in cells]

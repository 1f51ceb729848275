import csv
import io

import pandas as pd
import pytest
from saving import workbook

from jaxparse.errors import InputError
from jaxparse.io.files.labelled import read_labelled

ANSWERS = ["The room was cold and the talk ran late", "I liked the worked examples a lot"]
QUALTRICS = [
    ["StartDate", "Status", "Progress", "Q1", "Q2"],
    ["Start Date", "Response Type", "Progress", "How was it?", "Tell us more"],
    [f'{{"ImportId":"{name}"}}' for name in ["startDate", "status", "progress", "QID1", "QID2_TEXT"]],
    ["2024-03-01 10:00:00", "IP Address", "100", "Somewhat poor", ANSWERS[0]],
    ["2024-03-01 11:30:00", "IP Address", "100", "Very good", ANSWERS[1]],
]
TABLES = {
    "Qualtrics": QUALTRICS,
    "Qualtrics without ids": QUALTRICS[:2] + QUALTRICS[3:],
    "SurveyMonkey": [
        ["Respondent ID", "Start Date", "What did you think?", "Which day?"],
        ["", "", "Open-Ended Response", "Response"],
        *([101 + at, "03/01/2024 10:00:00 AM", answer, "first"] for at, answer in enumerate(ANSWERS)),
    ],
    "questions": [["id", "text"], ["Respondent", "What did you think?"], *enumerate(ANSWERS, 101)],
    "groups": [["Person", "", "Answers"], ["nr", "age", "comment"], *([7, 30, each] for each in ANSWERS)],
    "form": [
        ["Timestamp", "Your name", "Tell us about your visit"],
        ["2024/03/01 3:04:05 PM GMT+1", "Ann Lee", ANSWERS[0]],
        ["2024/03/02 9:14:00 AM GMT+1", "Bob de Vries", ANSWERS[1]],
    ],
    "two columns": [["When", "Tell us about your visit"], *(["5 March 2024", each] for each in ANSWERS)],
    "tweets": [
        [4 * at, 1467810369 + at, f"Mon Apr 06 22:19:4{at} PDT 2009", "NO_QUERY", f"user_{at}", answer]
        for at, answer in enumerate(ANSWERS)
    ],
}


_ANOTHER = "; --text-column names another"
GUESSES = {
    "Qualtrics": ["rows 1 to 3 are read as the header", f"reading texts from column 'Q2'{_ANOTHER}"],
    "Qualtrics without ids": [
        "rows 1 to 2 are read as the header",
        f"reading texts from column 'Q2'{_ANOTHER}",
    ],
    "SurveyMonkey": [
        "rows 1 to 2 are read as the header",
        f"reading texts from column 'What did you think?'{_ANOTHER}",
    ],
    "questions": ["rows 1 to 2 are read as the header"],
    "groups": ["row 2 is read as the header, and what is above it is passed over"],
    "form": [f"reading texts from column 'Tell us about your visit'{_ANOTHER}"],
    "two columns": [f"reading texts from column 'Tell us about your visit'{_ANOTHER}"],
    "tweets": [f"reading texts from column 'column_6'{_ANOTHER}"],
}


def as_csv(table):
    out = io.StringIO()
    csv.writer(out).writerows(table)
    return out.getvalue()


@pytest.mark.parametrize("export", TABLES)
def test_only_the_responses_are_read(texts, caplog, export):
    assert texts("a.csv", as_csv(TABLES[export])) == ANSWERS
    assert [message.partition("a.csv: ")[2] for message in caplog.messages] == GUESSES[export]


def test_qualtrics_in_a_workbook_or_a_pipe(texts):
    assert texts("a.xlsx", workbook(Sheet0=QUALTRICS[:2] + QUALTRICS[3:])) == ANSWERS
    assert texts("-", as_csv(QUALTRICS)) == ANSWERS


def test_any_header_row_names_a_column(rows):
    for name in ["Q1", "how was it"]:
        text, fields = rows("a.csv", as_csv(QUALTRICS), text_column=name)[0]
        assert (text, list(fields)) == ("Somewhat poor", ["StartDate", "Status", "Progress", "Q2"])


@pytest.mark.parametrize("index", [None, "nr"])
def test_two_levels_of_names_from_pandas(save, index):
    frame = pd.DataFrame({("review", "text"): ANSWERS, ("review", "stars"): [1, 5]}).rename_axis(index)
    examples, _ = read_labelled(save("a.csv", frame.to_csv()), for_training=False)
    assert (examples.texts, examples.targets.tolist()) == (ANSWERS, [0, 1])


@pytest.mark.parametrize(
    "first",
    [
        ["n/a", "unknown", "Fine"],
        ["", "", "Why so cold?"],
        ["A17", "yesterday", "Fine"],
        ["A17", "2024-01-01", "Why so cold?"],
        ["", "", "comment"],
    ],
)
def test_an_odd_first_row_is_still_data(texts, first):
    table = [["id", "day", "text"], first, *([101, "2024-01-02", each] for each in ANSWERS)]
    assert texts("a.csv", as_csv(table)) == [first[2], *ANSWERS]


def test_two_open_questions_need_a_choice(texts):
    with pytest.raises(InputError, match="columns 'Best part', 'Worst part' holds"):
        texts("a.csv", as_csv([["When", "Best part", "Worst part"], ["Mar 5, 2024 at 3:04 pm", *ANSWERS]]))

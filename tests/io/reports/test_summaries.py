"""What the page is told about labels and groups."""

import pytest
from places import CAFES

from jaxparse.errors import InputError
from jaxparse.io.reports.agreement import GivenLabels
from jaxparse.io.reports.groups import Groups


def given(**columns):
    labels = GivenLabels()
    labels.add(columns)
    found = labels.reading()
    return (found["column"], dict(found["meanings"])) if "column" in found else None


def test_labels_are_read_as_for_training_and_odd_ones_are_no_label():
    stars = ["1", "3", "5", "4", "undecided", ""]
    meanings = {"1": "negative", "3": "mixed", "5": "positive", "4": "positive"}
    assert given(id=list("123451"), stars=stars) == ("stars", meanings)
    assert given(stars=stars, label=["pos"] * 6) == ("label", {"pos": "positive"})
    assert given(stars=stars, label=["bug"] * 6) == ("stars", meanings)


def test_numbers_on_no_known_scale_give_no_agreement():
    assert given(label=list("121212")) is given(score=["120", "37", "4"]) is given(id=["1", "5"]) is None


def grouped(values, column="when", order=None):
    groups = Groups(column, date_order=order)
    days = groups.add({column: values}, len(values)) or values
    found = groups.reading()
    return [dict(found["dates"]).get(day) for day in days] if found["dates"] else None, found["note"]


@pytest.mark.parametrize(
    "written",
    [
        "2024-03-25",
        "2024-03-25T23:10:05.123+02:00",
        "2024/03/25 08:00",
        "25.03.2024",
        "3/25/24 9:05 PM",
        "March 25th, 2024",
        "25 Mar 2024",
        "Mon Mar 25 22:19:45 +0000 2024",
        "2024/03/25 09:05:07 AM GMT+1",
        "Mon Mar 25 2024 09:05:07 GMT+0100 (CET)",
        "Monday, 25 March 2024 at 09:05",
        "1711360800",
        "1711360800000",
        "20240325",
    ],
)
def test_dates_as_people_write_them(written):
    assert grouped([written, ""], "date") == (["2024-03-25", None], "")


def test_the_whole_column_decides_the_order_and_a_doubt_is_told():
    assert grouped(["03/04/2024", "03/25/2024"]) == (["2024-03-04", "2024-03-25"], "")
    dates, note = grouped(["03/04/2024", "03/05/2024"])
    assert dates == ["2024-04-03", "2024-05-03"] and "--date-order mdy" in note
    assert grouped(["3/1/2024", "3/10/2024"], order="mdy") == (["2024-03-01", "2024-03-10"], "")


def test_dates_that_cannot_be_read_are_not_grouped_in_silence():
    dates, note = grouped([f"{day} mars 2024" for day in range(1, 29)])
    assert dates is None and "not read as dates" in note


@pytest.mark.parametrize(
    "values", [["North", "2024-03-25"], ["1711360800"], ["2.1.10", "2.2.11"], ["1", "5"]]
)
def test_other_columns_are_groups(values):
    assert grouped(values) == (None, "")


def test_a_column_that_no_row_has_is_refused():
    groups = Groups("shop")
    groups.add({"branch": ["North"]}, 1)
    with pytest.raises(InputError, match=r"'shop' is not a column.*'branch'"):
        groups.reading()


def test_the_command_groups_a_page_and_nothing_else(command, tmp_path):
    parse = ("parse", "--input", CAFES, "--group-by")
    code, page, _ = command(*parse, "branch", "--group-by", "date", "--format", "html")
    assert code == 0 and '"column": "branch"' in page and '"column": "date"' in page
    code, _, message = command(*parse, "shop", "--output", tmp_path / "page.html")
    assert code == 1 and "'shop' is not a column" in message and not list(tmp_path.iterdir())
    code, _, message = command(*parse, "label", "--format", "csv")
    assert code == 2 and "--format html" in message


@pytest.mark.parametrize("column", ["id", "candidate_id", "update_count", "lifetime"])
def test_plain_numbers_are_not_suspected_of_being_dates(column):
    assert grouped(list(map(str, range(100))), column) == (None, "")


def scores(columns, impact_on=None, mapping=None):
    labels = GivenLabels(None, mapping, list(columns), impact_on)
    labels.add(columns)
    found = labels.reading()["scores"]
    return found and (found["column"], dict(found["values"]))


def test_scores_are_stars_or_numbers_up_to_ten():
    cells = {"0": 0, "7,5": 7.5, "8/10": 8, "10 - Extremely likely": 10, "★★★☆☆": 3, "4.0 out of 5 stars": 4}
    assert scores({"q1": [*cells, "99", "n/a", "5%"]}, "Q1") == ("q1", cells)
    assert scores({"label": ["0", "1"], "NPS": ["0", "9"]}) == ("NPS", {"0": 0, "9": 9})
    assert scores({"stars": ["0", "5", "1"]}, mapping={"0": "skip"}) == ("stars", {"5": 5, "1": 1})
    assert scores({"label": ["0", "1", "2"], "q1": ["1", "5", "4"]}) is None


def test_impact_on_a_column_without_scores_is_refused(command, tmp_path):
    parse = ("parse", "--input", CAFES, "--impact-on")
    code, _, message = command(*parse, "branch", "--output", tmp_path / "page.html")
    assert code == 1 and "--impact-on 'branch': it holds no stars" in message and not list(tmp_path.iterdir())
    assert command(*parse, "stars", "--format", "csv")[0] == 2

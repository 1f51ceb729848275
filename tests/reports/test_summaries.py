"""What the page is told about subjects, labels and groups."""

import pytest
from places import REVIEWS
from toy import verdict

from jaxparse.errors import InputError
from jaxparse.reports.agreement import GivenLabels
from jaxparse.reports.groups import Groups
from jaxparse.reports.subjects import subjects
from jaxparse.trees.drivers import drivers_of


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("The soup was really good tonight", ["soup"]),
        ("The waiters were slow and dull", ["waiters", "waiters"]),
        ("It is a funny, superb film", ["film", "film"]),
        ("Nice bread. Awful! Wine came later", [""]),
        ("Service not good", ["service"]),
        ("It was good", [""]),
    ],
)
def test_a_driver_is_said_of_its_subject_or_its_noun(text, expected):
    assert subjects(drivers_of(verdict(text)), text) == expected


def given(**columns):
    labels = GivenLabels()
    for cells in zip(*columns.values(), strict=True):
        labels.add(dict(zip(columns, cells, strict=True)))
    found = labels.reading()
    return found and (found["column"], dict(found["meanings"]))


def test_labels_are_read_as_for_training_and_odd_ones_are_no_label():
    stars = ["1", "3", "5", "4", "undecided", ""]
    meanings = {"1": "negative", "3": "neutral", "5": "positive", "4": "positive"}
    assert given(id=list("123451"), stars=stars) == ("stars", meanings)
    assert given(stars=stars, label=["pos"] * 6) == ("label", {"pos": "positive"})
    assert given(stars=stars, label=["bug"] * 6) == ("stars", meanings)


def test_numbers_on_no_known_scale_give_no_agreement():
    assert given(label=list("121212")) is given(score=["120", "37", "4"]) is given(id=["1", "5"]) is None


def grouped(values, column="when"):
    groups = Groups(column)
    days = [groups.add({column: value})[1] for value in values]
    found = groups.reading()
    return [dict(found["dates"]).get(day) for day in days] if "dates" in found else None, found.get("note")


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
    assert dates == ["2024-04-03", "2024-05-03"] and "month, day, year fits too" in note


@pytest.mark.parametrize(
    "values", [["North", "2024-03-25"], ["1711360800"], ["2.1.10", "2.2.11"], ["1", "5"]]
)
def test_other_columns_are_groups(values):
    assert grouped(values) == (None, None)


def test_a_column_that_no_row_has_is_refused():
    groups = Groups("shop")
    groups.add({"branch": "North"})
    with pytest.raises(InputError, match=r"'shop' is not a column.*'branch'"):
        groups.reading()


def test_the_command_groups_a_page_and_nothing_else(command, tmp_path):
    parse = ("parse", "--input", REVIEWS, "--group-by")
    code, page, _ = command(*parse, "label", "--format", "html")
    assert code == 0 and '"groups": {"column": "label"}' in page
    code, _, message = command(*parse, "shop", "--output", tmp_path / "page.html")
    assert code == 1 and "'shop' is not a column" in message and not list(tmp_path.iterdir())
    code, _, message = command(*parse, "label", "--format", "csv")
    assert code == 2 and "--format html" in message

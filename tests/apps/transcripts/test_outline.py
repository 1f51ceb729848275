import pytest

from jaxparse.apps.transcripts import outline
from jaxparse.apps.transcripts.outline import Item, align, read_outline
from jaxparse.errors import InputError

NESTED = [Item("Money", children=[Item("Budget"), Item("Salaries")]), Item("Parking")]


@pytest.mark.parametrize(
    "text",
    [
        "Money\n\tBudget\n\tSalaries\nParking",
        "# Agenda\n\n## Money\n- Budget\n- Salaries\n\n---\n## Parking\n",
        "1. Money\n1.1 Budget\n1.2 Salaries\n2. Parking",
        "1) Money\na) Budget\nb) Salaries\n2) Parking",
        "Money\n• Budget\n• Salaries\n\fParking\n\f",
        "Money\n- Budget\n- Salaries\nParking",
        "# Review\n\n**Date:** 3 May\n**Attendees:** Ann, Bo\n\n"
        "1. **Money**\n   - Budget\n   - Salaries\n2. Parking",
        "Review\nAcme Ltd\nChair: Ann\nAttendees:\n- Ann\n- Bo\n\n"
        "Agenda\n1. Money\na) Budget\nb) Salaries\n2. Parking",
        "# Review\n## Attendees\n- Ann\n- Bo\n"
        "## Agenda\n- Money\n  - Budget\n  - Salaries\n- Parking\nNext meeting: June",
        "Review\n- Datum: 3. Mai\n\n- Money\n  - Budget\n  - Salaries\n- Parking",
    ],
)
def test_ways_to_write_an_outline(tmp_path, text):
    (tmp_path / "agenda").write_text(text, "utf-8")
    assert read_outline(str(tmp_path / "agenda")) == NESTED


def test_a_remark_below_a_numbered_item_describes_it(tmp_path):
    (tmp_path / "agenda").write_text(
        "Review\n1. Money\nAnn reports on the year.\n2. Location: the new office"
    )
    items = [Item("Money", " Ann reports on the year."), Item("Location: the new office")]
    assert read_outline(str(tmp_path / "agenda")) == items


def test_an_empty_outline_is_refused(tmp_path):
    (tmp_path / "agenda.md").write_text("\n- \n")
    with pytest.raises(InputError, match=r"agenda\.md has no items"):
        read_outline(str(tmp_path / "agenda.md"))


def test_nested_items_divide_their_parent():
    texts = ["money first", "money is short", "the budget", "budgets grow", "salaries", "salaries rise"]
    paths = align(NESTED, [*texts, "now parking", "yes", "parking is full"])
    assert (
        paths
        == [("Money",)] * 2 + [("Money", "Budget")] * 2 + [("Money", "Salaries")] * 2 + [("Parking",)] * 3
    )


@pytest.mark.parametrize("method", ["cut", "monotone"])
def test_long_transcripts_are_divided_between_groups_of_turns(monkeypatch, method):
    monkeypatch.setattr(outline, "MAX_COLUMNS", 10)
    texts = ["apples"] * 12 + ["plums"] * 17
    assert outline.divide(["Apples", "Never discussed", "Plums"], texts, method) == [12, 12, 29]

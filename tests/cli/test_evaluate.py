import json

import pytest


@pytest.fixture
def evaluate(command, tmp_path):
    def run(rows, *flags):
        (tmp_path / "rows.csv").write_text("text,label\n" + rows, encoding="utf-8")
        return command("eval", "--data", tmp_path / "rows.csv", "--json", *flags)

    return run


def test_overrides_change_the_score(evaluate, command, tmp_path):
    rows, fixes = "zorp,positive\nblick,negative\n", tmp_path / "fixes.csv"
    for first, second, accuracy in [("positive", "negative", 1), ("negative", "positive", 0)]:
        fixes.write_text(f"zorp,{first}\nblick,{second}\n")
        assert json.loads(evaluate(rows, "--overrides", fixes)[1])["accuracy"] == accuracy
    code, _, message = command("eval", "sst", "--overrides", fixes)
    assert code == 2 and "give --data or --model" in message


def test_a_label_can_be_set_aside(evaluate):
    rows = "great,positive\nbad,negative\nbuy now,Irrelevant\n"
    assert "or skip" in evaluate(rows)[2]
    assert json.loads(evaluate(rows, "--labels", "irrelevant=skip")[1])["examples"] == 2


def test_another_language_gets_the_warning_that_parse_gives(evaluate):
    assert "does not know" in evaluate("Очень хороший фильм,positive\nСкучно и долго,negative\n")[2]
    assert "does not know" not in evaluate("it is very good,positive\nit is not good,negative\n")[2]

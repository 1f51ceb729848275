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


def test_three_stars_are_in_no_score(evaluate, command, tmp_path):
    rows = "superb,5\nlovely,4\nawful,1\nIt is on Monday,2\nsuperb,3\nawful,3\nterrible,3\n"
    report = json.loads(evaluate(rows)[1])
    assert report["examples"] == 4 and report["mixed"] == {"negative": 2, "neutral": 0, "positive": 1}
    assert report["macro_f1"] == pytest.approx((1 + 2 / 3) / 2)
    assert not any(report["confusion"]["neutral"].values())
    assert "has no right verdict" in command("eval", "--data", tmp_path / "rows.csv")[1]
    own = json.loads(evaluate(rows, "--labels", "3=neutral")[1])
    assert "mixed" not in own and sum(own["confusion"]["neutral"].values()) == 3


def test_texts_in_no_bundled_language_are_in_no_score(evaluate):
    unread = "Очень хороший фильм,positive\nСкучно и долго,negative\n"
    _, output, messages = evaluate(unread + "the food was very good,positive\n", "--language", "auto")
    assert (json.loads(output)["examples"], json.loads(output)["unread"]) == (1, 2) and "2 of 3" in messages
    assert "no positive or negative text is in a language" in evaluate(unread, "--language", "auto")[2]

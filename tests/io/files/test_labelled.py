import json

import numpy as np
import pandas as pd
import pytest

from jaxparse.errors import InputError
from jaxparse.io.files.labelled import read_labelled, read_labels
from jaxparse.io.files.options import FileOptions

NAN = np.nan


@pytest.fixture
def read(tmp_path):
    def read(content, name="a.csv", for_training=False, **options):
        (tmp_path / name).write_text(content, encoding="utf-8")
        return read_labelled(tmp_path / name, FileOptions(**options), for_training)

    return read


@pytest.mark.parametrize(
    ("labels", "targets"),
    [
        (["pos", " NEG ", "Neutral", "", None], [1, 0, NAN, NAN, NAN]),
        (["fresh", "rotten"], [1, 0]),
        ([True, False], [1, 0]),
        (["Positive.", "negative."], [1, 0]),
        (["1.000000000000000000e+00", "0E+00"], [1, 0]),
        (["1.0", 0, "+1"], [1, 0, 1]),
        ([-1, 1, 0], [0, 1, NAN]),
        (["__label__positive", "__label__0"], [1, 0]),
        ([1, 2, 3, 4, 5, "4,5"], [0, 0, NAN, 1, 1, 1]),
        (["1 star", "★★★★☆", "3/5", "9 out of 10"], [0, 1, NAN, 1]),
        ([0, 2, 4, 4], [0, NAN, 1, 1]),
        ([0, 2, 3, 4, 5, 5], [0, 0, NAN, 1, 1, 1]),
        ([1, 4, 5, 6, 7, 10], [0, 0, NAN, NAN, 1, 1]),
        (np.array([1, 0, NAN], np.float32), [1, 0, NAN]),
        (pd.Series([1, None, 0], index=[9, 8, 7], dtype="Int64"), [1, NAN, 0]),
        (pd.Series(["neg", "pos"], dtype="category"), [0, 1]),
    ],
)
def test_labels_as_people_write_them(labels, targets):
    np.testing.assert_array_equal(read_labels(labels)[0], targets)


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (["pos", "neg", "postive"], "row 3 .*unknown label 'postive'"),
        (["pos", "neg", 5], "row 3 .*unknown label '5'"),
        ([0, 1] * 5 + [2], "row 11 .*unknown label '2'"),
        ([0, 1] * 5 + [-1], "row 11 .*unknown label '-1'"),
        ([1, 2, 4, 5] * 3 + [7], "row 13 .*unknown label '7'"),
        (["__label__1", "__label__2"] * 5, "more than one scale.*--labels 1=negative,2=positive$"),
        ([0, 1, 2] * 5, "more than one scale.*--labels 0=negative,1=neutral,2=positive$"),
        (["joy", "anger"], r"--labels 'joy=\?,anger=\?'"),
        (np.zeros((3, 2)), "flat"),
    ],
)
def test_a_slip_or_an_ambiguous_scale_is_an_error(labels, message):
    with pytest.raises(InputError, match=message):
        read_labels(labels)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", "Review,Sentiment\nfine food,pos\n\ncold soup,neg\n"),
        ("a.csv", "id;stars;text\n1;5;fine food\n2;1;cold soup\n"),
        ("a.csv", "text,rating,label\nfine food,1,1\ncold soup,5,0\n"),
        ("a.csv", "1,fine food\n0,cold soup\n"),
        ("a.tsv", "2001\tpositive\tfine food\t\n2002\tnegative\tcold soup\t\n"),
        ("a.txt", "fine food\t1\ncold soup\t0\n"),
        ("a.txt", "__label__1 fine food\n__label__0 cold soup\n"),
        ("a.jsonl", '{"text": "fine food", "label": true}\n{"text": "cold soup", "label": false}\n'),
    ],
)
def test_columns_are_found(read, name, content):
    examples, _ = read(content, name)
    assert (examples.texts, examples.targets.tolist()) == (["fine food", "cold soup"], [1, 0])


def test_the_note_says_how_labels_were_read(read):
    assert read("text,stars\na,5\nb,3\nc,1\nd,\n,4\ne,3\n")[1] == (
        "Labels in 'stars' read as 1 to 5 stars ('5' = positive; '1' = negative; '3' = mixed). "
        "1 positive and 1 negative; 2 mixed rows, 1 row with no label, 1 row with no text set aside."
    )


def test_flags_settle_columns_and_labels(read):
    content = "text,verified,mood\na,yes,2\nb,no,1\n"
    with pytest.raises(InputError, match="--label-column"):
        read(content)
    examples, _ = read(content, label_column="mood", labels={"1": "neg", "2": "positive"})
    assert examples.targets.tolist() == [1, 0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('Title\ntext,label\n"a\nb",pos\n\nc,meh\n', "row 5: unknown label 'meh'"),
        ("text,label\n" + "a,pos\n" * 12, "only positive rows"),
        ("text,label\na,pos\nb,neg\n", "too few rows; training needs 2 positive and 2 negative"),
        ("text,label\n" + "a,pos\nb,neg\n" * 4, "at least 10, which is 2 more"),
        ("text,label\na,neutral\n", "no positive or negative rows"),
        ("text\na\n", "no labels"),
        ("text,label\n", "no texts"),
        ("", "no texts"),
    ],
)
def test_what_cannot_be_trained_on(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content, for_training=True)


def test_a_label_can_be_skipped(read, command, tmp_path):
    content = "text,label\na,Positive\nb,Irrelevant\nc,Negative\n"
    with pytest.raises(InputError, match=r"'irrelevant=\?'.* or skip"):
        read(content)
    examples, note = read(content, labels={"irrelevant": "skip"})
    assert examples.texts == ["a", "c"] and "'irrelevant' = skip" in note
    code, output, _ = command("eval", "--data", tmp_path / "a.csv", "--labels", "irrelevant=Skip", "--json")
    assert code == 0 and json.loads(output)["examples"] == 2


def test_the_hint_for_a_row_of_totals_works(read):
    content = "text,stars\n" + "a,5\nb,1\nc,4\n" * 2 + "Total,20\n"
    with pytest.raises(InputError, match=r"row 8.*a total.*--labels 20=skip"):
        read(content)
    assert read(content, labels={"20": "skip"})[0].targets.tolist() == [1, 0, 1] * 2


def test_one_row_can_be_evaluated(read):
    assert len(read("text,label\na,pos\n")[0]) == 1


def test_neutral_rows_can_be_kept(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("text,stars\na,5\nb,3\nc,1\nd,\ne,meh\n")
    examples, note = read_labelled(path, FileOptions(labels={"meh": "neutral"}), False, keep_neutral=True)
    assert (examples.texts, examples.targets.tolist()) == (["a", "b", "c", "e"], [1, 0.5, 0, 0.5])
    assert note.endswith("1 positive, 1 negative, 1 neutral and 1 mixed; 1 row with no label set aside.")
    targets = read_labels(["pos", "neutral", None, "neg"], keep_neutral=True).targets
    np.testing.assert_array_equal(targets, [1, 0.5, NAN, 0])


def test_neutral_rows_are_no_class_to_train_on(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("text,label\n" + "a,pos\nb,neutral\n" * 12)
    with pytest.raises(InputError, match="only positive rows"):
        read_labelled(path, keep_neutral=True)


def test_neutral_rows_count_towards_the_fewest_rows(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("text,label\n" + "a,pos\nb,neutral\nc,neg\n" * 3 + "d,pos\n")
    assert len(read_labelled(path, keep_neutral=True)[0]) == 10


@pytest.mark.parametrize(
    ("labels", "mapping", "is_mixed"),
    [
        ([1, 3, 5, 5], None, True),
        ([0, 2, 4, 4], None, True),
        ([1, 6, 9, 10], None, True),
        (["1 star", "★★★☆☆", "5/5", "5/5"], None, True),
        (["neg", "Mixed", "pos", "pos"], None, True),
        (["neg", "meh", "pos", "pos"], {"meh": "mixed"}, True),
        (["差评", "中评", "好评", "好評"], None, True),
        (["一星", "3星", "五星", "4颗星"], None, True),
        (["1 Stern", "3 von 5 Sternen", "4 étoiles", "5 su 5"], None, True),
        (["très négatif", "MITIGE", "Positif", "oui"], None, True),
        (["neg", "neutral", "pos", "pos"], None, False),
        ([-1, 0, 1, 1], None, False),
        ([1, 3, 5, 5], {"3": "neutral"}, False),
        (["negativ", "neutral", "sehr positiv", "ja"], None, False),
        (["Negativo", "Neutro", "muy positiva", "Sí"], None, False),
        (["não", "neutra", "muito bom", "sim"], None, False),
        (["负面", "中性", "非常积极", "是"], None, False),
    ],
)
def test_the_middle_of_a_rating_is_mixed_and_a_files_own_neutral_is_not(labels, mapping, is_mixed):
    read = read_labels(labels, mapping, keep_neutral=True)
    assert read.targets.tolist() == [0, 0.5, 1, 1]
    assert read.is_mixed.tolist() == [False, is_mixed, False, False]


def test_a_number_given_another_meaning_leaves_the_rest_of_its_scale_unknown():
    with pytest.raises(InputError, match="unknown label '1'"):
        read_labels([1, 3, 5, 5], {"3": "positive"})

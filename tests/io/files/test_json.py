import json
import tracemalloc

import pandas as pd
import pytest

from jaxparse.errors import InputError
from jaxparse.io.files import json_values
from jaxparse.io.files.labelled import read_labelled
from jaxparse.io.files.options import FileOptions
from jaxparse.io.files.tables import read_texts

TEXTS = ["Lovely café mug", 'The "lid" leaks,\nsadly', "Does the job"]
RECORDS = [{"id": number, "text": text} for number, text in enumerate(TEXTS)]
FRAME = pd.DataFrame(RECORDS)
UNNAMED = pd.DataFrame({"nr": [7, 8, 9], "meinung": TEXTS}, index=["a", "b", "c"])

DOCUMENTS = {
    "array": RECORDS,
    "strings": TEXTS,
    "wrapped": {"count": 3, "reviews": RECORDS},
    "wrapped strings": {"reviews": TEXTS},
    "service": {"message": "Fetched without error", "errors": [], "data": {"items": RECORDS}},
    "with users": {
        "includes": {"users": [{"name": "Ann Lee"}], "tweets": [{"text": "a b"}]},
        "data": RECORDS,
    },
    "nested": [{"data": record, "user": {"name": "Ann Lee"}} for record in RECORDS],
    "search": {"hits": {"total": 3, "hits": [{"_id": "a", "_source": record} for record in RECORDS]}},
    "feed": {"feed": {"entry": [{"title": {"label": "A title"}, "content": {"label": t}} for t in TEXTS]}},
    "by product": [{"name": "Blue mug", "reviews": RECORDS[:2]}, {"name": "Red pan", "reviews": RECORDS[2:]}],
    "pages": [RECORDS[:2], RECORDS[2:]],
    "by id": {f"r{record['id']}": record for record in RECORDS},
    "by name": dict(zip(["ann", "bob", "cy"], RECORDS, strict=True)),
    "lists": FRAME.to_dict("list"),
    "rows": [["id", "text"], *FRAME.values.tolist()],
    "series": json.loads(FRAME.text.to_json()),
    **{
        f"{kind} {orient}": json.loads(frame.to_json(orient=orient))
        for kind, frame in [("pandas", FRAME), ("unnamed", UNNAMED)]
        for orient in ["columns", "index", "split", "table", "values", "records"]
    },
}


@pytest.fixture(params=["one block", "tiny blocks"])
def either_way(request, monkeypatch):
    if request.param == "tiny blocks":
        monkeypatch.setattr(json_values, "BLOCK_CHARACTERS", 3)


@pytest.mark.parametrize("shape", DOCUMENTS)
def test_each_shape_gives_the_same_texts(texts, either_way, shape):
    assert texts("a.json", json.dumps(DOCUMENTS[shape])) == TEXTS
    assert texts("-", json.dumps(DOCUMENTS[shape], indent=2, ensure_ascii=False).encode("utf-16")) == TEXTS


@pytest.mark.parametrize(
    "content",
    [
        "\n".join(json.dumps(record, indent=1) for record in RECORDS),
        "".join(map(json.dumps, RECORDS)),
        json.dumps([record | {"stars": float("nan"), "big": 10**30, "cut": "\ude00"} for record in RECORDS]),
        "".join(json.dumps({"data": record}) + "\n" for record in RECORDS),
        json.dumps({"data": RECORDS[:1]}) + "\n" + json.dumps({"data": RECORDS[1:]}),
    ],
    ids=["jq", "joined", "lax", "nested lines", "a page a line"],
)
def test_json_as_programs_write_it(texts, either_way, content):
    assert texts("a.json", content) == TEXTS


@pytest.mark.parametrize(
    "record",
    [
        {"data": {"text": "Lovely mug"}},
        {"text": "Lovely mug", "hashtags": [{"text": "mugs and cups"}]},
        {"message": "Lovely mug", "tags": ["blue glaze"]},
        {"title": "Lovely mug", "tags": ["blue glaze"], "user": {"name": "ann of leeds"}},
        {"body": "Lovely mug", "parent": {"text": "Any good?"}},
        {"review": {"text": "Lovely mug", "id": 1}, "user": {"id": 2, "name": "Ann Lee"}},
    ],
)
def test_one_record_alone_or_on_each_line(texts, either_way, record):
    assert texts("a.json", json.dumps(record, indent=1)) == ["Lovely mug"]
    assert texts("a.jsonl", (json.dumps(record) + "\n") * 2) == ["Lovely mug"] * 2


def test_other_values_are_kept(rows):
    assert rows("a.json", '[{"id": 1, "data": {"text": "a", "lang": "en"}}, {"id": 2}]') == [
        ("a", {"id": 1, "data": {"lang": "en"}}),
        ("", {"id": 2}),
    ]
    assert rows("a.json", UNNAMED.to_json())[0] == (TEXTS[0], {"key": "a", "nr": 7})
    assert rows("a.json", json.dumps(DOCUMENTS["by product"]))[2][1] == {
        "name": "Red pan",
        "reviews": {"id": 2},
    }


def test_doubt_is_settled_by_a_dotted_name(texts, either_way):
    lines = '{"ask": {"text": "a b"}, "reply": {"text": "c d"}}\n' * 2
    with pytest.raises(InputError, match=r"'ask.text', 'reply.text'.*--text-column"):
        texts("a.jsonl", lines)
    assert texts("a.jsonl", lines, text_column="reply.text") == ["c d"] * 2
    document = json.dumps({"train": RECORDS, "test": RECORDS[:1]})
    with pytest.raises(InputError, match=r"'train', 'test'.*--text-column"):
        texts("a.json", document)
    assert texts("a.json", document, text_column="test") == TEXTS[:1]
    assert texts("a.json", document, text_column="train.text") == TEXTS


@pytest.mark.parametrize(
    "content",
    [
        [{"review": {"body": "fine food", "rating": 5}}, {"review": {"body": "cold soup", "rating": 1}}],
        [{"text": t, "gold": {"label": s}} for t, s in [("fine food", "pos"), ("cold soup", "neg")]],
        {"positive": ["fine food"], "negative": ["cold soup"]},
        {"text": ["fine food", "cold soup"], "label": [1, 0]},
        [["fine food", "pos"], ["cold soup", "neg"]],
        [
            {"text": "fine food", "label": ["pos"]},
            {"text": "cold soup", "label": ["neg"]},
            {"text": "a", "label": []},
        ],
        [
            {"content": {"label": t}, "im:rating": {"label": s}}
            for t, s in [("fine food", "5"), ("cold soup", "1")]
        ],
    ],
)
def test_labels_are_found(save, content):
    examples, _ = read_labelled(save("a.json", json.dumps(content)), for_training=False)
    assert (examples.texts, examples.targets.tolist()) == (["fine food", "cold soup"], [1, 0])


@pytest.mark.parametrize(
    "cut",
    [
        {"text": "So about…", "extended_tweet": {"full_text": "So about that mug: awful"}},
        {"text": "So about", "note_tweet": {"text": "So about that mug: awful"}},
        {"text": "RT @ann: So about…", "retweeted_status": {"full_text": "So about that mug: awful"}},
        {"text": "So about that...", "details": {"long": "So about that mug: awful"}},
    ],
)
def test_a_cut_text_is_read_whole(texts, caplog, cut):
    lines = json.dumps({"text": "Short..."}) + "\n" + json.dumps(cut)
    assert texts("a.jsonl", lines) == ["Short...", "So about that mug: awful"]
    assert "cut short" in caplog.text
    assert texts("a.csv", pd.json_normalize([cut]).to_csv()) == ["So about that mug: awful"]
    assert texts("a.jsonl", lines, text_column="text")[1] == cut["text"]


AWKWARD = {
    "an empty key": lambda records: {"": records},
    "a dotted key": lambda records: {"a.b": records, "a": {"b": [1, 2]}},
    "a key named item": lambda records: {"item": {"item": records, "n": 1}},
    "a repeated key": lambda records: json.dumps({"data": 1, "x": records}).replace('"x"', '"data"'),
    "after a long list": lambda records: {"ids": list(range(len(records) + 1)), "data": records},
    "lists of two lengths": lambda records: {
        "n": [1] * (len(records) + 1),
        "texts": [r["text"] for r in records],
    },
    "by id": lambda records: {"": {f"r{number}": record for number, record in enumerate(records)}},
    "by class": lambda records: {"positive": records},
    "by column": lambda records: {key: dict(enumerate(r[key] for r in records)) for key in records[0]},
}


@pytest.mark.parametrize("times", [1, 600])
@pytest.mark.parametrize("shape", AWKWARD)
def test_size_changes_nothing(texts, shape, times):
    written = ["cut \ud83d here", "\ude00 cut too", "long " * 800] * times
    document = AWKWARD[shape]([{"text": text, "stars": float("nan")} for text in written])
    assert texts("a.json", document if isinstance(document, str) else json.dumps(document)) == written


def task(text, *annotations):
    """As Label Studio exports it. Each annotation is the values that one person gave."""
    marks = [
        {"id": 1, "result": [{"type": "choices", "value": value} for value in each]} for each in annotations
    ]
    guess = [{"result": [{"value": {"choices": ["Neutral"]}}]}]
    return {"id": 1, "annotations": marks, "predictions": guess, "data": {"text": text}, "meta": {}}


@pytest.mark.parametrize(
    "column",
    [
        None,
        "annotations.result.value.choices",
        "annotations[*].result[].value.choices[0]",
        "annotations.-1.result.value.choices",
    ],
)
def test_a_label_studio_export(save, column):
    span, topic = {"text": "food", "labels": ["Dish"]}, {"choices": ["Price"]}
    tasks = [
        task("fine food", [span, topic, {"choices": ["Positive"]}]),
        task("not yet seen"),
        task("cold soup", [], [{"choices": ["Negative"]}]),
    ]
    examples, note = read_labelled(save("a.json", json.dumps(tasks)), FileOptions(label_column=column), False)
    assert (examples.texts, examples.targets.tolist()) == (["fine food", "cold soup"], [1, 0])
    assert note.endswith("1 row with no label set aside.")


def test_of_labels_that_differ_the_first_is_read_unless_a_path_picks_another(save):
    path = save("a.json", json.dumps([task("fine food", [{"choices": ["pos"]}], [{"choices": ["neg"]}])]))
    examples, note = read_labelled(path, for_training=False)
    assert examples.targets.tolist() == [1] and "differ in 1 row" in note
    second = FileOptions(label_column="annotations[1].result[0].value.choices[0]")
    assert read_labelled(path, second, False)[0].targets.tolist() == [0]


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        ("chat.turns.says", ["a", "b", "c"]),
        ("chat[].turns[].says", ["a", "b", "c"]),
        ("chat[0].turns[1].says", ["b", ""]),
        ("chat.0.turns.-1.says", ["b", "c"]),
        ("chat.turns.0.says", ["a", "c"]),
        ("data.chat.0.turns.0.says", ["a", "c"]),
    ],
)
def test_a_path_leads_through_lists(texts, column, expected):
    chats = [{"id": 1, "chat": [{"turns": [{"says": each} for each in turns]}]} for turns in ("ab", "c")]
    assert texts("a.json", json.dumps({"data": chats}), text_column=column) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('[\n{"text": "a"},\n{"text": }]', "line 3, character 10"),
        ("[1, 2]", "record 1 is neither"),
        ("[" * 100_000, "nested more than 200"),
        ("[" * 300 + "]" * 300, "nested more than 200"),
        ('{"text": "a"}\n{"a":' + "[" * 300 + "]" * 300 + "}", "row 2.*nested more than 200"),
    ],
    ids=range(5),
)
def test_a_fault_names_its_cause(texts, either_way, content, message):
    with pytest.raises(InputError, match=message):
        texts("a.json", content)


def test_what_cannot_stream_has_a_limit(texts, monkeypatch):
    monkeypatch.setattr(json_values, "MAX_VALUE_CHARACTERS", 90)
    assert texts("a.json", json.dumps(RECORDS)) == TEXTS
    with pytest.raises(InputError, match=r"loaded whole.*JSON Lines"):
        texts("a.json", FRAME.to_json())


def test_memory_is_flat(save):
    path = save("a.json", json.dumps({"reviews": [{"text": "word " * 400}] * 20_000}))
    tracemalloc.start()
    count = sum(1 for _ in read_texts(path))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 20_000 and peak < path.stat().st_size / 4

import json

import pytest

from jaxparse.errors import InputError
from jaxparse.evaluate.datasets.annotations import read_annotated, read_tagged
from jaxparse.evaluate.datasets.catalogue import load_annotated, names
from jaxparse.text.examples import text_key

TEXT = "We adore the café ."
GRAPH = {
    "text": TEXT,
    "opinions": [
        {
            "Source": [["We"], ["0:2"]],
            "Target": [["café"], ["13:17"]],
            "Polar_expression": [["adore"], ["3:8"]],
            "Polarity": "Positive",
        }
    ],
}
TERM = '<aspectTerm term="café" polarity="positive" from="13" to="17"/>'
FILES = {
    "json": json.dumps([GRAPH], indent=1, ensure_ascii=False),
    "jsonl": json.dumps(GRAPH) + "\n\n",
    "xml": '<?xml version="1.0" encoding="UTF-8"?>\n'
    f"<sentences><sentence><text>{TEXT}</text>\n<aspectTerms>{TERM}</aspectTerms></sentence></sentences>",
    "triplets": f"{TEXT}####[([3], [1], 'POS')]\n\n",
    "features": f"* A heading\n[t]a title\nCafé[+2], price[-1][u], staff[+1]##{TEXT} \n",
}


def words(text, spans):
    return [text[start:end] for start, end in spans]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("form", FILES)
def test_each_format_however_it_was_saved(tmp_path, form, encoding):
    (tmp_path / "file").write_bytes(FILES[form].replace("\n", "\r\n").encode(encoding))
    [text] = read_annotated(tmp_path / "file")
    [opinion] = text.opinions
    assert (text.text, words(TEXT, opinion.target), opinion.label) == (TEXT, ["café"], "positive")
    expected = {"target": ["café"], "expression": ["adore"], "holder": ["We"]}
    marked = 3 if "json" in form else 2 if form == "triplets" else 1
    assert {role: words(TEXT, x) for role, x in text.spans.items()} == dict(list(expected.items())[:marked])


@pytest.mark.parametrize("saved_as", ["gbk", "utf-8"])
def test_xml_that_declares_its_encoding(tmp_path, saved_as):
    (tmp_path / "file").write_bytes(FILES["xml"].replace("UTF-8", "GBK").encode(saved_as))
    assert read_annotated(tmp_path / "file")[0].text == TEXT


def test_features_are_found_despite_plurals_hyphens_and_slips(tmp_path):
    (tmp_path / "file").write_text(
        "auto focus{+1], lens[-3[cs], use[+]#The auto-focus and lenses amuse\na[+1]##b"
    )
    text = read_annotated(tmp_path / "file")[0]
    found = [(*words(text.text, opinion.target), opinion.label) for opinion in text.opinions]
    assert found == [("auto-focus", "positive"), ("lenses", "negative")]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no opinions in a known format"),
        ("text,label\ngood,1", "no opinions in a known format"),
        (FILES["json"][:-9], "the JSON"),
        (FILES["json"].replace("13:17", "13:99"), "sentence 1: the offsets 13:99"),
        (FILES["json"].replace("Positive", "Happy"), "'Happy' is none of"),
        (FILES["json"].replace("Source", "Holder"), "lacks 'Source'"),
        (FILES["json"].replace("13:17", "12:16"), "hold ' caf', and not 'café'"),
        (FILES["xml"].replace('"17"', '"16"'), "hold 'caf', and not 'café'"),
        (FILES["triplets"].replace("'POS'", "POS"), "line 1: expected triplets such as"),
        (FILES["xml"][:-3], "the XML"),
        (FILES["triplets"] + "a####[([1], [0], 'POS')]", r"line 3: the tokens \[1\]"),
        (FILES["triplets"] + "no triplets", "line 3"),
    ],
)
def test_a_fault_is_named(tmp_path, content, message):
    (tmp_path / "file").write_text(content, "utf-8")
    with pytest.raises(InputError, match=message):
        read_annotated(tmp_path / "file")


def test_tagged_tokens(tmp_path):
    (tmp_path / "file").write_text("They\tPRP\tO\nfear\tVB\tB\nmost\tRB\tI\nhope\tNN\tB\n\n\nAlas\tUH\tI")
    found = [(text, words(text, spans)) for text, spans in read_tagged(tmp_path / "file")]
    assert found == [("They fear most hope", ["fear most", "hope"]), ("Alas", ["Alas"])]


def test_a_missing_data_set_says_what_to_put_where(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    with pytest.raises(InputError, match=r"14res/train_triplets\.txt.* in .*aste-v2"):
        load_annotated("aste-v2/14res", tmp_path)


# Test sentences, and opinions in them, as the data sets' papers count them.
PUBLISHED = {
    "aste-v2/14res": (492, 994),
    "aste-v2/14lap": (328, 543),
    "semeval14/restaurants": (800, 1134),
    "semeval14/laptops": (800, 654),
    "opener-en": (499, 865),
}


@pytest.mark.parametrize("name", names("opinions"))
def test_the_real_data_sets(real_data, name):
    splits = load_annotated(name, real_data)
    assert len(splits) == {"hu-liu": 2, "mpqa-expressions": 10, "emotion-stimulus": 5}.get(name, 1)
    for train, dev, test in splits[:2]:
        assert train and dev and test
        assert {text_key(x.text) for x in train}.isdisjoint(text_key(x.text) for x in dev + test)
    if name in PUBLISHED:
        assert (len(splits[0].test), sum(len(x.opinions) for x in splits[0].test)) == PUBLISHED[name]
    if name == "emotion-stimulus":
        assert len({x.text for split in splits for x in split.test}) == 820
        assert not any("<" in x.text for split in splits for x in split.test)
    if name == "mpqa-expressions":
        assert sum(len(split.test) for split in splits) + len(splits[0].dev) == 11_111

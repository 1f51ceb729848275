import os
from pathlib import Path

import pytest

from jaxparse.errors import InputError
from jaxparse.evaluate.datasets import catalogue
from jaxparse.evaluate.datasets.catalogue import load_splits, locate

REAL_DATA = os.environ.get("JAXPARSE_DATA")


@pytest.fixture(autouse=True)
def no_downloads(tmp_path, monkeypatch):
    monkeypatch.delenv("JAXPARSE_DATA", raising=False)
    for name, entry in catalogue.DATA_SETS.items():
        monkeypatch.setitem(catalogue.DATA_SETS, name, entry._replace(archive=None))
    monkeypatch.setattr(catalogue.platformdirs, "user_cache_path", lambda *_, **__: tmp_path / "cache")


def write(root, name, *contents):
    (root / name).mkdir(parents=True)
    for file, content in zip(catalogue.DATA_SETS[name].files, contents, strict=False):
        (root / name / file).write_bytes(content)
    return root / name


def real(name):
    if not REAL_DATA or not Path(REAL_DATA, name).is_dir():
        pytest.skip(f"needs JAXPARSE_DATA set to a folder with {name}/ in it")
    return load_splits(name, Path(REAL_DATA))


def test_the_argument_comes_before_the_environment_and_that_before_the_cache(tmp_path, monkeypatch):
    cached, set_up, given = (write(tmp_path / root, "mpqa", b"a", b"b") for root in ("cache/data", "a", "b"))
    assert locate("mpqa") == locate("mpqa", tmp_path / "empty") == cached
    monkeypatch.setenv("JAXPARSE_DATA", str(set_up.parent))
    assert locate("mpqa") == set_up
    assert locate("mpqa", given.parent) == given


def test_a_missing_file_is_named_with_its_place(tmp_path):
    folder = write(tmp_path, "mpqa", b"a")
    with pytest.raises(InputError, match="no official download") as caught:
        locate("mpqa", tmp_path)
    assert f"Put mpqa.pos in {folder}" in str(caught.value)


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(InputError, match="sst, pl05, mpqa, cr, rt-critics, chinese"):
        load_splits("imdb")


def test_sst_trains_on_phrases_and_tests_on_sentences(tmp_path):
    write(tmp_path, "sst", b"(1 (2 not) (3 fun))", b"(3 (2 so) (3 fun))", b"(0 (2 so) (1 dull))\n(2 so)")
    [split] = load_splits("sst", tmp_path)
    assert (split.train.texts, split.dev.texts, split.test.texts) == (
        ["not fun", "fun"],
        ["so fun"],
        ["so dull"],
    )
    assert load_splits("sst", tmp_path, graded=True)[0].train.texts == ["not fun", "not", "fun"]


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: text.encode("cp1252"),
        lambda text: text.encode("utf-8"),
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("cp1252").decode("latin-1").encode("utf-8"),
    ],
    ids=["as published", "utf-8", "bom and crlf", "utf-16", "converted as latin-1"],
)
def test_pl05_reads_the_same_however_it_was_saved(tmp_path, encode):
    negative, positive = ([f"{word} … a café’s {i}" for i in range(10)] for word in ("dull", "fun"))
    write(tmp_path, "pl05", *(encode(" \n".join(texts) + "\n\n") for texts in (negative, positive)))
    tests = [split.test for split in load_splits("pl05", tmp_path)]
    assert [test.targets.tolist() for test in tests] == [[0, 1]] * 10
    assert sorted(test.texts[0] for test in tests) == negative
    assert sorted(test.texts[1] for test in tests) == positive


def test_quotes_in_rt_critics_are_part_of_the_text(tmp_path):
    table = 'label\ttext\r\nnegative\t"Dull\r\npositive\tFun", I say\r\n'.encode("utf-8-sig")
    write(tmp_path, "rt-critics", table, table, table)
    [split] = load_splits("rt-critics", tmp_path)
    assert (split.test.texts, split.test.targets.tolist()) == (['"Dull', 'Fun", I say'], [0, 1])


def test_chinese_duplicates_stay_in_one_part(tmp_path):
    rows = "".join(f'{i % 2},"第{i % 50}单,还行"\n' for i in range(100))
    write(tmp_path, "chinese", f"label,review\n{rows}".encode())
    [split] = load_splits("chinese", tmp_path)
    parts = split.train, split.dev, split.test
    assert sum(map(len, parts)) == 100 and all(map(len, parts))
    assert sum(len(set(part.texts)) for part in parts) == 50


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "line 1: expected the header"),
        (b"1,fun\n", "line 1: expected the header"),
        (b"label,review\n", "no texts"),
        (b"label,review\n1,fun\n2,dull\n", "line 3: the label '2'"),
        (b"label,review\n1,fun,dull\n", "line 2: .* 3 columns"),
        (b'label,review\n1,"fun\n0,dull\n', "unexpected end of data"),
        ("label,review\n1,还行\n".encode("gbk"), "UTF-8"),
    ],
)
def test_a_damaged_table_names_the_cause(tmp_path, content, cause):
    write(tmp_path, "chinese", content)
    with pytest.raises(InputError, match=cause):
        load_splits("chinese", tmp_path)


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("sst", (98_794, 872, 1_821)),
        ("rt-critics", (82_799, 3_000, 5_000)),
        ("chinese", (9_589, 1_199, 1_199)),
    ],
)
def test_sizes_of_the_real_parts(name, sizes):
    [split] = real(name)
    assert (len(split.train), len(split.dev), len(split.test)) == sizes


@pytest.mark.parametrize(("name", "positive", "negative"), [("pl05", 5_331, 5_331), ("mpqa", 3_311, 7_292)])
def test_sizes_of_the_real_folds(name, positive, negative):
    tests = [split.test for split in real(name)]
    assert len(tests) == 10
    assert sum(test.targets.sum() for test in tests) == positive
    assert sum(map(len, tests)) == positive + negative


def test_tweets_train_on_the_development_part_unless_it_is_tested(tmp_path):
    write(
        tmp_path,
        "tweets",
        b"1\tpositive\tfun\\u002c yes\r\n\r\n",
        b"2\tneutral\tat 5\t\n",
        b"3\tnegative\tno\n",
    )
    [final], [choosing] = (load_splits(name, tmp_path) for name in ("tweets", "tweets/dev"))
    assert (final.train.texts, final.train.targets.tolist()) == (["fun, yes", "at 5"], [1, 0.5])
    assert (final.test.texts, choosing.train.texts, choosing.test.texts) == (["no"], ["fun, yes"], ["at 5"])
    (tmp_path / "tweets" / "twitter-2013test-A.tsv").write_text("3\tnegative\tno\n4\tno label\n")
    with pytest.raises(InputError, match="line 2"):
        load_splits("tweets", tmp_path)

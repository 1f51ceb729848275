import pytest

from jaxparse.errors import InputError
from jaxparse.evaluate.datasets import sst

TREES = (
    "(1 (2 -LRB-) (1 (2 not) (4 superb)))\n(2 (2 2\N{NO-BREAK SPACE}1\\/2) (2 cafés))\n(3 (0 dire) (3 fun))\n"
)


@pytest.fixture
def trees(tmp_path):
    path = tmp_path / "trees.txt"
    path.write_text(TREES, "utf-8")
    return sst.read_trees(path)


def test_spans_list_every_node_parents_first(trees):
    assert [(start, end, node.label, node.text) for start, end, node in trees[0].spans()] == [
        (0, 3, 1, "-LRB- not superb"),
        (0, 1, 2, "-LRB-"),
        (1, 3, 1, "not superb"),
        (1, 2, 2, "not"),
        (2, 3, 4, "superb"),
    ]


def test_a_no_break_space_stays_inside_its_word(trees):
    assert trees[1].words == ("2\N{NO-BREAK SPACE}1\\/2", "cafés")
    assert sst.parse_tree("(2 (2 2 1\\/2) (2 cafés))") == trees[1]


def test_sentences_are_binary(trees):
    examples = sst.sentences(trees)
    assert examples.texts == ["-LRB- not superb", "dire fun"]
    assert examples.targets.tolist() == [0, 1]


def test_phrases_are_grouped_by_sentence(trees):
    examples = sst.phrases(trees, graded=False)
    assert examples.texts == ["-LRB- not superb", "not superb", "superb", "dire fun", "dire", "fun"]
    assert examples.targets.tolist() == [0, 0, 1, 1, 0, 1]
    assert examples.groups.tolist() == [0, 0, 0, 2, 2, 2]


def test_graded_phrases_keep_the_neutral_ones(trees):
    expected = [0.15, 0.5, 0.15, 0.5, 1, 0.5, 0.5, 0.5, 0.85, 0, 0.85]
    assert sst.phrases(trees, graded=True).targets.tolist() == pytest.approx(expected)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\r\n", "\r", "\n\n"])
def test_a_file_saved_again_reads_the_same(trees, tmp_path, encoding, newline):
    path = tmp_path / "again.txt"
    path.write_bytes(TREES.replace("\n", newline).encode(encoding))
    assert sst.read_trees(path) == trees


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("(3 (2 a) (3 b)", "before its brackets close"),
        ("(3 a))", "after the end"),
        ("(5 a)", "label from 0 to 4"),
        ("(NP a)", "label from 0 to 4"),
        ("(3 a (2 b))", "either a word or other nodes"),
        ("(3)", "either a word or other nodes"),
        ("plain words", "to start a tree"),
    ],
)
def test_a_malformed_tree_is_named_by_line(tmp_path, line, cause):
    path = tmp_path / "trees.txt"
    path.write_text(f"(3 fine)\n{line}\n")
    with pytest.raises(InputError, match=f"trees.txt, line 2: .*{cause}"):
        sst.read_trees(path)


@pytest.mark.parametrize(
    ("content", "cause"), [(None, "cannot read"), (b"\n", "no trees"), (b"(3 \x81)", "UTF-8")]
)
def test_an_unusable_file_is_an_input_error(tmp_path, content, cause):
    path = tmp_path / "trees.txt"
    if content:
        path.write_bytes(content)
    with pytest.raises(InputError, match=cause):
        sst.read_trees(path)

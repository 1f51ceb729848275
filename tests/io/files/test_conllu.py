import random
from contextlib import suppress

import pytest

from jaxparse.errors import InputError
from jaxparse.evaluate.datasets.conllu import read_treebank

TREE = "# text = Café shut\n1\tCafé\t_\tNOUN\t_\t_\t2\tnsubj\t_\t_\n2\tshut\t_\tVERB\t_\t_\t0\troot\t_\t_\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_file_is_read_however_it_was_saved(tmp_path, encoding, end):
    (tmp_path / "a.conllu").write_bytes(f"\n{TREE}\n \n{TREE}".rstrip().replace("\n", end).encode(encoding))
    trees = read_treebank(tmp_path / "a.conllu")
    assert [[(word.text, word.head) for word in tree] for tree in trees] == [[("Café", 2), ("shut", 0)]] * 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TREE + TREE, "line 5: expected word 3, or a blank line"),
        (TREE.replace("\t", " "), "line 2: .* tabs"),
        (TREE.replace("\t2\t", "\t7\t"), "line 1: a HEAD"),
        ("# nothing\n", "no sentences"),
    ],
)
def test_a_fault_is_named(tmp_path, content, message):
    (tmp_path / "a.conllu").write_text(content, "utf-8")
    with pytest.raises(InputError, match=message):
        read_treebank(tmp_path / "a.conllu")


def test_only_an_input_error_comes_out_of_a_damaged_file(tmp_path):
    rng, read = random.Random(0), 0
    for _ in range(300):
        at = rng.randrange(len(TREE))
        junk = rng.choice(["\t", "\n", "", "_", "-", "²", "٣", "9" * 5000, "\0", "#"])
        (tmp_path / "a.conllu").write_text(TREE[:at] + junk + TREE[at + rng.randint(0, 2) :], "utf-8")
        with suppress(InputError):
            read += len(read_treebank(tmp_path / "a.conllu"))
    assert 30 < read < 270

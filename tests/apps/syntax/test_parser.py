"""Training and using a dependency parser, over a tiny encoder."""

import json
import pickle
from itertools import product

import conllu
import pytest
from places import FIXTURES
from tiny_encoder import BLAME, NOUNS, PRAISE

pytest.importorskip("flax", reason="needs the neural extra")

import jaxparse
from jaxparse.apps.syntax import head, metrics
from jaxparse.cli.main import main
from jaxparse.trees.dependencies import Word, from_root

GIVEN = """# text = It's  odd
1-2\tIt's\t_\t_\t_\t_\t_\t_\t_\t_
1\tIt\tit\t_\tPRP\t_\t_\t_\t_\t_
2\t's\tbe\t_\tVBZ\t_\t_\t_\t_\t_
2.1\tis\tbe\t_\t_\t_\t_\t_\t2:dep\t_
3\todd\todd\t_\tJJ\tDegree=Pos\t_\t_\t_\tSpaceAfter=No
"""


def treebank():
    """Its Chinese words are also of several characters, for a head that segments."""
    for noun, word, very in product([*NOUNS, "饭店"], [*PRAISE, *BLAME], (0, 1)):
        rows = [
            ("the", "DET", 2, "det"),
            (noun, "NOUN", 4 + very, "nsubj"),
            (",", "PUNCT", 4 + very, "punct"),
        ]
        rows += [("very", "ADV", 5, "advmod")] * very + [(word, "ADJ", 0, "root")]
        yield "".join(
            f"{n}\t{x}\t_\t{tag}\t_\t_\t{h}\t{rel}\t_\t_\n" for n, (x, tag, h, rel) in enumerate(rows, 1)
        )


@pytest.fixture(scope="module")
def folder(tiny_bert, tmp_path_factory):
    folder = tmp_path_factory.mktemp("syntax")
    (folder / "trees.conllu").write_text("\n".join(treebank()), "utf-8")
    settings = [f"encoder.model={tiny_bert}", "encoder.epochs=25", "encoder.batch_tokens=128"]
    settings += ["syntax.hidden=8", "syntax.max_segment=2", "syntax.dropout=0", "encoder.learning_rate=0.01"]
    arguments = ["train", "syntax", "--data", folder / "trees.conllu", "--out", folder]
    assert main([*map(str, arguments), *(f"--set={each}" for each in settings)]) == 0
    return folder


def test_it_learns_words_tags_and_trees(folder, command):
    report = json.loads(
        command("eval", "syntax", "--data", folder / "trees.conllu", "--model", folder, "--json")[1]
    )
    assert report["accuracy"] > 0.95
    analyser = pickle.loads(pickle.dumps(jaxparse.load_syntax(folder)))
    found = analyser.parse("the 饭店, very good")
    assert [(x.text, x.upos, x.head) for x in found.sentences[0]][:2] == [
        ("the", "DET", 2),
        ("饭店", "NOUN", 5),
    ]
    assert [x.text for x in found.phrases().sentences[0]] == ["the 饭店", ",", "very good"]
    assert [x.sentences for x in analyser.parse(["", None, " \n"])] == [()] * 3
    assert "dependency parser" in command("parse", "good", "--model", folder)[2]


def test_given_words_and_their_other_columns_are_kept(folder, command, tmp_path):
    (tmp_path / "in.conllu").write_bytes(GIVEN.replace("\n", "\r\n").encode("utf-8-sig"))
    code, out, _ = command(
        "syntax", "--input", tmp_path / "in.conllu", "--model", folder, "--format", "conllu"
    )
    [before], [after] = conllu.parse(GIVEN), conllu.parse(out)
    assert code == 0 and after.metadata == before.metadata and len(after.to_tree().serialize()) > 0
    for old, new in zip(before, after, strict=True):
        changed = {key for key in old if old[key] != new[key]}
        assert changed == ({"upos", "head", "deprel"} if isinstance(old["id"], int) else set())


def test_a_sentence_that_is_too_long_is_still_one_tree(folder):
    words = ["soup", "good", ","] * 100 + ["x" * 500, "好" * 300, " "]
    [sentence] = jaxparse.load_syntax(folder).parse_words([words])[0].sentences
    assert [word.text for word in sentence] == words
    assert len({from_root(sentence, index)[0] for index in range(len(words))}) == 1


def test_the_bundled_parser_in_each_format(command):
    text = "The well-made lid didn't break. <script>alert(1)</script> \x1b =1+1 <3"
    first, _ = conllu.parse(command("syntax", text, "--format", "conllu")[1])
    assert [word["form"] for word in first] == ["The", "well", "-", "made", "lid", "did", "n't", "break", "."]
    assert first.metadata["text"] == text[:31] and first.to_tree().token["form"] == "break"
    assert (first[4]["upos"], first[4]["deprel"]) == ("NOUN", "nsubj")
    record = json.loads(command("syntax", text, "--format", "jsonl", "--phrases")[1])
    assert [text[x["start"] : x["end"]] for x in record["sentences"][0]] == [
        "The well-made lid",
        "didn't break",
        ".",
    ]
    page, drawing = (command("syntax", text, "--format", form)[1] for form in ("html", "tree"))
    assert page.count("<svg") == 2 and "<script" not in page and "\x1b" not in page + drawing


def test_every_format_opens_and_gives_what_it_gave():
    stored = json.loads((FIXTURES / "expected.json").read_text("utf-8"))
    for name in (f"syntax-{version}.npz" for version in range(1, head.SYNTAX_FORMAT + 1)):
        assert jaxparse.load_syntax(FIXTURES / name).parse(stored[name]["text"]).to_dict() == stored[name]


def test_the_measures():
    gold = (
        Word("ab", 0, 2, "X", 2, "nmod:poss"),
        Word("c", 2, 3, "Y", 0, "root"),
        Word("d", 3, 4, "Y", 2, "obj"),
    )
    found = (gold[0]._replace(deprel="nmod"), gold[1]._replace(upos="X"), gold[2]._replace(deprel="obl"))
    assert metrics.attachment([gold], [found]) == {"upos": 2 / 3, "uas": 1, "las": 2 / 3}
    assert metrics.segmentation([gold], [(Word("abc", 0, 3), gold[2])]) == {"word_f1": 0.4, "upos_f1": 0.4}

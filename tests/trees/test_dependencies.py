from xml.etree import ElementTree

from jaxparse.evaluate.datasets.conllu import spaced_out
from jaxparse.trees.arcs import arcs_svg, draw_arcs
from jaxparse.trees.dependencies import merged


def sentence(text):
    rows = [word.split("/") for word in text.split()]
    words = zip(spaced_out([row[0] for row in rows]), rows, strict=True)
    return tuple(word._replace(upos=tag, head=int(head), deprel=name) for word, (_, tag, head, name) in words)


def test_groups_are_merged_and_keep_their_links():
    words = sentence(
        "I/PRON/3/nsubj truly/ADV/3/advmod liked/VERB/0/root riding/VERB/3/xcomp the/DET/7/det "
        "red/ADJ/7/amod bike/NOUN/4/obj today/ADV/3/advmod"
    )
    assert [(x.text, x.head, x.deprel) for x in merged(words)] == [
        ("I", 2, "nsubj"),
        ("truly liked riding", 0, "root"),
        ("the red bike", 2, "obj"),
        ("today", 2, "advmod"),
    ]


def test_drawings():
    words = sentence("The/DET/2/det <b>/NOUN/3/nsubj broke/VERB/0/root \x1b/PUNCT/3/punct")
    assert draw_arcs(words).splitlines() == [
        "  ┌─> The    DET    det",
        "┌─┴─> <b>    NOUN   nsubj",
        "└─┬── broke  VERB   root",
        r"  └─> \x1b   PUNCT  punct",
    ]
    assert draw_arcs(words, "ascii").isascii()
    assert "<b>" in ElementTree.fromstring(arcs_svg(words)).itertext()

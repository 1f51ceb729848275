"""The Stanford Sentiment Treebank: its trees, and the sentences and phrases that they label."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from jaxparse.errors import InputError
from jaxparse.text.encoding import read_lines
from jaxparse.text.examples import GRADED_TARGETS, Examples
from jaxparse.text.streams import open_source

NEUTRAL = 2

# Not `\s`: a few of the treebank's tokens hold a no-break space.
_PIECE = re.compile(r"[()]|[^() \t\r\n]+")
_LABELS = {str(label): label for label in range(5)}


@dataclass(frozen=True, slots=True)
class SentimentTree:
    """A phrase, labelled from 0 (very negative) to 4 (very positive). A single word has no children."""

    label: int
    words: tuple[str, ...]
    children: tuple["SentimentTree", ...] = ()

    @property
    def text(self) -> str:
        """The words joined by spaces, in the treebank's own spelling (`-LRB-`, `ca n't`)."""
        return " ".join(self.words)

    def spans(self, first: int = 0) -> Iterator[tuple[int, int, "SentimentTree"]]:
        """Every node as `(start, end, node)` with `node.words == words[start:end]`, parents first."""
        yield first, first + len(self.words), self
        for child in self.children:
            yield from child.spans(first)
            first += len(child.words)

    def walk(self) -> Iterator["SentimentTree"]:
        """This node and all below it, parents first."""
        return (node for _, _, node in self.spans())


def parse_tree(line: str) -> SentimentTree:
    """Read one bracketed tree, such as `(1 (2 not) (3 good))`."""
    pieces = iter(_PIECE.findall(line))
    unclosed: list[tuple[int, list[str], list[SentimentTree]]] = []
    for piece in pieces:
        if piece == "(":
            label = next(pieces, "")
            if label not in _LABELS:
                raise InputError(f"expected a label from 0 to 4 after '(', found {label!r}")
            unclosed.append((_LABELS[label], [], []))
        elif not unclosed:
            raise InputError(f"expected '(' to start a tree, found {piece!r}")
        elif piece != ")":
            unclosed[-1][1].append(piece)
        else:
            node = _node(*unclosed.pop())
            if not unclosed:
                if (extra := next(pieces, None)) is not None:
                    raise InputError(f"found {extra!r} after the end of the tree")
                return node
            unclosed[-1][2].append(node)
    raise InputError("the tree ends before its brackets close")


def _node(label: int, words: list[str], children: list[SentimentTree]) -> SentimentTree:
    if bool(words) == bool(children):
        raise InputError("a node must hold either a word or other nodes")
    if words:
        # An editor may have turned a token's no-break space into a plain one.
        return SentimentTree(label, ("\N{NO-BREAK SPACE}".join(words),))
    return SentimentTree(label, tuple(word for child in children for word in child.words), tuple(children))


def read_trees(path: Path | str) -> list[SentimentTree]:
    """Read a file with one tree a line."""
    with open_source(path) as source:
        lines = list(read_lines(source, None))
    trees = []
    for number, line in enumerate(lines, 1):
        if line.strip():
            try:
                trees.append(parse_tree(line))
            except InputError as error:
                raise InputError(f"{path}, line {number}: {error}.") from None
    if not trees:
        raise InputError(f"{path} holds no trees.")
    return trees


def sentences(trees: Sequence[SentimentTree]) -> Examples:
    """The binary task: whole sentences, without the neutral ones."""
    polar = [tree for tree in trees if tree.label != NEUTRAL]
    return Examples.of([tree.text for tree in polar], [tree.label > NEUTRAL for tree in polar])


def graded_sentences(trees: Sequence[SentimentTree]) -> Examples:
    """The task of five grades: every whole sentence, with one of `GRADED_TARGETS`."""
    return Examples.of([tree.text for tree in trees], [GRADED_TARGETS[tree.label] for tree in trees])


def phrases(trees: Sequence[SentimentTree], graded: bool = False) -> Examples:
    """Every node, repeats included, with its sentence's index as its group.

    Args:
        graded: Keep neutral phrases and give `GRADED_TARGETS`. Otherwise drop them and give 0 or 1.
    """
    targets = GRADED_TARGETS if graded else (0.0, 0.0, 0.5, 1.0, 1.0)
    nodes = [
        (group, node)
        for group, tree in enumerate(trees)
        for node in tree.walk()
        if graded or node.label != NEUTRAL
    ]
    return Examples.of(
        [node.text for _, node in nodes],
        [targets[node.label] for _, node in nodes],
        [group for group, _ in nodes],
    )

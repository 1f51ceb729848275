"""A text's clauses, each with the polarity of the subtrees that lie in it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from jaxparse.text.language import DEFAULT_LANGUAGE
from jaxparse.trees.nodes import Node, Verdict, decide, sigmoid

# A strong break always ends a clause. A weak one may only part the items of a list.
_BREAK = re.compile(
    r"(?P<strong>;|\b(?:but|however|although|though|whereas|except)\b)|,(?!\d)|\s[-–—&]+\s|\.{2,}|\band\b",
    re.IGNORECASE,
)
_OPENING = re.compile(r"(?:[\s,;.–—•*&-]|(?:and|but|however|although|though|whereas)\b)*", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d_]{2,}")
# A subtree whose logit is this large holds an opinion, and a word outside all such may name a subject.
_POLAR_LOGIT = 0.8
# Without an opinion, a clause needs this many words.
_CLAUSE_WORDS = 4


class Clause(NamedTuple):
    """`continues` says that it names no subject of its own, as the second does in "tasty but cold"."""

    start: int
    end: int
    label: str
    p_positive: float
    continues: bool = False


class _Run(NamedTuple):
    """Neighbouring subtrees, after the break `opening`, which is None at the start of a sentence."""

    opening: re.Match[str] | None
    nodes: list[Node]


def clauses_of(verdict: Verdict, band: float | None = None) -> list[Clause]:
    """Sentences are cut at commas and conjunctions, but never inside a phrase or the scope of a rule.

    A clause's logit is the sum of its subtrees', before a contrast or its sentence's weight discounts it.
    """
    text, tree, found = verdict.text, verdict.tree, []
    for sentence in tree.children if tree.kind == "sentences" else [tree]:
        runs = _joined(_runs(sentence, text), text)
        starts = [run.opening.start() if run.opening else sentence.start for run in runs]
        for run, start, end in zip(runs, starts, [*starts[1:], sentence.end], strict=False):
            start += len(opening[0]) if (opening := _OPENING.match(text, start, end)) else 0
            end = start + len(text[start:end].rstrip(" \t\r\n,;"))
            if not _WORD.search(text, start, end):
                continue
            nodes = run.nodes if len(runs) > 1 else [sentence]
            logit = sum(node.logit for node in nodes)
            subjectivity = None if tree.subjectivity is None else sum(x.subjectivity or 0 for x in nodes)
            continues = run is not runs[0] and not _names_subject(run, text)
            found.append(Clause(start, end, decide(logit, subjectivity, band), sigmoid(logit), continues))
    if len(found) == 1:
        return [Clause(found[0].start, found[0].end, verdict.label, verdict.p_positive)]
    return found


def _subtrees(root: Node) -> Iterator[Node]:
    waiting = [root]
    while waiting:
        if (node := waiting.pop()).kind in ("glue", "contrast"):
            waiting += node.children[::-1]
        else:
            yield node


def _runs(sentence: Node, text: str) -> list[_Run]:
    """A break counts if it lies between two subtrees, or in one that adds too little to matter."""
    runs, position = [_Run(None, [])], sentence.start
    if not (breaks := list(_BREAK.finditer(text, sentence.start, sentence.end))[::-1]):
        return [_Run(None, [sentence])]
    for node in _subtrees(sentence):
        is_divisible = not node.children and abs(node.logit) < _POLAR_LOGIT
        while breaks and breaks[-1].start() <= (node.end - 1 if is_divisible else node.start):
            mark = breaks.pop()
            if mark.end() > position:
                runs.append(_Run(mark, []))
        runs[-1].nodes.append(node)
        position = node.end
    return runs


def _joined(runs: list[_Run], text: str) -> list[_Run]:
    """Joins what is no clause to its neighbour: "friendly and kind" backwards, "fish and chips" forwards."""
    joined = runs[:1]
    for run in runs[1:]:
        is_strong = bool(run.opening and run.opening["strong"])
        waits = not _has_opinion(joined[-1]) and _count_words(joined[-1], text) < _CLAUSE_WORDS
        is_clause = _names_subject(run, text) and (
            _has_opinion(run) or _count_words(run, text) >= _CLAUSE_WORDS
        )
        opens_next = run is not runs[-1] and not _has_opinion(run) and run.opening and run.opening[0] == ","
        if is_strong or (not waits and (is_clause or opens_next)):
            joined.append(run)
        else:
            joined[-1].nodes.extend(run.nodes)
    return joined


def _has_opinion(run: _Run) -> bool:
    return any(abs(node.logit) >= _POLAR_LOGIT for node in run.nodes)


def _count_words(run: _Run, text: str) -> int:
    words = _WORD.findall(text, run.nodes[0].start, run.nodes[-1].end) if run.nodes else []
    return len(words) - words.count("and")


def _names_subject(run: _Run, text: str) -> bool:
    return any(
        word not in DEFAULT_LANGUAGE.stop_words and not _BREAK.fullmatch(word)
        for node in run.nodes
        for leaf in node.walk()
        if not leaf.children and (abs(leaf.logit) < _POLAR_LOGIT or " " in text[leaf.start : leaf.end])
        for word in _WORD.findall(text[leaf.start : leaf.end].lower())
    )

"""A text's clauses, each with the polarity of the subtrees that lie in it."""

import re
from functools import cache
from typing import NamedTuple

from jaxparse.languages import read_language
from jaxparse.text.language import Language
from jaxparse.trees.clauses import COORDINATOR, SUBORDINATOR, clause_words
from jaxparse.trees.nodes import Node, Verdict
from jaxparse.trees.verdict import decide, sigmoid

_HAN = "\u3400-\u9fff"
# Two Han characters count as a word.
_WORD = re.compile(rf"[{_HAN}]{{1,2}}|[^\W\d_{_HAN}]{{2,}}")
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


class _Breaks(NamedTuple):
    """Where a language's clauses may end.

    Attributes:
        marks: Its group `strong` always ends a clause. Any other match may only part the items of a list.
        opening: What is trimmed from the start of a clause.
        conjunctions: The words among `marks`.
        empty_words: Those that cannot name a subject.
    """

    marks: re.Pattern[str]
    opening: re.Pattern[str]
    conjunctions: frozenset[str]
    empty_words: frozenset[str]


class _Run(NamedTuple):
    """Neighbouring subtrees, after the break `opening`, which is None at the start of a sentence."""

    opening: re.Match[str] | None
    nodes: list[Node]


def clauses_of(verdict: Verdict, band: float | None = None, language: Language | None = None) -> list[Clause]:
    """Sentences are cut at commas and conjunctions, but never inside a phrase or the scope of a rule.

    A clause's logit is the sum of its subtrees', before a contrast or its sentence's weight discounts it.

    Args:
        band: The model's neutral band.
        language: That of the text. By default, English.
    """
    text, tree, found = verdict.text, verdict.tree, []
    breaks = _breaks_of(language or read_language("en"))
    for sentence in tree.children if tree.kind == "sentences" else [tree]:
        runs = _joined(_runs(sentence, text, breaks), text, breaks)
        starts = [run.opening.start() if run.opening else sentence.start for run in runs]
        for run, start, end in zip(runs, starts, [*starts[1:], sentence.end], strict=False):
            start = opening.end() if (opening := breaks.opening.match(text, start, end)) else start
            end = start + len(text[start:end].rstrip(" \t\r\n,;，；"))
            if not _WORD.search(text, start, end):
                continue
            nodes = run.nodes if len(runs) > 1 else [sentence]
            logit = sum([node.logit for node in nodes])
            subjectivity = None if tree.subjectivity is None else sum([x.subjectivity or 0 for x in nodes])
            continues = run is not runs[0] and not _names_subject(run, text, breaks)
            found.append(Clause(start, end, decide(logit, subjectivity, band), sigmoid(logit), continues))
    if len(found) == 1:
        return [Clause(found[0].start, found[0].end, verdict.label, verdict.p_positive)]
    return found


@cache
def _breaks_of(language: Language) -> _Breaks:
    """A contrast that can also begin a subordinate clause, as "while" can, is no sure break."""
    classes = clause_words()
    contrasts = {word for word in language.contrasts if not classes.get(word, 0) & SUBORDINATOR}
    coordinators = {word for word in language.connectives if classes.get(word, 0) & COORDINATOR}
    strong, weak = _any_of(contrasts), _any_of(coordinators)
    marks = rf"(?P<strong>[;；]|{strong})|[,，](?!\d)|\s[-–—&]+\s|\.{{2,}}|{weak}"
    opening = rf"(?:[\s,;，；.–—•*&-]|{strong}|{weak})*"
    conjunctions = frozenset(contrasts | coordinators)
    patterns = re.compile(marks, re.IGNORECASE), re.compile(opening, re.IGNORECASE)
    return _Breaks(*patterns, conjunctions, conjunctions | language.stop_words)


def _any_of(words: set[str]) -> str:
    """A pattern for these whole words. Han characters stand in a text with no spaces around them."""
    unspaced = sorted(word for word in words if re.match(f"[{_HAN}]", word))
    spaced = "|".join(map(re.escape, sorted(words.difference(unspaced))))
    return "|".join([*unspaced, *[rf"\b(?:{spaced})\b"] * bool(spaced)]) or "(?!)"


def _runs(sentence: Node, text: str, breaks: _Breaks) -> list[_Run]:
    """A break counts if it lies between two subtrees, or in one that adds too little to matter."""
    if not (marks := list(breaks.marks.finditer(text, sentence.start, sentence.end))[::-1]):
        return [_Run(None, [sentence])]
    runs, position, waiting = [_Run(None, [])], sentence.start, [sentence]
    while waiting:
        node = waiting.pop()
        if node.kind in ("glue", "contrast"):
            waiting += node.children[::-1]
            continue
        if marks and marks[-1].start() < node.end:
            is_divisible = not node.children and abs(node.logit) < _POLAR_LOGIT
            while marks and marks[-1].start() <= (node.end - 1 if is_divisible else node.start):
                mark = marks.pop()
                if mark.end() > position:
                    runs.append(_Run(mark, []))
        runs[-1].nodes.append(node)
        position = node.end
    return runs


def _joined(runs: list[_Run], text: str, breaks: _Breaks) -> list[_Run]:
    """Joins what is no clause to its neighbour: "friendly and kind" backwards, "fish and chips" forwards."""
    joined = runs[:1]
    for run in runs[1:]:
        is_strong = bool(run.opening and run.opening["strong"])
        if is_strong or (_is_enough(joined[-1], text, breaks) and _begins_clause(run, runs, text, breaks)):
            joined.append(run)
        else:
            joined[-1].nodes.extend(run.nodes)
    return joined


def _begins_clause(run: _Run, runs: list[_Run], text: str, breaks: _Breaks) -> bool:
    follows_comma = run.opening is not None and run.opening[0] in ",，"
    if follows_comma and run is not runs[-1] and not _has_opinion(run):
        return True
    return _is_enough(run, text, breaks) and _names_subject(run, text, breaks)


def _has_opinion(run: _Run) -> bool:
    return any(abs(node.logit) >= _POLAR_LOGIT for node in run.nodes)


def _is_enough(run: _Run, text: str, breaks: _Breaks) -> bool:
    """Whether it holds an opinion, or enough words to be a clause without one."""
    if not run.nodes or _has_opinion(run):
        return bool(run.nodes)
    words = _WORD.findall(text, run.nodes[0].start, run.nodes[-1].end)
    return len([word for word in words if word not in breaks.conjunctions]) >= _CLAUSE_WORDS


def _names_subject(run: _Run, text: str, breaks: _Breaks) -> bool:
    waiting = run.nodes[::-1]
    while waiting:
        node = waiting.pop()
        if node.children:
            waiting += node.children
            continue
        words = _WORD.findall(text[node.start : node.end].lower())
        if (abs(node.logit) < _POLAR_LOGIT or len(words) > 1) and not breaks.empty_words.issuperset(words):
            return True
    return False

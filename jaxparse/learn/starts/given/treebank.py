"""Where phrases begin and end, learned from treebanks: SST's brackets, over the word classes of UD."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Float
from scipy import sparse
from scipy.optimize import minimize

from jaxparse.evaluate.datasets.sst import SentimentTree
from jaxparse.grammar import scopes
from jaxparse.grammar.rules import Pattern
from jaxparse.text.language import Language
from jaxparse.text.tokens import words

# Words this common in the treebank get boundary weights of their own, beside those of their class.
_OWN_WEIGHTS = 30
_RIDGE = 2.0


class Bracketed(NamedTuple):
    words: list[str]
    phrases: set[tuple[int, int]]

    @classmethod
    def of(cls, tree: SentimentTree) -> "Bracketed":
        parts = [words(word) for word in tree.words]
        starts = np.cumsum([0, *map(len, parts)]).tolist()
        return cls([x for part in parts for x in part], {(starts[i], starts[j]) for i, j, _ in tree.spans()})


class Syntax:
    """`tags` has the commonest class of each word that the tagged treebank holds."""

    def __init__(self, trees: Iterable[SentimentTree], tags: Mapping[str, str], language: Language) -> None:
        self.sentences, self.tags, self.language = list(map(Bracketed.of, trees)), tags, language

    def tag(self, word: str) -> str:
        return self.tags.get(word, "unseen" if word.isalnum() else "PUNCT")

    def scope_weights(
        self, kinds: Mapping[Pattern, str], vocabulary: Sequence[str]
    ) -> tuple[dict[str, Float[np.ndarray, " features"]], Float[np.ndarray, "words 2"]]:
        """The ranker's weights for each kind of scope, and for the words on either side of a scope's end.

        They are those of a softmax over the ends of a slot, which should pick the smallest phrase that holds
        the rule's words and something more.
        """
        counts = Counter(word for sentence in self.sentences for word in sentence.words)
        columns: defaultdict[tuple[object, ...], int] = defaultdict(lambda: len(columns))

        def sides(word: str, side: int) -> list[tuple[str, str, int]]:
            return [("class", self.tag(word), side)] + [("word", word, side)] * (counts[word] >= _OWN_WEIGHTS)

        rows: list[list[int]] = []
        sizes, right = [], []
        for kind, sentence, start, end in self._uses(kinds):
            text = sentence.words
            right.append(len(rows) + end - start - 1)
            sizes.append(len(text) - start)
            for stop in range(start + 1, len(text) + 1):
                named = [(kind, feature) for feature in _features(text, start, stop, self.language)]
                around = sides(text[stop - 1], 0) + (sides(text[stop], 1) if stop < len(text) else [])
                rows.append([columns[name] for name in (*named, *around)])
        fitted = dict(zip(columns, _softmax_regression(rows, sizes, right, len(columns)), strict=True))
        by_kind = {
            kind: np.array([fitted.get((kind, feature), 0.0) for feature in range(scopes.FEATURES)])
            for kind in set(kinds.values())
        }
        return by_kind, np.array(
            [
                [sum(fitted.get(name, 0.0) for name in sides(word, side)) for side in (0, 1)]
                for word in vocabulary
            ]
        )

    def _uses(self, kinds: Mapping[Pattern, str]) -> Iterator[tuple[str, Bracketed, int, int]]:
        """Each slot that follows a trigger, where a phrase begins with that trigger."""
        triggers = {x.prefix: kind for x, kind in kinds.items() if x.prefix and not x.middle and not x.suffix}
        longest = max(map(len, triggers))
        for sentence in self.sentences:
            for head in range(len(sentence.words)):
                for start in range(head + 1, min(head + longest + 1, len(sentence.words))):
                    if kind := triggers.get(tuple(sentence.words[head:start])):
                        ends = [end for first, end in sentence.phrases if first == head and end > start]
                        if ends and _class(sentence.words[min(ends) - 1], self.language) == scopes.WORD:
                            yield kind, sentence, start, min(ends)


def _class(word: str, language: Language) -> int:
    if word in language.clause_marks:
        return scopes.FULL_STOP if word in language.sentence_ends else scopes.MARK
    return scopes.CONJUNCTION if word in language.connectives else scopes.WORD


def _features(text: Sequence[str], start: int, end: int, language: Language) -> list[int]:
    """The scope features that fire, as the chart has them."""
    inside = [_class(word, language) for word in text[start:end]]
    following = _class(text[end], language) if end < len(text) else scopes.FULL_STOP
    fires = {
        sum(end - start > longest for longest in scopes.LENGTH_CLASSES): True,
        scopes.BEFORE_MARK: following == scopes.MARK,
        scopes.BEFORE_CONJUNCTION: following == scopes.CONJUNCTION,
        scopes.AT_END: following == scopes.FULL_STOP,
        scopes.DANGLING: inside[-1] != scopes.WORD,
        scopes.CROSSES_MARK: scopes.MARK in inside,
        scopes.CROSSES_CONJUNCTION: scopes.CONJUNCTION in inside,
    }
    return [feature for feature, fired in fires.items() if fired]


def _softmax_regression(
    rows: list[list[int]], sizes: list[int], right: list[int], width: int
) -> Float[np.ndarray, " width"]:
    """`rows` lists each choice's features. They come in groups of `sizes`, each with one that is `right`."""
    flat = [column for row in rows for column in row]
    design = sparse.csr_array((np.ones(len(flat)), flat, np.cumsum([0, *map(len, rows)])), (len(rows), width))
    firsts, wanted = np.cumsum([0, *sizes[:-1]]), np.bincount(right, minlength=len(rows))

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        scores = design @ weights
        totals = np.logaddexp.reduceat(scores, firsts)
        slope = design.T @ (np.exp(scores - totals.repeat(sizes)) - wanted) + _RIDGE * weights
        return totals.sum() - scores[right].sum() + _RIDGE * weights @ weights / 2, slope

    return minimize(loss, np.zeros(width), jac=True, method="L-BFGS-B").x

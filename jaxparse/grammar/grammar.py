"""A whole sentiment grammar, in the form that people read and files hold."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from jaxparse.errors import at_least, below, one_of
from jaxparse.grammar.rules import Pattern, Rule
from jaxparse.grammar.trie import Trie
from jaxparse.grammar.vectors import PhraseVectors
from jaxparse.text.vocabulary import Vocabulary
from jaxparse.trees.verdict import SentenceWeights

if TYPE_CHECKING:
    from jaxtyping import Bool, Float, Int


@dataclass(frozen=True)
class Decoding:
    """How a grammar is parsed.

    Attributes:
        linear: Whether rules read their slots' logits, or as in the paper their probabilities.
        slot_threshold: The logit that a slot's filler must exceed in size (the paper's second constraint).
        open_slots: Where a slot with no rule word before it may begin: `anywhere`, at the start of a
            `clause`, or at the start of the `sentence`.
        max_sites: How many places for rules one sentence may have. Any more are ignored.
        beam: Trees kept for each span when predicting.
        neutral_band: A verdict this close to one half is neutral.
    """

    linear: bool = True
    slot_threshold: float = 0.0
    open_slots: str = "sentence"
    max_sites: int = 15
    beam: int = 1
    neutral_band: float = 0.0

    def __post_init__(self) -> None:
        at_least(self, slot_threshold=0, max_sites=1, beam=1, neutral_band=0)
        below(self, max_sites=256, beam=257, neutral_band=0.5)
        one_of(self, open_slots=("anywhere", "clause", "sentence"))


@dataclass(frozen=True)
class Grammar:
    """The dictionary, as values on a trie's nodes, and the combination rules.

    Attributes:
        is_entry: Which nodes are dictionary fragments. The others are beginnings of fragments, or rule words.
        logits: Each fragment's log-odds of being positive, and 0 for the other nodes.
        scores: What the ranker adds for each use of a fragment, or of a word that has no entry.
        scopes: Each pattern's weights for the features of `jaxparse.grammar.scopes`. Zeros if absent.
        overridden: The nodes whose polarity a user has set.
        subjectivity: How much of an opinion each fragment is. None in a grammar of two classes.
        denials: What each word adds to the logit of a negation that it follows, as "work" does in "does not
            work". None is all zeros.
        boundaries: What the ranker adds to a rule that ends with each word, and to one that ends before it.
        sentences: How the sentences of a text are weighed. None adds them up.
        banded: Whether the neutral band decides the label although there are three classes.
        phrases: The open dictionary, for short phrases that the trie lacks.
    """

    vocabulary: Vocabulary
    trie: Trie
    is_entry: Bool[np.ndarray, " nodes"]
    logits: Float[np.ndarray, " nodes"]
    scores: Float[np.ndarray, " nodes"]
    rules: tuple[Rule, ...] = ()
    scopes: Mapping[Pattern, tuple[float, ...]] = field(default_factory=dict)
    decoding: Decoding = Decoding()
    overridden: frozenset[int] = frozenset()
    subjectivity: Float[np.ndarray, " nodes"] | None = None
    denials: Float[np.ndarray, " words"] | None = None
    boundaries: Float[np.ndarray, "words 2"] | None = None
    sentences: SentenceWeights | None = None
    banded: bool = False
    phrases: PhraseVectors | None = None

    @classmethod
    def of(
        cls,
        vocabulary: Vocabulary,
        fragments: Int[np.ndarray, "fragments depth"],
        logits: Float[np.ndarray, " fragments"],
        scores: Float[np.ndarray, " fragments"],
        rules: Sequence[Rule] = (),
        subjectivity: Float[np.ndarray, " fragments"] | None = None,
        **rest: Any,
    ) -> "Grammar":
        """A grammar with the smallest trie that holds `fragments` (padded with 0) and the rules' words."""
        triggers = [part for rule in rules for part in rule.pattern]
        trie = Trie.of(stack(fragments, numbered(vocabulary, triggers)), len(vocabulary))
        nodes = trie.find(fragments)
        is_entry, values = np.zeros(len(trie), bool), np.zeros((3, len(trie)), np.float32)
        is_entry[nodes], values[:2, nodes] = True, (logits, scores)
        if subjectivity is not None:
            values[2, nodes], rest["subjectivity"] = subjectivity, values[2]
        return cls(vocabulary, trie, is_entry, values[0], values[1], tuple(rules), **rest)

    @classmethod
    def empty(cls) -> "Grammar":
        """A grammar with no words and no rules, for a model that gives no polarities."""
        return cls.of(Vocabulary([]), np.zeros((0, 1), np.int32), np.zeros(0), np.zeros(0))

    def with_entries(
        self,
        vocabulary: Vocabulary,
        fragments: Int[np.ndarray, "fragments depth"],
        values: Float[np.ndarray, "fragments 3"],
        rules: Sequence[Rule] | None = None,
    ) -> "Grammar":
        """This grammar with another dictionary table, in the smallest trie that holds it.

        Args:
            vocabulary: This grammar's, perhaps extended. A new word gets the denial and the boundary weights
                of the word that it was read as before.
            fragments: Rows of words, padded with 0. Of two equal rows, the later counts.
            values: Each fragment's logit, subjectivity and score, as in `entry_values`.
            rules: To replace this grammar's.
        """
        known = len(self.vocabulary)
        sources = [*range(known), *map(self.vocabulary.number, vocabulary.entries[known:])]
        logits, subjectivity, scores = values.T
        grammar = Grammar.of(
            vocabulary,
            fragments,
            logits,
            scores,
            self.rules if rules is None else rules,
            None if self.subjectivity is None else subjectivity,
            denials=None if self.denials is None else self.denials[sources],
            boundaries=None if self.boundaries is None else self.boundaries[sources],
            **{name: getattr(self, name) for name in ("decoding", "sentences", "banded", "phrases")},
        )
        overridden = grammar.trie.find(self.trie.sequences[sorted(self.overridden)])
        scopes = {pattern: self.scopes[pattern] for pattern in grammar.patterns if pattern in self.scopes}
        return replace(grammar, overridden=frozenset(overridden.tolist()), scopes=scopes)

    @property
    def entry_values(self) -> Float[np.ndarray, "nodes 3"]:
        """Each node's logit, subjectivity and score."""
        second = np.zeros_like(self.logits) if self.subjectivity is None else self.subjectivity
        return np.column_stack([self.logits, second, self.scores])

    def phrase_values(self, words: Int[np.ndarray, "phrases length"]) -> Float[np.ndarray, "phrases 2"]:
        """The logit and the subjectivity that the open dictionary gives each row of two or three words."""
        assert self.phrases is not None
        return self.entry_values[words, :2].sum(axis=1) + self.phrases.correction(words)

    @cached_property
    def patterns(self) -> list[Pattern]:
        return list(dict.fromkeys(rule.pattern for rule in self.rules))

    @cached_property
    def rule_places(self) -> list[tuple[int, int]]:
        """Each rule's pattern number and variant: where its parameters are in the tensors."""
        numbers = {pattern: number for number, pattern in enumerate(self.patterns)}
        return [(numbers[rule.pattern], rule.variant) for rule in self.rules]

    @property
    def band(self) -> float | None:
        """The neutral band, or None if subjectivity says what is neutral."""
        band = self.decoding.neutral_band
        return band if self.subjectivity is None or self.banded or band else None

    def coefficients(self, rule: Rule, word: int) -> tuple[float, ...]:
        """Those of `rule` where its last slot begins with `word`."""
        if not rule.denies or self.denials is None:
            return rule.coefficients
        constant, *weights = rule.coefficients
        return (constant + float(self.denials[word]) * (1 if rule.label == "P" else -1), *weights)

    def leaf(
        self, node: int, logit: float, subjectivity: float | None, phrase: str
    ) -> tuple[str, str | None]:
        """The kind and the rule of a leaf."""
        if node not in self.overridden and not (logit or subjectivity):
            return "unknown", f"E -> {phrase}" if phrase in ("<name>", "<aside>") else None
        faint = 0 if self.subjectivity is None else np.float32(self.decoding.slot_threshold)
        label = "E" if abs(logit) <= faint else "P" if logit > 0 else "N"
        return "override" if node in self.overridden else "dictionary", f"{label} -> {phrase}"

    def spell(self, node: int) -> str:
        words = []
        while node:
            words.append(self.vocabulary.entries[self.trie.lasts[node]])
            node = int(self.trie.parents[node])
        return " ".join(reversed(words))


def numbered(vocabulary: Vocabulary, phrases: Iterable[Sequence[str]]) -> Int[np.ndarray, "phrases depth"]:
    """Phrases of known words as rows of numbers, padded with 0."""
    rows = [[vocabulary.numbers[word] for word in phrase] for phrase in phrases]
    depth = max([1, *map(len, rows)])
    return np.array([row + [0] * (depth - len(row)) for row in rows], np.int32).reshape(-1, depth)


def stack(*blocks: Int[np.ndarray, "..."]) -> Int[np.ndarray, "rows depth"]:
    """Blocks of padded rows one below the other, padded to the same depth."""
    depth = max(block.shape[1] for block in blocks)
    return np.concatenate([np.pad(block, ((0, 0), (0, depth - block.shape[1]))) for block in blocks])

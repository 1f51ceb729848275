"""The grammar of a parser whose leaves see their context, and where its rules' words stand in a sentence.

It has a language's rules of negation, degree and contrast, and those for the headings of a list. The encoder
does the work of the other kinds, because it marks "good" in "is it good?" as no evidence at all.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxparse.grammar.grammar import Decoding, Grammar, numbered
from jaxparse.grammar.rules import Pattern, Rule
from jaxparse.languages import read_language, written
from jaxparse.languages.operators import Family, read_families
from jaxparse.languages.rules import ListedSyntax, rules_of, scopes_of
from jaxparse.text import markers
from jaxparse.text.vocabulary import Vocabulary
from jaxparse.trees.verdict import SentenceWeights

# The kinds of rule that act on one phrase, with the multiple of its logit that each gives.
PHRASE_FACTORS = {"negation": -1.0, "strengthen": 1.3, "weaken": 0.65}
# The multiples of the logits before and after a word such as "but".
CONTRAST_FACTORS = (0.6, 1.2)
# A phrase or a sentence is polar if its logit is larger than this.
SLOT_THRESHOLD = 0.25

_SIGNS = {"N": -1.0, "P": 1.0, "E": 0.0}
_CONTRAST_FILLERS = ("NN", "NP", "PN", "PP", "NE", "PE", "EN", "EP")
# What a contrast adds for its last side, because no rule applies to an exact tie.
_LAST_WORD = 0.001
_RATING_SUBJECTIVITY = 2.5
# In training, a word of degree is taken to act on this many tokens after it.
_DEGREE_REACH = 2


def best_grammar(code: str, sentences: SentenceWeights) -> Grammar:
    """A language's rules, and a dictionary that holds only ratings such as "4/5"."""
    families = [family for family in read_families(code) if _is_kept(family)]
    headings = [family for family in families if family.kind == "heading"]
    rules: dict[tuple[Pattern, int], Rule] = {}
    kinds: dict[Pattern, str] = {}
    for rule in (*rules_of(headings), *(rule for family in families for rule in _linear_rules(family))):
        if kinds.setdefault(rule.pattern, rule.kind) == rule.kind:
            rules.setdefault((rule.pattern, rule.variant), rule)

    ratings = {x.text: x.logit for x in written.read(code, "phrases") if x.text in markers.RATINGS}
    language = read_language(code)
    rule_words = sorted({word for pattern in kinds for part in pattern for word in part})
    marks = sorted({"?", *language.clause_marks, *language.connectives})
    vocabulary = Vocabulary(dict.fromkeys([*markers.TOKENS, *rule_words, *marks]), language)
    logits = np.array(list(ratings.values()), np.float32)
    # A rule over one phrase is told where to end, so only the others need the features of a scope.
    reaching = [family for family in families if family.kind not in PHRASE_FACTORS]
    scopes, _ = scopes_of(reaching, ListedSyntax(code), vocabulary.entries)
    return Grammar.of(
        vocabulary,
        numbered(vocabulary, ([rating] for rating in ratings)),
        logits,
        np.zeros_like(logits),
        list(rules.values()),
        _RATING_SUBJECTIVITY * (logits != 0),
        scopes={x: scope for x, scope in scopes.items() if kinds.get(x) not in (None, *PHRASE_FACTORS)},
        decoding=Decoding(slot_threshold=SLOT_THRESHOLD),
        sentences=sentences,
    )


def _is_kept(family: Family) -> bool:
    if family.kind == "contrast":
        return {"PN", "NP"} <= family.ranges.keys()
    if family.kind == "negation":
        return bool({"P", "N"} & family.ranges.keys())
    if family.kind in PHRASE_FACTORS:
        return family.scope == "degree"
    return family.kind == "heading"


def _linear_rules(family: Family) -> Iterator[Rule]:
    """The family's rules with no constant. The encoder is trained under these same multiples."""
    for pattern in family.patterns:
        rank = family.rank + sum(map(len, pattern))
        if family.kind == "contrast" and pattern.middle:
            yield from _contrast_rules(pattern, rank)
        elif family.kind in PHRASE_FACTORS and not pattern.middle:
            factor = PHRASE_FACTORS[family.kind]
            for slot in sorted({"N", "P"} & family.ranges.keys()):
                label = "P" if factor * _SIGNS[slot] > 0 else "N"
                rule = Rule(label, pattern, slot, family.kind, (0.0, abs(factor)), rank)
                yield replace(rule, subjectivity=(0.0, 0.0, 1.0))


def _contrast_rules(pattern: Pattern, rank: float) -> Iterator[Rule]:
    """Where the two sides disagree there is a rule for each label, and the sum decides which applies."""
    for slots in _CONTRAST_FILLERS:
        for label in "NP":
            weights = [
                _SIGNS[label] * _SIGNS[slot] * factor + 0.0
                for slot, factor in zip(slots, CONTRAST_FACTORS, strict=True)
            ]
            if max(weights) > 0:
                constant = _LAST_WORD * np.sign(weights[1]) if min(weights) < 0 else 0.0
                rule = Rule(label, pattern, slots, "contrast", (float(constant), *weights), rank)
                yield replace(rule, subjectivity=(0.0, 0.0, 1.0, 1.0))


class Operator(NamedTuple):
    """A pattern that acts on one phrase, as token numbers.

    Attributes:
        slots: The labels that the phrase may have, `N`, `P` or both.
    """

    prefix: tuple[int, ...]
    suffix: tuple[int, ...]
    factor: float
    slots: str


class RuleWords:
    """A grammar's patterns, indexed to be found in a list of token numbers."""

    def __init__(self, grammar: Grammar) -> None:
        numbers = grammar.vocabulary.numbers
        operators: dict[Pattern, Operator] = {}
        contrasts: dict[Pattern, tuple[tuple[int, ...], tuple[int, ...]]] = {}
        for rule in grammar.rules:
            prefix, middle, suffix = (tuple(numbers[word] for word in part) for part in rule.pattern)
            if rule.kind == "contrast":
                contrasts[rule.pattern] = prefix, middle
            elif rule.kind in PHRASE_FACTORS and not middle:
                slots = operators[rule.pattern].slots if rule.pattern in operators else ""
                factor = PHRASE_FACTORS[rule.kind]
                operators[rule.pattern] = Operator(prefix, suffix, factor, slots + rule.slots)

        self._contrasts = list(contrasts.values())
        self._by_first_word: dict[int, list[Operator]] = {}
        self._suffixes: list[Operator] = []
        for operator in sorted(operators.values(), key=lambda x: -len(x.prefix) - len(x.suffix)):
            if operator.prefix:
                self._by_first_word.setdefault(operator.prefix[0], []).append(operator)
            else:
                self._suffixes.append(operator)

    def around(self, tokens: Sequence[int], start: int, end: int) -> Operator | None:
        """The longest operator whose words begin at `start` and finish at `end`, around some tokens."""
        for operator in (*self._by_first_word.get(tokens[start], ()), *self._suffixes):
            first, last = start + len(operator.prefix), end - len(operator.suffix)
            has_prefix = tuple(tokens[start:first]) == operator.prefix
            if first < last and has_prefix and tuple(tokens[last:end]) == operator.suffix:
                return operator
        return None

    def gains(self, tokens: Sequence[int]) -> Float[np.ndarray, " tokens"]:
        """The multiple by which the rules of one sentence pass on each token's logit, apart from its sign.

        Training uses this in place of the chart.
        """
        gains = np.ones(len(tokens), np.float32)
        for start in range(len(tokens)):
            operator = self.around(tokens, start, len(tokens))
            if operator and operator.prefix and operator.factor > 0:
                gains[start : start + len(operator.prefix) + _DEGREE_REACH] *= operator.factor
        if turn := self._turn(tokens):
            gains[:turn] *= CONTRAST_FACTORS[0]
            gains[turn:] *= CONTRAST_FACTORS[1]
        return gains

    def _turn(self, tokens: Sequence[int]) -> int:
        """Where the words of the sentence's last contrast stand, or 0 if it has none."""
        turns = [0]
        for prefix, middle in self._contrasts:
            if middle[0] in tokens and tuple(tokens[: len(prefix)]) == prefix:
                inner = range(len(prefix) + 1, len(tokens) - len(middle))
                turns += [at for at in inner if tuple(tokens[at : at + len(middle)]) == middle][:1]
        return max(turns)


def token_gains(
    rule_words: RuleWords, tokens: Int[np.ndarray, " tokens"], starts: Int[np.ndarray, " pieces"]
) -> Float[np.ndarray, " tokens"]:
    """`RuleWords.gains` for pieces that lie end to end and begin at `starts`."""
    pieces = np.split(tokens, starts[1:])
    return np.concatenate([rule_words.gains(piece.tolist()) for piece in pieces])

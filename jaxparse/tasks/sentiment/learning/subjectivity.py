"""The third class: how much of an opinion each word is, learned once the polarities are known.

An entry's subjectivity is the sum of its words', and a rule adds that of its own words to its slots'. So a
sentence's is the sum over its words whatever its tree, and learning it needs no chart.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float, Int
from scipy import sparse
from scipy.optimize import minimize
from scipy.special import expit
from threadpoolctl import threadpool_limits

from jaxparse.engines.choice import engine_for
from jaxparse.engines.derivations import text_subjectivities
from jaxparse.files.examples import Examples
from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.rules import Rule
from jaxparse.store.model import Model
from jaxparse.tasks.sentiment.learning.settings import NeutralSettings
from jaxparse.tasks.sentiment.measures.classes import class_report, classes_of
from jaxparse.text.pieces import Encoder
from jaxparse.text.vocabulary import STEM_LENGTHS, Vocabulary, stem
from jaxparse.trees.arrays import label_numbers
from jaxparse.trees.nodes import OPINION

# How much a stem's weight counts in a word that has it.
_STEM_SHARE = 0.7
# The penalties that keep a few held-out texts from moving the three numbers of `_calibrating` far.
_DOUBTS = np.array([10.0, 10.0, 400.0])


class ThirdClass(NamedTuple):
    """Texts in which a target of one half is the class neutral, and those of them that are held out."""

    examples: Examples
    held: Int[np.ndarray, " held"]
    weights: Float[np.ndarray, " texts"]
    settings: NeutralSettings


def with_subjectivity(grammar: Grammar, blind: Grammar, third: ThirdClass) -> tuple[Grammar, dict[str, Any]]:
    """The grammar with three classes, and its figures on the held-out texts.

    A grammar is too sure of the texts that it was trained on. So the words are first weighed without it, and
    only the held-out texts say how those weights go together with its logits.

    Args:
        blind: The same grammar, if it had not counted the held-out texts.
    """
    examples, held, weights, settings = third
    pieces, words = Encoder(grammar.vocabulary).encode(examples.texts), len(grammar.vocabulary)
    places = np.arange(len(pieces)).repeat(pieces.lengths), pieces.tokens
    counts = sparse.csr_array((np.ones(len(pieces.tokens)), places), (len(pieces), words))
    is_held, factors, figures = np.isin(np.arange(len(examples)), held), np.array([1.0, 0, 0]), {}

    def word_weights(grammar: Grammar, weights: Float[np.ndarray, " texts"]) -> Float[np.ndarray, " words"]:
        terms = sparse.diags_array(grammar.is_entry[:words].astype(float)) @ _terms(grammar.vocabulary)
        ridge = np.append(np.full(words, settings.l2), 1.0)
        lesson = _Lesson(pieces.owners, examples.targets, _balanced(examples.targets, weights, 1), 0.0)
        return terms @ _fit(counts @ terms, lesson, ridge, np.zeros(words + 1))

    if len(held):
        logits = np.zeros(len(examples))
        logits[held] = engine_for(Model(blind)).logits(examples.take(held).texts)
        design = counts @ _calibrating(blind, word_weights(blind, weights * ~is_held))
        balanced = _balanced(examples.targets, weights * is_held, settings.balance)
        lesson = _Lesson(pieces.owners, examples.targets, balanced, logits)
        factors = _fit(sparse.csr_array(design), lesson, _DOUBTS, factors)
        found = text_subjectivities(design @ factors, pieces.owners, len(examples))
        figures = class_report(label_numbers(logits, found, None)[held], examples.targets[held])
    return _spread(grammar, _calibrating(grammar, word_weights(grammar, weights)) @ factors), figures


class _Lesson(NamedTuple):
    owners: Int[np.ndarray, " pieces"]
    targets: Float[np.ndarray, " texts"]
    weights: Float[np.ndarray, " texts"]
    logits: Float[np.ndarray, " texts"] | float


def _fit(
    design: sparse.csr_array,
    lesson: _Lesson,
    ridge: Float[np.ndarray, " columns"],
    origin: Float[np.ndarray, " columns"],
) -> Float[np.ndarray, " columns"]:
    """Ridge regression on the softmax of `neutrality`. A text has the most subjective of its pieces' rows."""
    owners, is_opinion, weights = lesson.owners, lesson.targets != 0.5, lesson.weights
    offsets = np.logaddexp(lesson.logits / 2, -lesson.logits / 2) - OPINION
    units = (design.power(2).T @ weights[owners] / 4 + ridge) ** -0.5

    def loss(scaled: np.ndarray) -> tuple[float, np.ndarray]:
        change = scaled * units
        values = design @ (origin + change)
        most = text_subjectivities(values, owners, len(weights))
        odds, deciding = most + offsets, values == most[owners]
        errors = weights * (expit(odds) - is_opinion) / np.bincount(owners, deciding, len(weights)).clip(1)
        total = weights @ (np.logaddexp(0, odds) - is_opinion * odds) + ridge @ change**2 / 2
        return total, units * (design.T @ (errors[owners] * deciding) + ridge * change)

    with threadpool_limits(1):
        found = minimize(loss, np.zeros(len(units)), jac=True, method="L-BFGS-B", options={"maxiter": 60})
    return origin + units * found.x


def _balanced(
    targets: Float[np.ndarray, " texts"], weights: Float[np.ndarray, " texts"], power: float
) -> Float[np.ndarray, " texts"]:
    """`weights` with the same sum, where each text's is divided by a power of the size of its class."""
    classes = classes_of(targets)
    scaled = weights / np.bincount(classes, weights > 0).clip(1)[classes] ** power
    return scaled * weights.sum() / scaled.sum()


def _terms(vocabulary: Vocabulary) -> sparse.csr_array:
    """For each word: itself, its stems, and in the last column a constant."""
    numbers, cells = vocabulary.numbers, dict[tuple[int, int], float]()
    for word, number in numbers.items():
        stems = (numbers.get(stem(word, length) or "", 0) for length in STEM_LENGTHS)
        cells |= {(number, other): _STEM_SHARE for other in stems if other}
        cells[number, number] = cells[number, len(numbers)] = 1.0
    return sparse.csr_array((list(cells.values()), tuple(np.array(list(cells)).T)))


def _calibrating(grammar: Grammar, weights: Float[np.ndarray, " words"]) -> Float[np.ndarray, "words 3"]:
    """What a word's subjectivity is mixed from: its weight, the size of its logit, and a constant."""
    return np.column_stack([weights, abs(grammar.logits[: len(weights)]), grammar.is_entry[: len(weights)]])


def _spread(grammar: Grammar, of_words: Float[np.ndarray, " words"]) -> Grammar:
    def with_own_words(rule: Rule) -> Rule:
        own = sum(of_words[grammar.vocabulary.numbers[word]] for part in rule.pattern for word in part)
        return replace(rule, subjectivity=(float(own), 0.0, *[1.0] * len(rule.slots)))

    of_nodes = of_words[grammar.trie.sequences].sum(axis=1) * grammar.is_entry
    rules = tuple(map(with_own_words, grammar.rules))
    return replace(grammar, subjectivity=of_nodes.astype(np.float32), rules=rules)

"""Training: parse every lesson, take full-batch steps with the trees fixed, and parse again."""

import logging
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jaxtyping import Array, Bool, Float

from jaxparse.engines.choice import engine_for
from jaxparse.engines.derivations import Derivations
from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.sentences import SentenceWeights
from jaxparse.store.model import Model
from jaxparse.tasks.sentiment.english.dictionary import FAINT, Dictionary
from jaxparse.tasks.sentiment.english.forest import Forest, plant, verdicts
from jaxparse.tasks.sentiment.english.lessons import Lessons
from jaxparse.tasks.sentiment.english.operators import TRANSPARENT
from jaxparse.tasks.sentiment.english.rules import RuleValues, rules_of
from jaxparse.tasks.sentiment.english.settings import EnglishSettings
from jaxparse.trees.nodes import OPINION

logger = logging.getLogger(__name__)

_FIRST_RATE, _LAST_RATE = 0.15, 0.02
_RULE_L2 = RuleValues(1.0, 4.0)  # type: ignore[arg-type]
# A word with a polarity of its own is reversed by the rule, and takes no denial.
_POLAR = 1.0


class Values(NamedTuple):
    leaves: Float[Array, "nodes 2"]
    denials: Float[Array, " words"]
    rules: RuleValues
    sentences: Float[Array, " 4"]


def fit(
    dictionary: Dictionary, lessons: Lessons, settings: EnglishSettings, report: Callable[[Grammar], str]
) -> tuple[Grammar, Derivations]:
    """The trained grammar, with all its candidates still in its trie, and its trees of the lessons."""
    words, is_entry = len(dictionary.grammar.vocabulary), dictionary.grammar.is_entry
    start: Any = (dictionary.prior, np.zeros(words, np.float32), RuleValues.start(), np.zeros(4, np.float32))
    values, adam = Values(*start), optax.scale_by_adam(b2=0.98)
    may_deny = abs(dictionary.prior[:words, 0]) < _POLAR
    may_deny[[0, *map(dictionary.grammar.vocabulary.number, TRANSPARENT)]] = False
    moments: Any = adam.init(values)
    rates = iter(np.geomspace(_FIRST_RATE, _LAST_RATE, settings.rounds * settings.steps).tolist())

    for number in range(settings.rounds + 1):
        if number >= min(2, settings.rounds):
            # A found phrase stays a leaf only if it says something that its words do not.
            useless = dictionary.is_found & (abs(np.asarray(values.leaves)) @ [1, 0.4] < settings.prune)
            is_entry = is_entry & ~useless
        grammar, uses = _grammar(dictionary, values, is_entry)
        logger.info("round %d of %d: %s", number, settings.rounds, report(grammar))
        table = engine_for(Model(grammar)).derivations(lessons.texts)
        if number == settings.rounds:
            break
        forest, leaves = plant(grammar, uses, table)
        own, occurrences = leaves @ dictionary.parts, np.asarray(leaves.sum(axis=0))
        fixed = jax.device_put((forest, lessons.targets, lessons.weights))
        excess = settings.topic_l1 * occurrences * dictionary.is_topical
        sparing = np.where(dictionary.is_found, 1, 0.2 + 0.8 * dictionary.is_topical).astype(np.float32)
        limits = jax.device_put(
            _Limits(
                dictionary.prior,
                np.where(is_entry[:, None], dictionary.ceilings, 0),
                may_deny,
                excess,
                sparing,
                dictionary.floors,
            )
        )
        for _ in range(settings.steps):
            slopes, rest = _gradient(own @ np.asarray(values.leaves), values, *fixed)
            gradient = rest._replace(leaves=own.T @ np.asarray(slopes))
            values, moments = _step(values, gradient, moments, limits, next(rates), settings.l1, settings.l2)
    return grammar, table


class _Limits(NamedTuple):
    """`excess` is the penalty on each unit by which a leaf is more than faint. It grows with the word's
    frequency, so that no amount of text makes a topic polar that only keeps polar company. `sparing`
    is the share of the L1 penalty that a leaf bears: little, if the teacher takes it for an opinion."""

    prior: Float[Any, "nodes 2"]
    ceilings: Float[Any, "nodes 2"]
    may_deny: Bool[Any, " words"]
    excess: Float[Any, " nodes"]
    sparing: Float[Any, " nodes"]
    floors: Float[Any, "nodes 2"]


@jax.jit
def _gradient(
    sums: Float[Array, "sums 2"],
    values: Values,
    forest: Forest,
    targets: Float[Array, "texts 2"],
    weights: Float[Array, "texts 2"],
) -> tuple[Float[Array, "sums 2"], Values]:
    def loss(sums: Float[Array, "sums 2"], values: Values) -> Float[Array, ""]:
        numbers = values.rules.table(), values.denials, values.sentences
        logits, subjectivity = verdicts(forest, sums, *numbers, len(targets))
        opinions = subjectivity - OPINION + jnp.logaddexp(logits / 2, -logits / 2)
        errors = optax.sigmoid_binary_cross_entropy(jnp.stack([logits, opinions], axis=1), targets)
        return jnp.sum(weights * errors)

    return jax.grad(loss, (0, 1))(sums, values)


@jax.jit
def _step(
    values: Values, gradient: Values, moments: Any, limits: _Limits, rate: float, l1: float, l2: float
) -> tuple[Values, Any]:
    """Adam on the smooth part, and then the L1 penalties by shrinking, which leaves exact zeros."""
    pulls = Values(
        l2 * (values.leaves - limits.prior),
        2 * l2 * values.denials,
        jax.tree.map(jnp.multiply, _RULE_L2, values.rules),
        values.sentences,
    )
    changes, moments = optax.scale_by_adam(b2=0.98).update(optax.tree.add(gradient, pulls), moments)
    values = optax.tree.add_scale(values, -rate, changes)
    sizes = jax.tree.map(lambda x: rate / (jnp.sqrt(x / (1 - 0.98**moments.count)) + 1e-3), moments.nu)

    def shrunk(x: Array, by: Array, floor: float = 0.0) -> Array:
        return jnp.sign(x) * jnp.minimum(abs(x), jnp.maximum(abs(x) - by, floor))

    leaves = shrunk(values.leaves, l1 * limits.sparing[:, None] * sizes.leaves)
    leaves = shrunk(leaves, limits.excess[:, None] * sizes.leaves, FAINT)
    leaves = jnp.where(leaves * limits.floors < limits.floors**2, limits.floors, leaves)
    denials = shrunk(values.denials, 2 * l1 * sizes.denials)
    return values._replace(
        leaves=leaves.clip(-limits.ceilings, limits.ceilings), denials=denials * limits.may_deny
    ), moments


def _grammar(
    dictionary: Dictionary, values: Values, is_entry: Bool[np.ndarray, " nodes"]
) -> tuple[Grammar, np.ndarray]:
    """The grammar that `values` stand for, and the number of each of its rules' use."""
    logits, subjectivity = (dictionary.parts @ np.asarray(values.leaves) * is_entry[:, None]).round(2).T
    rules = rules_of(values.rules)
    grammar = replace(
        dictionary.grammar,
        is_entry=is_entry,
        logits=logits + np.float32(0),
        scores=dictionary.grammar.scores * is_entry,
        subjectivity=subjectivity + np.float32(0),
        denials=np.asarray(values.denials).round(2),
        rules=tuple(rules),
        sentences=SentenceWeights(*(round(x, 3) for x in values.sentences.tolist())),
    )
    return grammar, np.array(list(rules.values()))

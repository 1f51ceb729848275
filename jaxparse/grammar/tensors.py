"""A grammar compiled to a pytree of dense arrays, which is all that the chart sees."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from jaxparse.errors import InputError
from jaxparse.grammar import scopes
from jaxparse.grammar.grammar import Grammar, numbered
from jaxparse.grammar.rules import POLAR_VARIANTS, VARIANTS
from jaxparse.grammar.vectors import LONGEST, PhraseVectors
from jaxparse.trees.verdict import SentenceWeights

if TYPE_CHECKING:
    from jaxtyping import Array, Bool, Float, Int, UInt32

PREFIX, MIDDLE, SUFFIX = range(3)


class Structure(NamedTuple):
    """Which fragments and rules there are.

    Attributes:
        table: The trie's hash table.
        depths: 1, 2, ... up to the longest sequence in the trie. Its shape tells the compiler that length.
        token_classes: For the scope features.
        opens: Whether a slot with no rule word before it may begin after this token.
        triggers: The trie nodes of each pattern's prefix, middle and suffix.
        trigger_lengths: Their lengths; 0 for an absent part.
        begins_trigger: Whether a trigger begins with this token.
        trigger_numbers: For each node, its row of `roles`. 0 if it is no trigger.
        roles: For each trigger and part, a bit for each pattern that has it there.
        is_rule: Which of a pattern's variants exist.
        denial_signs: The sign with which each rule takes a denial, or 0. This and what follows are None in
            a grammar that lacks them, so they cost it nothing.
        has_vector: Whether a word may be in a phrase of the open dictionary.
    """

    table: Int[Array, "slots 3"]
    depths: Int[Array, " depth"]
    is_entry: Bool[Array, " nodes"]
    token_classes: Int[Array, " words"]
    opens: Bool[Array, " words"]
    triggers: Int[Array, "3 patterns"]
    trigger_lengths: Int[Array, "3 patterns"]
    begins_trigger: Bool[Array, " words"]
    trigger_numbers: Int[Array, " nodes"]
    roles: UInt32[Array, "triggers 3 words_of_bits"]
    is_rule: Bool[Array, "patterns variants"]
    linear: Bool[Array, ""]
    slot_threshold: Float[Array, ""]
    denial_signs: Float[Array, "patterns variants"] | None = None
    has_vector: Bool[Array, " words"] | None = None
    phrase_threshold: Float[Array, ""] | None = None


class Weights(NamedTuple):
    """Every trainable number of a grammar. Those that it lacks are None.

    The *ranker* chooses among a sentence's trees. It is `fragment_scores`, `rule_scores`, `scope_scores` and
    `boundaries`. The others give a tree its logit and its subjectivity.

    Attributes:
        fragment_logits: Each dictionary entry's log-odds of being positive. Row `t` is for the token `t`, and
            phrases come after the words.
        fragment_scores: What a tree's score gains by having the entry as a leaf.
        rule_coefficients: The constant of each rule's logit, and the weights of its first and last slot.
        rule_scores: What a tree's score gains by each use of the rule.
        scope_scores: The same for each feature of the last slot, such as its length and what follows it.
        fragment_subjectivity: How much of an opinion each entry is, in a grammar of three classes.
        rule_subjectivity: A constant, and the weights of the rule's own logit and of each slot's
            subjectivity.
        denials: What each word adds to the logit of a negation that it follows.
        boundaries: What a tree's score gains by a rule that ends with each word, and one that ends before it.
        sentence_weights: How the sentences of a text are weighed.
        word_vectors: With `phrase_output`, the open dictionary of short phrases.
    """

    fragment_logits: Float[Array, " nodes"]
    fragment_scores: Float[Array, " nodes"]
    rule_coefficients: Float[Array, "patterns variants 3"]
    rule_scores: Float[Array, "patterns variants"]
    scope_scores: Float[Array, "patterns features"]
    fragment_subjectivity: Float[Array, " nodes"] | None = None
    rule_subjectivity: Float[Array, "patterns variants 4"] | None = None
    denials: Float[Array, " words"] | None = None
    boundaries: Float[Array, "words 2"] | None = None
    sentence_weights: Float[Array, " 4"] | None = None
    word_vectors: Float[Array, "first_words 3 width"] | None = None
    phrase_output: Float[Array, "width 2"] | None = None


class GrammarTensors(NamedTuple):
    structure: Structure
    weights: Weights


def compile_grammar(grammar: Grammar) -> GrammarTensors:
    """As NumPy arrays, which `jax.device_put` makes ready for the chart.

    Sizes are rounded up, so that similar grammars, such as those of ten folds, share compiled code.
    """
    patterns, padded = 1 << (max(len(grammar.patterns), 32) - 1).bit_length(), grammar.trie.padded
    triggers, trigger_lengths = np.zeros((2, 3, patterns), np.int32)
    begins_trigger = np.zeros(grammar.trie.capacity, bool)
    for part in (PREFIX, MIDDLE, SUFFIX):
        words = numbered(grammar.vocabulary, [pattern[part] for pattern in grammar.patterns])
        triggers[part, : len(words)] = grammar.trie.find(words)
        begins_trigger[words[:, 0]] = words[:, 0] > 0
        trigger_lengths[part, : len(words)] = (words > 0).sum(axis=1)

    variants = VARIANTS if any("E" in rule.slots for rule in grammar.rules) else POLAR_VARIANTS
    denies = np.zeros((patterns, variants), np.float32)
    is_rule = np.zeros((patterns, variants), bool)
    numbers = np.zeros((patterns, variants, 7), np.float32)
    rule_scores = np.zeros((patterns, variants), np.float32)
    scope_scores = np.zeros((patterns, scopes.FEATURES), np.float32)
    for rule, place in zip(grammar.rules, grammar.rule_places, strict=True):
        is_rule[place], rule_scores[place] = True, rule.score
        denies[place] = rule.denies * (1 if rule.label == "P" else -1)
        numbers[place] = rule.numbers
        scope_scores[place[0]] = grammar.scopes.get(rule.pattern, 0.0)

    token_classes = scopes.token_classes(grammar.vocabulary)
    opens = {
        "anywhere": np.ones_like(token_classes, bool),
        "clause": token_classes == scopes.MARK,
        "sentence": np.zeros_like(token_classes, bool),
    }[grammar.decoding.open_slots]
    phrases = grammar.phrases
    structure: Any = (
        grammar.trie.table,
        np.arange(1, max(grammar.trie.depth, LONGEST if phrases else 1) + 1, dtype=np.int32),
        padded(grammar.is_entry),
        padded(token_classes),
        padded(opens),
        triggers,
        trigger_lengths,
        begins_trigger,
        *_trigger_roles(triggers, grammar.trie.capacity),
        is_rule,
        np.bool(grammar.decoding.linear),
        np.float32(grammar.decoding.slot_threshold),
        None if grammar.denials is None else denies,
        phrases and padded(phrases.has_vector(len(grammar.vocabulary))),
        phrases and np.float32(phrases.threshold),
    )
    values: Any = (
        padded(grammar.logits),
        padded(grammar.scores),
        numbers[..., :3].copy(),
        rule_scores,
        scope_scores,
        None if grammar.subjectivity is None else padded(grammar.subjectivity),
        None if grammar.subjectivity is None else numbers[..., 3:].copy(),
        None if grammar.denials is None else padded(grammar.denials),
        None if grammar.boundaries is None else padded(grammar.boundaries),
        None if grammar.sentences is None else np.array(grammar.sentences, np.float32),
        *(phrases.real() if phrases else ()),
    )
    return GrammarTensors(Structure(*structure), Weights(*values))


def with_weights(grammar: Grammar, weights: Weights) -> Grammar:
    """The inverse of `compile_grammar`: `grammar` with other weights of the same shapes.

    Word vectors are rounded to the whole numbers in which they are stored.
    """
    given: Any = Weights._make(None if x is None else np.array(x, np.float32) for x in weights)
    nodes, words, is_entry = len(grammar.trie), len(grammar.vocabulary), grammar.is_entry
    second = given.rule_subjectivity
    numbers = (
        given.rule_coefficients if second is None else np.concatenate([given.rule_coefficients, second], 2)
    )
    rules = (
        replace(rule.with_numbers(numbers[place].tolist()), score=float(given.rule_scores[place]))
        for rule, place in zip(grammar.rules, grammar.rule_places, strict=True)
    )
    return replace(
        grammar,
        logits=np.where(is_entry, given.fragment_logits[:nodes], 0),
        scores=given.fragment_scores[:nodes],
        rules=tuple(rules),
        scopes=dict(zip(grammar.patterns, map(tuple, given.scope_scores.tolist()), strict=False)),
        subjectivity=None if second is None else np.where(is_entry, given.fragment_subjectivity[:nodes], 0),
        denials=None if given.denials is None else given.denials[:words],
        boundaries=None if given.boundaries is None else given.boundaries[:words],
        sentences=grammar.sentences and SentenceWeights(*given.sentence_weights.tolist()),
        phrases=grammar.phrases
        and PhraseVectors.of(given.word_vectors, given.phrase_output, grammar.phrases.threshold),
    )


def check_weights(weights: object, like: Weights) -> None:
    """Refuse a user's weights unless they are finite, and have the fields and shapes of `like`."""
    if not isinstance(weights, Weights):
        raise InputError(f"weights must be like parser.tensors.weights, not a {type(weights).__name__}")
    for name, given, own in zip(Weights._fields, weights, like, strict=True):
        found, wanted = ("None" if x is None else f"of shape {np.shape(x)}" for x in (given, own))
        if found != wanted:
            raise InputError(f"weights.{name} is {found}, and this parser's is {wanted}")
        if given is not None and not np.isfinite(np.asarray(given, np.float32)).all():
            raise InputError(f"weights.{name} holds NaN or infinity, so training has diverged")


def _trigger_roles(
    triggers: Int[np.ndarray, "3 patterns"], capacity: int
) -> tuple[Int[np.ndarray, " nodes"], UInt32[np.ndarray, "triggers 3 words_of_bits"]]:
    distinct = np.unique(np.append(triggers, 0))
    numbers = np.zeros(capacity, np.int32)
    numbers[distinct] = np.arange(len(distinct))
    has_role = (np.arange(triggers.size + 1)[:, None, None] == numbers[triggers]) & (triggers > 0)
    return numbers, np.packbits(has_role, axis=2, bitorder="little").view("<u4")

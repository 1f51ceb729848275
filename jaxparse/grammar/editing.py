"""Derived grammars: with corrections, more words or other classes, and the LongMatch ablation."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np

from jaxparse.errors import InputError
from jaxparse.grammar.grammar import Grammar, numbered, stack
from jaxparse.grammar.vectors import PhraseVectors
from jaxparse.text.tokens import words

if TYPE_CHECKING:
    from jaxtyping import Float, Int

MAX_OVERRIDE_LENGTH = 12
# More than any learned choice can make up for. Squared in the length, so a longer override beats its parts.
_OVERRIDE_SCORE = 50.0
_SUREST = 1e-4
# With three classes, an override that is not faint is an opinion, subjective enough to decide a label.
_FAINT, _SUBJECTIVE = 0.25, 2.0


def with_overrides(grammar: Grammar, overrides: Mapping[str, float]) -> Grammar:
    """The grammar in which each phrase is a leaf with the given probability of being positive.

    Rules still apply to it: "not" before an overridden word negates the new polarity.
    """
    logits = {tuple(grammar.spell(node).split(" ")): grammar.logits[node] for node in grammar.overridden}
    for phrase, p_positive in overrides.items():
        tokens = tuple(words(phrase, language=grammar.vocabulary.language))
        if not 1 <= len(tokens) <= MAX_OVERRIDE_LENGTH:
            raise InputError(f"the override {phrase!r} must have 1 to {MAX_OVERRIDE_LENGTH} tokens")
        if not (isinstance(p_positive, Real) and 0 <= p_positive <= 1):
            raise InputError(f"the override {phrase!r} needs a probability from 0 to 1, not {p_positive!r}")
        p_positive = min(max(p_positive, _SUREST), 1 - _SUREST)
        logits[tokens] = np.log(p_positive / (1 - p_positive))

    grammar = with_words(grammar, [word for phrase in logits for word in phrase])
    phrases = numbered(grammar.vocabulary, logits)
    overriding = [
        (logit, _SUBJECTIVE * (abs(logit) > _FAINT), _OVERRIDE_SCORE * len(phrase) ** 2)
        for phrase, logit in logits.items()
    ]
    edited = with_phrases(grammar, phrases, np.array(overriding).reshape(-1, 3))
    return replace(edited, overridden=frozenset(edited.trie.find(phrases).tolist()))


def with_words(grammar: Grammar, words: Iterable[str]) -> Grammar:
    """The grammar that also knows `words`. A new one keeps the numbers of the word that it was read as."""
    known = grammar.vocabulary
    if not (new := list(dict.fromkeys(word for word in words if word not in known))):
        return grammar
    entries, guesses = np.flatnonzero(grammar.is_entry), np.array(list(map(known.number, new)), int)
    guessed = grammar.is_entry[guesses]
    edited = grammar.with_entries(
        known.extended(new),
        stack(grammar.trie.sequences[entries], len(known) + np.flatnonzero(guessed)[:, None]),
        grammar.entry_values[np.concatenate([entries, guesses[guessed]])],
    )
    return replace(
        edited, phrases=grammar.phrases and _with_copied_vectors(grammar.phrases, len(known), guesses)
    )


def with_phrases(
    grammar: Grammar, phrases: Int[np.ndarray, "phrases depth"], values: Float[np.ndarray, "phrases 3"]
) -> Grammar:
    """The grammar with more entries, or with other values for some. The arguments are `with_entries`'s."""
    entries = np.flatnonzero(grammar.is_entry)
    fragments = stack(grammar.trie.sequences[entries], phrases)
    return grammar.with_entries(
        grammar.vocabulary, fragments, np.concatenate([grammar.entry_values[entries], values])
    )


def with_classes(grammar: Grammar, classes: int) -> Grammar:
    """The grammar with two classes or with three. A new third class begins with no subjectivity anywhere."""
    if (classes == 3) == (grammar.subjectivity is not None):
        return grammar
    added = classes == 3
    rules = (replace(x, subjectivity=(0.0, 0.0, *[1.0] * len(x.slots)) * added) for x in grammar.rules)
    return replace(
        grammar,
        subjectivity=np.zeros_like(grammar.logits) if added else None,
        rules=tuple(rules),
        decoding=replace(grammar.decoding, neutral_band=0.0) if added else grammar.decoding,
        banded=False,
    )


def _with_copied_vectors(phrases: PhraseVectors, known: int, sources: np.ndarray) -> PhraseVectors:
    """Each word after the `known` ones gets the vectors of its source, so its other phrases stay the same."""
    if not phrases.has_vector(known)[sources].any():
        return phrases
    vectors = np.pad(phrases.vectors, ((0, known - len(phrases.vectors)), (0, 0), (0, 0)))
    return phrases._replace(vectors=np.concatenate([vectors, vectors[sources]]))


def longest_match(grammar: Grammar) -> Grammar:
    """The grammar whose best tree has the fewest rules, and prefers the dictionary in a tie.

    Every unit costs itself and the glue before it, and every slot begins a sequence that needs no glue.
    """
    rules = tuple(replace(rule, score=len(rule.slots) - 2 - 1 / 128) for rule in grammar.rules)
    return replace(
        grammar,
        scores=np.full_like(grammar.scores, -2),
        rules=rules,
        scopes={},
        boundaries=None,
        phrases=None,
    )

"""Grammars derived from another: a user's corrections, and the paper's LongMatch ablation."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Real

import numpy as np

from jaxparse.errors import InputError
from jaxparse.grammar.grammar import Grammar, numbered, stack
from jaxparse.grammar.vectors import PhraseVectors
from jaxparse.text.tokens import words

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

    known = grammar.vocabulary.numbers
    new_words = list(dict.fromkeys(word for phrase in logits for word in phrase if word not in known))
    vocabulary = grammar.vocabulary.extended(new_words)
    entries = np.flatnonzero(grammar.is_entry)
    # Outside its override, a new word keeps the polarity that was guessed for it.
    guesses = np.array([grammar.vocabulary.number(word) for word in new_words], int)
    guessed = grammar.is_entry[guesses]
    copies = numbered(vocabulary, [[word] for word in new_words])[guessed]
    sources = np.concatenate([entries, guesses[guessed]])
    phrases = numbered(vocabulary, logits)
    overriding = [
        (logit, _SUBJECTIVE * (abs(logit) > _FAINT), _OVERRIDE_SCORE * len(phrase) ** 2)
        for phrase, logit in logits.items()
    ]
    edited = grammar.with_entries(
        vocabulary,
        stack(grammar.trie.sequences[entries], copies, phrases),
        np.concatenate([grammar.entry_values[sources], overriding]),
    )
    vectors = grammar.phrases and _with_copied_vectors(grammar.phrases, len(grammar.vocabulary), guesses)
    return replace(edited, overridden=frozenset(edited.trie.find(phrases).tolist()), phrases=vectors)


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

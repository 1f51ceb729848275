"""From a grammar that was fitted on a language's operators to the one that is stored."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from jaxparse.grammar.grammar import Grammar, stack
from jaxparse.learn.usage import describe_rules
from jaxparse.text.vocabulary import GUESSING_LENGTHS, Vocabulary, stem

# An unknown word is guessed from its first letters, if all known words that share them are this polar.
_CLEAR, _GUESS = 0.8, 0.8
# A rule with fewer uses is kept only if it applies to fillers of ordinary strength.
_FEW, _ORDINARY = 10, 2.0


def finished(grammar: Grammar, texts: Sequence[str]) -> Grammar:
    """With stems and spellings for unknown words, and with its rules described on `texts`."""
    vocabulary, values = grammar.vocabulary, grammar.entry_values
    sharing = defaultdict(list)
    for number, word in enumerate(vocabulary.entries):
        sharing[stem(word, max(GUESSING_LENGTHS))].append(number)
    guesses = {
        name: (_GUESS * values[own].mean(axis=0)).round(2)
        for name, own in sharing.items()
        if name and (values[own, 0].min() > _CLEAR or values[own, 0].max() < -_CLEAR)
    }
    spellings = [word for number, word in enumerate(vocabulary.entries) if abs(values[number, 0]) > _CLEAR]
    # The order of the rules stays: it decides which patterns a sentence with too many of them goes without.
    described = {str(rule): rule for rule in describe_rules(grammar, texts, rename=False)}
    rules = [
        rule
        for rule in map(described.__getitem__, map(str, grammar.rules))
        if rule.support >= _FEW or np.dot(rule.coefficients, [1, *[_ORDINARY] * len(rule.slots)]) > 0
    ]
    entries = np.flatnonzero(grammar.is_entry)
    stored = grammar.with_entries(
        vocabulary.extended(guesses),
        stack(grammar.trie.sequences[entries], len(vocabulary) + np.arange(len(guesses))[:, None]),
        np.concatenate([values[entries], np.reshape(list(guesses.values()), (-1, 3))]),
        rules,
    )
    return replace(stored, vocabulary=Vocabulary(stored.vocabulary.entries, vocabulary.language, spellings))

"""From the trained candidates to the grammar that is stored."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from jaxparse.engines.derivations import LEAF, Derivations
from jaxparse.grammar.grammar import Grammar, stack
from jaxparse.grammar.rules import Rule
from jaxparse.text.vocabulary import GUESSING_LENGTHS, Vocabulary, stem

# An unknown word is guessed from its first letters, if all known words that share them are this polar.
_CLEAR, _GUESS = 0.8, 0.8
_FEW = 20


def finished(grammar: Grammar, table: Derivations) -> Grammar:
    """With stems, with its rules described from the trees in `table`, and with no unused candidate."""
    assert grammar.subjectivity is not None and grammar.denials is not None and grammar.boundaries is not None
    values, sharing = np.column_stack([grammar.logits, grammar.subjectivity]), defaultdict(list)
    for number, word in enumerate(grammar.vocabulary.entries):
        sharing[stem(word, max(GUESSING_LENGTHS))].append(number)
    guesses = {
        name: (_GUESS * values[own].mean(axis=0)).round(2)
        for name, own in sharing.items()
        if name and (values[own, 0].min() > _CLEAR or values[own, 0].max() < -_CLEAR)
    }
    entries, more = np.flatnonzero(grammar.is_entry), len(guesses)
    stems = len(grammar.vocabulary) + np.arange(more)[:, None]
    logits, subjectivity = np.concatenate([values[entries], np.reshape(list(guesses.values()), (-1, 2))]).T
    return Grammar.of(
        Vocabulary([*grammar.vocabulary.entries, *guesses]),
        stack(grammar.trie.sequences[entries], stems),
        logits,
        np.pad(grammar.scores[entries], (0, more)),
        _described(grammar, table),
        subjectivity,
        scopes=grammar.scopes,
        decoding=grammar.decoding,
        denials=np.pad(grammar.denials, (0, more)),
        boundaries=np.pad(grammar.boundaries, ((0, more), (0, 0))),
        sentences=grammar.sentences,
    )


def _described(grammar: Grammar, table: Derivations) -> list[Rule]:
    """A rule that few lessons used is kept only if it holds for ordinary fillers.

    The order stays: it decides which patterns a sentence with too many of them goes without.
    """
    support = np.bincount(table.rule[table.rule >= 0], minlength=len(grammar.rules))
    at = np.flatnonzero((table.rule == LEAF) & (table.parent >= 0))
    # For the example, each slot takes the leaf that has most often filled it, or been the most of it.
    slots = np.where(table.rule[table.parent[at]] >= 0, at, table.parent[at])
    above = table.parent[slots]
    inside = (above >= 0) & (table.rule[above] >= 0)
    at, slots, above = at[inside], slots[inside], above[inside]
    keys = (2 * table.rule[above] + (table.last_children()[above] == slots)).astype(np.int64)
    pairs, which = np.unique(keys * len(grammar.trie) + table.entry[at], return_inverse=True)
    whole = np.bincount(which, at == slots)
    weights = whole + np.bincount(which, 0.003 * table.logit[at] * table.logit[slots])
    # With only one slot, a filler that never stood there alone would not read as English.
    is_alone = np.array([len(rule.slots) == 1 for rule in grammar.rules])[pairs // len(grammar.trie) // 2]
    order = [pair for pair in weights.argsort() if not is_alone[pair] or whole[pair] >= 2]
    fillers = dict(divmod(pair, len(grammar.trie)) for pair in pairs[order].tolist())

    rules = []
    for number, rule in enumerate(grammar.rules):
        nodes = [fillers.get(2 * number + side, 0) for side in (0, 1)][-len(rule.slots) :]
        example = rule.pattern.spell(list(map(grammar.spell, nodes))) if all(nodes) else ""
        if support[number] >= _FEW or np.dot(rule.coefficients, [1, *[2] * len(rule.slots)]) > 0:
            rules.append(replace(rule, support=int(support[number]), example=example))
    return rules

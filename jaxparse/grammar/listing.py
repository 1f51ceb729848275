"""A grammar's rules and dictionary as records and tables, for people to read."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.rules import Rule
from jaxparse.grammar.vectors import LONGEST, PhraseVectors
from jaxparse.text.tokens import words
from jaxparse.trees.nodes import decide, neutrality, sigmoid
from jaxparse.trees.printable import table

# The strengths at which a rule's effect is shown, in order of preference: a rule may hold only for some.
_FILLERS = (0.8, 0.9, 0.6, 0.97, 0.52, 0.999)
_SENTENCES = {
    "first": "the first",
    "last": "the last",
    "negative": "a negative one",
    "length": "each, as their number doubles",
}


def list_rules(grammar: Grammar, search: str | None = None) -> list[dict[str, Any]]:
    """The combination rules, the most used first. With `search`, those that have its words."""
    wanted = set(_words(grammar, search or ""))
    return [
        {
            "rule": str(rule),
            "kind": rule.kind,
            "support": rule.support,
            "example": rule.example,
            "coefficients": list(rule.coefficients),
            "denies": rule.denies and grammar.denials is not None,
            **({"subjectivity_coefficients": list(rule.subjectivity)} if rule.subjectivity else {}),
            "effect": _effect(grammar, rule),
        }
        for rule in sorted(grammar.rules, key=lambda rule: -rule.support)
        if wanted <= {word for part in rule.pattern for word in part}
    ]


def strongest_rules(grammar: Grammar, count: int) -> list[dict[str, Any]]:
    """The rules that move the most: their support times how far they are from the sum of their slots."""

    def weight(rule: dict[str, Any]) -> float:
        glued = sigmoid(sum(map(_logit, rule["effect"]["slots"])))
        return float(rule["support"] * abs(rule["effect"]["p_positive"] - glued))

    return sorted(list_rules(grammar), key=weight, reverse=True)[:count]


def search_dictionary(grammar: Grammar, search: str) -> list[dict[str, Any]]:
    """The entries that hold the phrase: itself first, and then the strongest.

    An open dictionary also has numbers for a short phrase that the table lacks. Each entry then names its
    `source`: `table`, `vectors`, or `words` if the vectors leave the phrase to the sum of its words.
    """
    trie, phrase = grammar.trie, [grammar.vocabulary.number(word) for word in _words(grammar, search)]
    if not phrase or not all(phrase):
        return []
    nodes = np.zeros(0, int)
    if len(phrase) <= trie.depth:
        windows = np.lib.stride_tricks.sliding_window_view(trie.sequences, len(phrase), axis=1)
        nodes = np.flatnonzero(grammar.is_entry & (windows == phrase).all(axis=2).any(axis=1))
    longer, values = trie.lengths[nodes] > len(phrase), grammar.entry_values
    entries = [
        _entry(grammar, grammar.spell(node), values[node], "table")
        for node in nodes[np.lexsort((-abs(grammar.logits[nodes]), longer))].tolist()
    ]
    if grammar.phrases and 1 < len(phrase) <= LONGEST and longer.all():
        entries.insert(0, _computed_entry(grammar, grammar.phrases, phrase))
    return entries


def list_denials(grammar: Grammar, search: str | None = None) -> list[dict[str, Any]]:
    """What each word adds to the logit of a rule that denies it, the strongest first."""
    if grammar.denials is None:
        return []
    numbers = np.flatnonzero(grammar.denials)
    if search is not None:
        numbers = np.intersect1d(
            numbers, [grammar.vocabulary.number(word) for word in _words(grammar, search)]
        )
    return [
        {"word": grammar.vocabulary.entries[number], "logit": float(grammar.denials[number])}
        for number in numbers[np.argsort(-abs(grammar.denials[numbers]), kind="stable")].astype(int)
    ]


def sentence_factors(grammar: Grammar) -> dict[str, float] | None:
    """What multiplies the weight of a polar sentence among several. None if sentences are only added up."""
    if grammar.sentences is None:
        return None
    weights = grammar.sentences._replace(length=grammar.sentences.length * math.log(2))
    return {name: math.exp(weight) for name, weight in weights._asdict().items()}


def rule_table(rules: Sequence[Mapping[str, Any]]) -> str:
    if not rules:
        return "No combination rules."
    rows = (
        (rule["rule"], rule["kind"], f"{rule['support']:,}", rule["example"], _effect_text(rule))
        for rule in rules
    )
    return table(("rule", "kind", "support", "example", "effect on P(positive)"), rows)


def entry_table(entries: Sequence[Mapping[str, Any]]) -> str:
    if not entries:
        return "No dictionary entries."
    shown = [name for name in ("positive", "neutral") if f"p_{name}" in entries[0]]
    more = ["source"] if "source" in entries[0] else []
    rows = (
        (x["fragment"], x["label"], *(f"{x[f'p_{name}']:.2f}" for name in shown), *(x[key] for key in more))
        for x in entries
    )
    return table(("fragment", "label", *(f"P({name})" for name in shown), *more), rows)


def denial_table(denials: Sequence[Mapping[str, Any]]) -> str:
    rows = ((denial["word"], f"{denial['logit']:+.2f}") for denial in denials)
    return table(("denied word", "added to the rule's logit"), rows)


def sentence_table(factors: Mapping[str, float]) -> str:
    rows = ((_SENTENCES[name], f"{factor:.2f}") for name, factor in factors.items())
    return table(("of several polar sentences", "weight times"), rows)


def _words(grammar: Grammar, search: str) -> list[str]:
    return words(search, language=grammar.vocabulary.language)


def _computed_entry(grammar: Grammar, vectors: PhraseVectors, phrase: list[int]) -> dict[str, Any]:
    fragment, row = " ".join(grammar.vocabulary.entries[word] for word in phrase), np.array([phrase])
    has_vectors = vectors.has_vector(len(grammar.vocabulary))[phrase].all()
    if has_vectors and abs(vectors.correction(row)).sum() > np.float32(vectors.threshold):
        return _entry(grammar, fragment, grammar.phrase_values(row)[0], "vectors")
    return _entry(grammar, fragment, grammar.entry_values[phrase].sum(axis=0), "words")


def _entry(grammar: Grammar, fragment: str, values: np.ndarray, source: str) -> dict[str, Any]:
    logit, subjectivity = float(values[0]), None if grammar.subjectivity is None else float(values[1])
    entry = {"fragment": fragment, "label": decide(logit, subjectivity), "p_positive": sigmoid(logit)}
    if subjectivity is not None:
        entry |= {"p_neutral": neutrality(logit, subjectivity), "subjectivity": subjectivity}
    return entry | ({"source": source} if grammar.phrases else {})


def _effect(grammar: Grammar, rule: Rule) -> dict[str, Any]:
    """What the rule makes of fillers of an ordinary strength.

    A rule that holds only through a denial is shown with the `word` whose denial is strongest.
    """
    decoding, side = grammar.decoding, 1 if rule.label == "P" else -1
    polar = [p for p in _FILLERS if _logit(p) > decoding.slot_threshold] or [_FILLERS[-1]]
    faint = [0.5, sigmoid(decoding.slot_threshold / 2), sigmoid(decoding.slot_threshold)]
    choices = list(itertools.product(*(faint if slot == "E" else polar for slot in rule.slots)))
    choices.sort(key=lambda choice: (polar + faint).index(choice[-1]) + 0.5 * (choice[0] != choice[-1]))

    def own(word: int, strengths: tuple[float, ...]) -> float:
        inputs = [_logit(p) if decoding.linear else p for p in strengths]
        return float(np.dot(grammar.coefficients(rule, word) if word else rule.coefficients, [1, *inputs]))

    denied = [int(np.argmax(side * grammar.denials))] if rule.denies and grammar.denials is not None else []
    trials = [(word, choice) for word in [0, *denied] for choice in choices]
    word, strengths = next((trial for trial in trials if own(*trial) > 0), trials[0])
    effect = {
        "slots": [1 - p if slot == "N" else p for slot, p in zip(rule.slots, strengths, strict=True)],
        "p_positive": sigmoid(side * own(word, strengths)),
    }
    return effect | ({"word": grammar.vocabulary.entries[word]} if word else {})


def _effect_text(rule: Mapping[str, Any]) -> str:
    effect = rule["effect"]
    text = f"{', '.join(f'{p:.2f}' for p in effect['slots'])} -> {effect['p_positive']:.2f}"
    if "word" in effect:
        return f'{text} with the denial of "{effect["word"]}"'
    return f"{text}, and a denial" if rule["denies"] else text


def _logit(p: float) -> float:
    return math.log(p / (1 - p))

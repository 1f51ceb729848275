"""A grammar's rules and dictionary as records and tables, for people to read."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.rules import Rule
from jaxparse.text.tokens import words
from jaxparse.trees.nodes import label_of, sigmoid
from jaxparse.trees.printable import table

# The strengths at which a rule's effect is shown, in order of preference: a rule may hold only for some.
_FILLERS = (0.8, 0.9, 0.6, 0.97, 0.52, 0.999)


def list_rules(grammar: Grammar, search: str | None = None) -> list[dict[str, Any]]:
    """The combination rules, the most used first. With `search`, those that have its words."""
    wanted = set(words(search or ""))
    return [
        {
            "rule": str(rule),
            "kind": rule.kind,
            "support": rule.support,
            "example": rule.example,
            "coefficients": list(rule.coefficients),
            "effect": _effect(rule, grammar.decoding.linear),
        }
        for rule in sorted(grammar.rules, key=lambda rule: -rule.support)
        if wanted <= {word for part in rule.pattern for word in part}
    ]


def strongest_rules(grammar: Grammar, count: int) -> list[dict[str, Any]]:
    """The rules that move the most: their support times how far they are from the sum of their slots."""

    def weight(rule: dict[str, Any]) -> float:
        glued = sigmoid(sum(np.log(p / (1 - p)) for p in rule["effect"]["slots"]))
        return float(rule["support"] * abs(rule["effect"]["p_positive"] - glued))

    return sorted(list_rules(grammar), key=weight, reverse=True)[:count]


def search_dictionary(grammar: Grammar, search: str) -> list[dict[str, Any]]:
    """The entries that hold the phrase: itself first, and then the strongest."""
    trie, phrase = grammar.trie, [grammar.vocabulary.number(word) for word in words(search)]
    if not 0 < len(phrase) <= trie.depth or not all(phrase):
        return []
    windows = np.lib.stride_tricks.sliding_window_view(trie.sequences, len(phrase), axis=1)
    nodes = np.flatnonzero(grammar.is_entry & (windows == phrase).all(axis=2).any(axis=1))
    longer = trie.lengths[nodes] > len(phrase)
    entries = []
    for node in nodes[np.lexsort((-abs(grammar.logits[nodes]), longer))].tolist():
        p_positive = sigmoid(float(grammar.logits[node]))
        entries.append(
            {"fragment": grammar.spell(node), "label": label_of(p_positive), "p_positive": p_positive}
        )
    return entries


def rule_table(rules: Sequence[Mapping[str, Any]]) -> str:
    if not rules:
        return "No combination rules."
    rows = (
        (
            rule["rule"],
            rule["kind"],
            f"{rule['support']:,}",
            rule["example"],
            f"{', '.join(f'{p:.2f}' for p in rule['effect']['slots'])} -> {rule['effect']['p_positive']:.2f}",
        )
        for rule in rules
    )
    return table(("rule", "kind", "support", "example", "effect on P(positive)"), rows)


def entry_table(entries: Sequence[Mapping[str, Any]]) -> str:
    rows = ((entry["fragment"], entry["label"], f"{entry['p_positive']:.2f}") for entry in entries)
    return table(("fragment", "label", "P(positive)"), rows) if entries else "No dictionary entries."


def _effect(rule: Rule, linear: bool) -> dict[str, Any]:
    """What the rule makes of fillers of an ordinary strength."""
    choices = [(a, b)[-len(rule.slots) :] for b in _FILLERS for a in dict.fromkeys([b, *_FILLERS])]

    def own(strengths: tuple[float, ...]) -> float:
        inputs = [np.log(p / (1 - p)) if linear else p for p in strengths]
        return float(np.dot(rule.coefficients, [1, *inputs]))

    strengths = next((choice for choice in choices if own(choice) > 0), choices[0])
    slots = [p if slot == "P" else 1 - p for slot, p in zip(rule.slots, strengths, strict=True)]
    return {"slots": slots, "p_positive": sigmoid(own(strengths) * (1 if rule.label == "P" else -1))}

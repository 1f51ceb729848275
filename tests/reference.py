"""An enumeration of all derivations, written from the inference rules in the paper's Figure 6.

It works in probabilities, brackets glue in every way, and shares no code with the chart.
"""

import itertools
import math
import random
from functools import cache

import numpy as np

from jaxparse.grammar.grammar import Decoding, Grammar, numbered
from jaxparse.grammar.rules import Pattern, Rule
from jaxparse.text.vocabulary import Vocabulary


def logistic(x):
    return 1 / (1 + math.exp(-x))


def logit(p):
    return math.log(p / (1 - p))


def make_grammar(dictionary, rules=(), **decoding):
    """`dictionary` maps a phrase to its probability of being positive and its score."""
    phrases = [phrase.split() for phrase in dictionary]
    triggers = [part for rule in rules for part in rule.pattern]
    vocabulary = Vocabulary(sorted({word for phrase in phrases + triggers for word in phrase}))
    logits = np.array([logit(p) for p, _ in dictionary.values()])
    scores = np.array([score for _, score in dictionary.values()])
    fragments = numbered(vocabulary, phrases)
    return Grammar.of(vocabulary, fragments, logits, scores, rules, decoding=Decoding(**decoding))


def random_grammar(seed, ties):
    """A dictionary and rules of every form over the words a to d, and the settings to parse them with."""
    rng = random.Random(seed)

    def score():
        return rng.choice([0, 0, 1]) if ties else rng.gauss(0, 1)

    def phrase(*lengths):
        return tuple(rng.choices("abcd", k=rng.choice(lengths)))

    dictionary = {" ".join(phrase(1, 1, 2, 3)): (rng.uniform(0.1, 0.9), score()) for _ in range(10)}
    dictionary[" ".join(phrase(3))] = (rng.uniform(0.1, 0.9), score())
    patterns = [
        Pattern(phrase(1, 1, 2)),
        Pattern((), (), phrase(1, 1, 2)),
        Pattern(phrase(1), (), phrase(1)),
        Pattern((), phrase(1, 1, 2)),
        Pattern(phrase(1), phrase(1), phrase(0, 1)),
    ]
    rules = []
    for pattern in patterns:
        for label, *slots in itertools.product("NP", repeat=3 if pattern.middle else 2):
            coefficients = (rng.uniform(-0.5, 1), *(rng.uniform(-0.5, 1) for _ in slots))
            if rng.random() < 0.6:
                rules.append(Rule(label, pattern, "".join(slots), "negation", coefficients, score()))
    settings = {"linear": rng.random() < 0.5, "slot_threshold": rng.choice([0, 0.3])}
    return dictionary, rules, {**settings, "open_slots": "anywhere", "max_sites": 31}


def apply_rule(rule, fillers, linear):
    """The probability of the rule's own label, from each filler's probability of being positive."""
    own = [p if slot == "P" else 1 - p for slot, p in zip(rule.slots, fillers, strict=True)]
    inputs = [1, *(map(logit, own) if linear else own)]
    return logistic(sum(c * x for c, x in zip(rule.coefficients, inputs, strict=True)))


def enumerate_trees(words, dictionary, rules, linear, slot_threshold, **_):
    """Map each derivation, as the set of its rules' spans and names, to its score and P(positive).

    Derivations that differ only in how glue is bracketed have the same key. The probability of E is None.
    """
    threshold = logistic(slot_threshold)

    @cache
    def items(i, j):
        found = {}
        phrase = " ".join(words[i:j])
        if phrase in dictionary:
            p, score = dictionary[phrase]
            found[frozenset([(i, j, f"{'P' if p > 0.5 else 'N'} -> {phrase}")])] = (score, p)
        if not any(word in dictionary for word in words[i:j]):
            found[frozenset()] = (0.0, None)
        for k in range(i + 1, j):
            for (left, (s, p)), (right, (t, q)) in itertools.product(
                items(i, k).items(), items(k, j).items()
            ):
                if p is not None and q is not None:
                    found[left | right] = (s + t, p * q / (p * q + (1 - p) * (1 - q)))
                elif p is not None or q is not None:
                    found[left | right] = (s + t, q if p is None else p)
        for rule in rules:
            for spans in slot_spans(rule.pattern, i, j):
                for fillers in itertools.product(*(items(*span).items() for span in spans)):
                    ps = [p for _, (_, p) in fillers]
                    pairs = list(zip(rule.slots, ps, strict=True))
                    if None in ps or any((p if slot == "P" else 1 - p) <= threshold for slot, p in pairs):
                        continue
                    own = apply_rule(rule, ps, linear)
                    if own > 0.5:
                        key = frozenset([(i, j, str(rule), *spans)]).union(*(key for key, _ in fillers))
                        score = rule.score + sum(score for _, (score, _) in fillers)
                        found[key] = (score, own if rule.label == "P" else 1 - own)
        return found

    def slot_spans(pattern, i, j):
        prefix, middle, suffix = map(list, pattern)
        start, end = i + len(prefix), j - len(suffix)
        if start >= end or words[i:start] != prefix or words[end:j] != suffix:
            return []
        if not middle:
            return [[(start, end)]]
        places = [k for k in range(start + 1, end - len(middle)) if words[k : k + len(middle)] == middle]
        return [[(start, k), (k + len(middle), end)] for k in places]

    return items(0, len(words))


def replay(node, linear=True):
    """P(positive) of a record's tree, from its leaves and its rules' coefficients alone."""
    ps = [replay(child, linear) for child in node["children"]]
    if not ps:
        return node["p_positive"]
    if node["kind"] == "glue":
        return math.prod(ps) / (math.prod(ps) + math.prod(1 - p for p in ps))
    label, _, *body = node["rule"].split()
    slots = "".join(word for word in body if word in ("N", "P"))
    own = apply_rule(Rule(label, Pattern(), slots, node["kind"], node["coefficients"]), ps, linear)
    return own if label == "P" else 1 - own

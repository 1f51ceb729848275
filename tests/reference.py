"""An enumeration of all derivations, written from the inference rules in the paper's Figure 6.

It works in probabilities, brackets glue in every way, and shares no code with the chart.
"""

import dataclasses
import itertools
import math
import random
from functools import cache

import numpy as np

from jaxparse.grammar.grammar import Decoding, Grammar, numbered
from jaxparse.grammar.rules import Pattern, Rule
from jaxparse.grammar.sentences import SentenceWeights
from jaxparse.grammar.vectors import WIDTH, PhraseVectors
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
    constant, *weights = node["coefficients"]
    sizes = [abs(logit(p)) if linear else max(p, 1 - p) for p in ps]
    own = logistic(constant + sum(weight * size for weight, size in zip(weights, sizes, strict=True)))
    return own if node["rule"][0] == "P" else 1 - own


def replay_subjectivity(node):
    """The second number of a record's tree, from its leaves and its rules' coefficients alone."""
    below = [replay_subjectivity(child) for child in node["children"]]
    if not below:
        return node["subjectivity"]
    if node["kind"] in ("glue", "sentences"):
        return sum(below) if node["kind"] == "glue" else max(below)
    inputs = [1, abs(node["logit"]), *below]
    return sum(c * x for c, x in zip(node["subjectivity_coefficients"], inputs, strict=True))


def with_vectors(grammar, seed):
    """`grammar` with an open dictionary that holds many short phrases, and none with "b"."""
    random = np.random.default_rng(seed)
    vectors = random.normal(0, 3, (min(len(grammar.vocabulary), 5), 3, WIDTH))
    vectors[[0, grammar.vocabulary.number("b")]] = 0
    output = random.normal(0, 0.03, (WIDTH, 2)) * [1, grammar.subjectivity is not None]
    # Phrases have small scores, so they are chosen only where the table's entries have none.
    scores = np.where(np.isin(np.arange(len(grammar.trie)), list(grammar.overridden)), grammar.scores, 0)
    return dataclasses.replace(grammar, scores=scores, phrases=PhraseVectors.of(vectors, output, 0.7))


def three_class_grammar(seed):
    """A grammar over the words a to d with all that three classes bring, and every kind of filler."""
    rng = random.Random(seed)
    dictionary, rules, decoding = random_grammar(seed, ties=False)
    rules = [
        Rule(
            label,
            pattern,
            "".join(slots),
            "negation",
            (rng.uniform(-0.5, 1), *(rng.uniform(-0.5, 1) for _ in slots)),
            rng.gauss(0, 1),
            subjectivity=tuple(rng.gauss(0, 1) for _ in range(2 + len(slots))),
            denies=rng.random() < 0.5,
        )
        for pattern in dict.fromkeys(rule.pattern for rule in rules)
        for label, *slots in itertools.product("NP", *["NPE"] * (2 if pattern.middle else 1))
        if rng.random() < 0.5
    ]
    grammar = make_grammar(dictionary, rules, **{**decoding, "linear": True, "slot_threshold": 0.6})
    normal, words = np.random.default_rng(seed).standard_normal, len(grammar.vocabulary)
    return dataclasses.replace(
        grammar,
        subjectivity=normal(len(grammar.trie), np.float32) * grammar.is_entry,
        denials=normal(words, np.float32),
        boundaries=normal((words, 2), np.float32),
        sentences=SentenceWeights(*normal(4) / 2),
    )

"""A tiny fixed grammar, so that drawings and commands are tested without a trained model."""

import re

from jaxparse.trees.nodes import Node, Verdict, label_of

WORDS = {"good": 1.5, "funny": 2.0, "superb": 3.0, "dull": -2.0, "awful": -3.0, "slow": -1.0, "plot": -0.1}
MODIFIERS = {"not": ("negation", -0.8), "very": ("strengthen", 1.5), "slightly": ("weaken", 0.5)}


def symbol(logit):
    return "P" if logit > 0 else "N"


def glue(nodes):
    if len(nodes) == 1:
        return nodes[0]
    return Node(nodes[0].start, nodes[-1].end, "glue", sum(node.logit for node in nodes), None, tuple(nodes))


def clause(tokens):
    words = [token[0].lower() for token in tokens]
    if "but" in words[1:-1]:
        at = words.index("but", 1)
        left, right = clause(tokens[:at]), clause(tokens[at + 1 :])
        logit = 0.2 * left.logit + right.logit
        rule = f"{symbol(logit)} -> {symbol(left.logit)} but {symbol(right.logit)}"
        return Node(left.start, right.end, "contrast", logit, rule, (left, right))
    nodes = []
    for token, word in zip(tokens[::-1], words[::-1], strict=True):
        if word in MODIFIERS and nodes and nodes[-1].logit:
            (kind, factor), slot = MODIFIERS[word], nodes.pop()
            rule = f"{symbol(factor * slot.logit)} -> {word} {symbol(slot.logit)}"
            nodes.append(Node(token.start(), slot.end, kind, factor * slot.logit, rule, (slot,)))
        elif word in WORDS:
            nodes.append(Node(*token.span(), "dictionary", WORDS[word], f"{symbol(WORDS[word])} -> {word}"))
        else:
            nodes.append(Node(*token.span(), "unknown", 0.0))
    return glue(nodes[::-1])


def verdict(text, top_k=1):
    sentences = [[]]
    for token in re.finditer(r"\w+|\S", text):
        sentences[-1].append(token)
        if token[0] == ".":
            sentences.append([])
    unknown = Node(0, len(text), "unknown", 0.0)
    tree = glue([clause(tokens) for tokens in sentences if tokens]) if text.strip() else unknown
    trees = (tree, unknown)[:top_k]
    return Verdict(text, label_of(tree.p_positive), trees, (2.0, 1.0)[:top_k])

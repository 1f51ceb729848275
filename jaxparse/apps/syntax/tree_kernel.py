"""The kernel of Wu et al. (2009) on phrase dependency trees, as the features whose dot product it is.

Two nodes that match score their shared traits, the kernel of the words inside them, and that of each pair of
matching runs of children. Runs are kept to two children, so a tree has few features, and a linear SVM on them
is the kernel SVM without its matrix of all pairs.
"""

import math
from collections import Counter
from typing import Any, NamedTuple

from jaxparse.trees.dependencies import Sentence, category, from_root

DECAY, LONGEST_RUN = 0.5, 2


class Tree(NamedTuple):
    """Nodes match if their `key` is equal. `inside` is a phrase's head word, above its other words."""

    key: tuple[Any, ...]
    traits: tuple[Any, ...]
    children: tuple["Tree", ...] = ()
    inside: "Tree | None" = None


def features_of(tree: Tree) -> Counter[int]:
    found: Any = Counter(hash((tree.key, place, trait)) for place, trait in enumerate(tree.traits))
    if tree.inside:
        found.update({hash((tree.key, feature)): x for feature, x in features_of(tree.inside).items()})
    below = list(map(features_of, tree.children))
    for size in range(1, LONGEST_RUN + 1):
        for start in range(len(below) - size + 1):
            run, weight = (
                tuple(child.key for child in tree.children[start : start + size]),
                math.sqrt(DECAY**size),
            )
            for place, own in enumerate(below[start : start + size]):
                context = hash((tree.key, run, place))
                found.update({hash((context, feature)): weight * x for feature, x in own.items()})
    return found


def phrase_path(sentence: Sentence, groups: list[int], one: int, other: int) -> list[int]:
    """The heads of the phrases from that of one word to that of another, their lowest common one first."""
    paths = [
        list(dict.fromkeys(groups[index] for index in from_root(sentence, word))) for word in (one, other)
    ]
    shared = sum(x == y for x, y in zip(*paths, strict=False))
    return [paths[0][shared - 1], *paths[0][shared:], *paths[1][shared:]]


def relation_tree(sentence: Sentence, groups: list[int], target: int, expression: int) -> Tree:
    """The phrases on the path between two words, and those that hang directly from them."""
    path = phrase_path(sentence, groups, target, expression)

    def node(index: int, is_phrase: bool) -> Tree:
        word = sentence[index]
        above = sentence[word.head - 1] if word.head else word._replace(upos="", deprel="")
        kind, own = category(word) if is_phrase else word.upos, groups if is_phrase else range(len(groups))
        key = kind, own[target] == index, own[expression] == index
        traits = kind, word.upos, word.deprel, above.upos, above.deprel
        if not is_phrase:
            inner = [
                at for at, x in enumerate(sentence) if x.head == index + 1 and groups[at] == groups[index]
            ]
            return Tree(key, traits, tuple(node(at, False) for at in inner))
        if index not in path:
            return Tree(key, traits)
        outer = [
            at for at, x in enumerate(sentence) if groups[at] == at and x.head and groups[x.head - 1] == index
        ]
        return Tree(key, traits, tuple(node(at, True) for at in outer), node(index, False))

    return node(path[0], True)

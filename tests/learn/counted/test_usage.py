from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from reference import make_grammar, random_grammar

from jaxparse.engines.choice import engine_for
from jaxparse.learn import usage
from jaxparse.parser import Parser
from jaxparse.store.model import Model


@pytest.mark.parametrize("seed", range(6))
def test_spans_and_support_are_those_of_the_trees(seed, monkeypatch):
    dictionary, rules, decoding = random_grammar(seed, ties=False)
    rules = [replace(rule, score=rule.score + 5) for rule in rules]
    grammar, rng = make_grammar(dictionary, rules, **decoding), np.random.default_rng(seed)
    texts = [" ".join(rng.choice([*"abcdz"], rng.integers(1, 15))) for _ in range(100)]
    trees = [parse.tree for parse in Parser(grammar).parse(texts)]

    # Each token is one letter and a space.
    firsts = np.cumsum([0, *(len(text.split()) for text in texts)])
    expected = [
        (first + node.start // 2, first + (node.end + 1) // 2)
        for first, tree in zip(firsts, trees, strict=False)
        for node in tree.walk()
    ]
    table = engine_for(Model(grammar)).derivations(texts)
    assert list(zip(table.start, table.end, strict=True)) == expected

    monkeypatch.setattr(usage, "_PART", 30)
    used = Counter(node.rule for tree in trees for node in tree.walk() if node.children and node.rule)
    support = Counter()
    for rule in usage.describe_rules(grammar, texts, rename=False):
        support[str(rule)] += rule.support
    assert +support == used and used.total() > 5

"""The chart against an enumeration of all derivations."""

import random

import pytest
from reference import enumerate_trees, make_grammar, random_grammar, replay

from jaxparse.parser import Parser

BEAM = 32


def key_of(tree):
    """The reference's name for a tree over one-letter words."""

    def span(node):
        return node.start // 2, (node.end + 1) // 2

    return frozenset((*span(node), node.rule, *map(span, node.children)) for node in tree.walk() if node.rule)


def sentences(seed, count, longest):
    rng = random.Random(seed)
    return [rng.choices("abcdabcdz", k=rng.randint(1, longest)) for _ in range(count)]


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_a_wide_beam_holds_exactly_the_papers_derivations(seed, ties):
    dictionary, rules, decoding = random_grammar(seed, ties)
    parser = Parser(make_grammar(dictionary, rules, **decoding))
    cases = [
        (words, enumerate_trees(words, dictionary, rules, **decoding)) for words in sentences(seed, 16, 5)
    ]
    cases = [(words, truth) for words, truth in cases if len(truth) <= BEAM // 2]
    assert sum(len(truth) for _, truth in cases) > 15
    for (_, truth), parse in zip(cases, parser.parse([" ".join(w) for w, _ in cases], BEAM), strict=True):
        assert len(parse.trees) == len(truth)
        assert {key_of(tree) for tree in parse.trees} == set(truth)
        assert list(parse.scores[1:]) == sorted(parse.scores[1:], reverse=True)
        for tree, score in zip(parse.trees, parse.scores, strict=True):
            true_score, true_p = truth[key_of(tree)]
            assert score == pytest.approx(true_score, abs=1e-4)
            assert tree.p_positive == pytest.approx(true_p or 0.5, abs=1e-5)
            assert replay(tree.to_dict(), decoding["linear"]) == pytest.approx(tree.p_positive, abs=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_without_rules_even_a_beam_that_drops_trees_is_exact(seed):
    dictionary, _, decoding = random_grammar(seed, ties=seed == 0)
    parser = Parser(make_grammar(dictionary, **decoding))
    cases = sentences(seed, 12, 16)
    for words, parse in zip(cases, parser.parse([" ".join(words) for words in cases], BEAM), strict=True):
        truth = sorted(
            (s for s, _ in enumerate_trees(words, dictionary, [], **decoding).values()), reverse=True
        )
        assert parse.scores == pytest.approx(truth[:BEAM], abs=1e-4)

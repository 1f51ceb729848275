"""The derivation in Table 1 of Dong et al. (2015)."""

import pytest
from reference import logit, make_grammar

from jaxparse.grammar.editing import longest_match
from jaxparse.grammar.rules import Pattern, Rule
from jaxparse.parser import Parser

SENTENCE = "The movie is not very good, but i still like it"


def rule(label, pattern, slots, kind, weights, inputs, output):
    """The table gives strengths and no coefficients, so the constant is solved for."""
    constant = logit(output) - sum(weight * x for weight, x in zip(weights, inputs, strict=True))
    return Rule(label, pattern, slots, kind, (constant, *weights), score=1.0)


GRAMMAR = make_grammar(
    {"the movie is": (0.52, 0.5), "good": (0.87, 0.0), "i still like it": (0.85, 0.5)},
    [
        rule("P", Pattern(("very",)), "P", "strengthen", [3], [0.87], 0.93),
        rule("N", Pattern(("not",)), "P", "negation", [2], [0.93], 0.63),
        rule("P", Pattern((), ("but",)), "NP", "contrast", [-1, 3], [0.60, 0.85], 0.76),
    ],
    linear=False,
)


def test_the_tree_and_its_strengths():
    nodes = list(Parser(GRAMMAR).parse(SENTENCE).tree.walk())
    assert [(SENTENCE[node.start : node.end], node.kind, node.rule) for node in nodes] == [
        (SENTENCE, "contrast", "P -> N but P"),
        ("The movie is not very good,", "glue", None),
        ("The movie is", "dictionary", "P -> the movie is"),
        ("not very good", "negation", "N -> not P"),
        ("very good", "strengthen", "P -> very P"),
        ("good", "dictionary", "P -> good"),
        (",", "unknown", None),
        ("i still like it", "dictionary", "P -> i still like it"),
    ]
    # Glue gives 0.611 from the table's rounded inputs, where it prints 0.60.
    published = [0.76, 1 - 0.60, 0.52, 1 - 0.63, 0.93, 0.87, 0.5, 0.85]
    assert [node.p_positive for node in nodes] == pytest.approx(published, abs=0.012)


def test_longest_match_takes_the_tree_with_the_fewest_rules():
    dictionary = {
        "not good": (0.3, -9.0),
        "not very good at": (0.4, -9.0),
        "good": (0.9, 9.0),
        "at": (0.6, 9.0),
    }
    grammar = make_grammar(dictionary, GRAMMAR.rules, linear=False)
    assert Parser(grammar).parse("not good").tree.kind == "negation"
    assert Parser(longest_match(grammar)).parse("not good").tree.rule == "N -> not good"

"""The JAX chart is the definition, and the native engine must find its trees."""

import json
import random
from dataclasses import replace

import numpy as np
import pytest
from awkward import awkward_texts
from reference import make_grammar, random_grammar, three_class_grammar, with_vectors

from jaxparse.engines.choice import engine_for
from jaxparse.engines.host import PythonHost
from jaxparse.grammar import scopes
from jaxparse.grammar.editing import with_overrides
from jaxparse.grammar.grammar import Grammar
from jaxparse.parser import Parser
from jaxparse.store.model import Model
from jaxparse.trees.json import to_json


def varied_grammar(seed, max_sites):
    """Even seeds have three classes. Half of each kind have whole numbers for scores, and so many ties."""
    rng, ties = random.Random(seed), seed % 4 < 2
    dictionary, rules, decoding = random_grammar(seed, ties)
    grammar = make_grammar(dictionary, rules, **decoding) if seed % 2 else three_class_grammar(seed)
    # Overrides bring the marks and the conjunction that the scope features look for into the vocabulary.
    grammar = with_overrides(grammar, {",": 0.5, "but": 0.45, "!": 0.7, "a b c d a b": 0.9})
    weights = {p: tuple(rng.gauss(0, 1) for _ in range(scopes.FEATURES)) for p in grammar.patterns}
    opens = ("anywhere", "clause", "sentence")[seed % 3]
    decoding = replace(grammar.decoding, max_sites=max_sites, open_slots=opens)
    grammar = replace(
        grammar, scopes=weights, decoding=decoding, rules=tuple(rng.sample(grammar.rules, len(grammar.rules)))
    )
    if seed % 4 > 1 and seed > 2:
        grammar = with_vectors(grammar, seed)
    if seed % 8 == 6:
        grammar = replace(grammar, sentences=None)
    return _with_ties(grammar) if ties else grammar


def _with_ties(grammar: Grammar):
    return replace(
        grammar,
        scores=grammar.scores.round(),
        rules=tuple(replace(rule, score=round(rule.score)) for rule in grammar.rules),
        scopes={pattern: tuple(round(x / 3) for x in weights) for pattern, weights in grammar.scopes.items()},
        boundaries=None if grammar.boundaries is None else grammar.boundaries.round(),
    )


def assert_alike(ours, theirs):
    """Two records, whose floats may differ by rounding."""
    if isinstance(ours, dict):
        assert list(ours) == list(theirs)
        assert_alike(list(ours.values()), list(theirs.values()))
    elif isinstance(ours, list):
        for pair in zip(ours, theirs, strict=True):
            assert_alike(*pair)
    elif isinstance(ours, float):
        assert abs(ours - theirs) <= 1e-4 * max(1, abs(theirs))
    else:
        assert ours == theirs


def compare(model, texts):
    native, jax = engine_for(model, "native"), engine_for(model, "jax")
    found = [trees[0] for trees in native.trees(texts, 1)]
    for ours, [theirs] in zip(found, jax.trees(texts, 1), strict=True):
        assert_alike([ours.score, ours.tree.to_dict()], [theirs.score, theirs.tree.to_dict()])
    table = native.derivations(texts)
    for ours, theirs in zip(table, jax.derivations(texts), strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-6, atol=1e-4)
    for ours, theirs in zip(native.verdicts(texts), jax.verdicts(texts), strict=True):
        assert ours is theirs is None or np.allclose(ours, theirs, rtol=1e-5, atol=1e-4)
    for ours, theirs in zip(found, PythonHost(model.grammar).trees(texts, table), strict=True):
        assert_alike([ours.score, ours.tree.to_dict()], [theirs.score, theirs.tree.to_dict()])
    assert native.host.trees(texts, table) == found

    pieces, offsets = jax.host.locate(texts)
    runs = pieces.cut(np.stack([pieces.starts + pieces.lengths // 3, pieces.starts + pieces.lengths], axis=1))
    parts = native.piece_trees(runs, offsets)
    assert_alike([x.to_dict() for x in parts], [x.to_dict() for x in jax.piece_trees(runs, offsets)])
    assert [tree.logit for tree in parts] == native.piece_logits(runs).tolist()

    trees = [tree for _, tree in found]
    parser = Parser(model, "native")
    lines = "".join(to_json(parse.to_dict()) + "\n" for parse in parser.parse(texts))
    assert b"".join(parser.json_lines(texts)).decode() == lines
    written = b"".join(Parser(model, jax).json_lines(texts[:20])).splitlines()
    assert_alike(list(map(json.loads, written)), list(map(json.loads, lines.split("\n")[:20])))
    logits, subjectivity = native.verdicts(texts)
    assert logits.tolist() == native.logits(texts).tolist() == [tree.logit for tree in trees]
    assert subjectivity is None or subjectivity.tolist() == [tree.subjectivity for tree in trees]
    return trees


@pytest.mark.parametrize("max_sites", [3, 15])
@pytest.mark.parametrize("seed", range(12))
def test_random_grammars(seed, max_sites):
    rng, words = random.Random(seed), [*"abcd" * 6, "z", ",", ",", "but"]
    sentences = [" ".join(rng.choices(words, k=rng.randint(1, 12))) for _ in range(90)]
    texts = [" ! ".join(rng.sample(sentences, rng.choice([1, 1, 2, 4]))) for _ in range(60)]
    texts += ["", " \n", *(" ".join(rng.choices("abcd", k=size)) for size in (63, 64, 64, 130))]
    trees = compare(Model(varied_grammar(seed, max_sites)), texts)
    assert sum(node.kind == "negation" for tree in trees for node in tree.walk()) > 3


def test_the_bundled_model_on_reviews_and_awkward_text(bundled, sample):
    compare(bundled.model, [*sample[0], *awkward_texts(0, 300, 30)])

"""Tables of derivations from the chart's arrays, whatever gave the chart its leaves."""

import random
from functools import partial

import jax
import numpy as np
import pytest
from reference import three_class_grammar

from jaxparse import InputError, Parser
from jaxparse.chart import Leaves, dictionary_leaves, parse
from jaxparse.chart.verdicts import subjectivity
from jaxparse.engines.host import PythonHost
from jaxparse.engines.jax.engine import ChartEngine, JaxEngine
from jaxparse.engines.jax.tables import ParsedBatch
from jaxparse.trees import verdict

pytestmark = pytest.mark.slow
GRAMMAR = three_class_grammar(4)
_parse = jax.jit(partial(parse, width=GRAMMAR.decoding.max_sites))


@pytest.fixture(scope="module")
def texts():
    rng = random.Random(0)
    sentences = [" ".join(rng.choices("aabccddz", k=rng.randint(1, 9))) for _ in range(60)]
    return ["", *(" ! ".join(rng.sample(sentences, rng.choice([1, 1, 3]))) for _ in range(30))]


class RandomLeaves(ChartEngine):
    def parse_pieces(self, texts, pieces, beam):
        chosen = np.append(np.arange(len(pieces)), -1)
        tokens = pieces.padded(chosen, 10)
        shape = dictionary_leaves(self.tensors, tokens).scores.shape
        scores, logits, subjectivities = np.random.default_rng(0).normal(0, 3, (3, *shape)).astype(np.float32)
        trees = jax.tree.map(np.asarray, _parse(self.tensors, tokens, leaves=Leaves(scores, logits)))
        best = jax.tree.map(lambda field: field[:, 0], trees.units)
        of_roots = jax.jit(jax.vmap(subjectivity, (None, 0, 0, 0)))(
            self.tensors, tokens, best, subjectivities
        )
        self.roots = trees.logit[:-1, 0], np.asarray(of_roots)[:-1], pieces.owners
        yield ParsedBatch(chosen, trees, subjectivities)


def test_everything_follows_from_a_subclasss_own_leaves(texts):
    engine = RandomLeaves(GRAMMAR)
    found = engine.verdicts(texts)
    logits, subjectivities, owners = engine.roots
    threshold = GRAMMAR.decoding.slot_threshold
    expected = (
        verdict.text_logits(GRAMMAR.sentences, logits, owners, threshold, len(texts)),
        verdict.text_subjectivities(subjectivities, owners, len(texts)),
    )
    assert abs(logits).max() > verdict.KNEE
    np.testing.assert_allclose(found, expected, rtol=1e-4, atol=1e-4)

    table, python = engine.derivations(texts), PythonHost(GRAMMAR)
    for host in (engine.host, python):
        trees = [tree for _, tree in host.trees(texts, table)]
        np.testing.assert_allclose([[x.logit for x in trees], [x.subjectivity for x in trees]], found)
    ours, theirs = (host.columns(texts, table, ["reason"]) for host in (engine.host, python))
    assert ours["reason"].tolist() == theirs["reason"].tolist() and ours["label"] == theirs["label"]


def test_the_charts_arrays_decode_to_the_parsers_trees(texts):
    engine = JaxEngine(GRAMMAR)
    pieces = engine.host.encode(texts)
    tokens = pieces.padded(np.append(np.arange(len(pieces)), -1), 10)
    trees = _parse(engine.tensors, tokens, leaves=dictionary_leaves(engine.tensors, tokens))
    for [(_, ours)], theirs in zip(engine.decode(texts, trees), Parser(GRAMMAR).parse(texts), strict=True):
        for one, other in zip(ours.walk(), theirs.tree.walk(), strict=True):
            assert (one.start, one.end, one.rule) == (other.start, other.end, other.rule)
            assert [one.logit, one.subjectivity] == pytest.approx([other.logit, other.subjectivity], abs=1e-4)
    with pytest.raises(InputError, match="not of these texts"):
        engine.decode(texts[:5], trees)

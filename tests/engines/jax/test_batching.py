import jax
import numpy as np
import pytest
from reference import make_grammar, random_grammar

from jaxparse.chart import parse
from jaxparse.chart.matching import find_nodes, find_sites
from jaxparse.engines.jax.batching import pack, prediction_shapes
from jaxparse.engines.jax.widths import measure_widths
from jaxparse.parser import Parser


def test_any_grammar_has_at_most_four_shapes_and_each_holds_the_one_before():
    for max_sites in range(1, 256):
        shapes = prediction_shapes(max_sites)
        assert len(shapes) <= 4 and shapes[-1] == (64, max_sites)
        assert (np.diff(shapes, axis=0) >= 0).all()


@pytest.mark.parametrize("count", [0, 1, 900])
@pytest.mark.parametrize("shapes", [1, 4])
def test_every_piece_is_in_one_batch_that_holds_it_and_only_the_last_is_padded(count, shapes):
    random = np.random.RandomState(0)
    lengths, widths = random.randint(1, 65, count), np.minimum(random.geometric(0.3, count) - 1, 15)
    sizes = dict(zip(prediction_shapes(15)[::-1][:shapes], [4, 8, 32, 64], strict=False))
    batches = pack(lengths, widths, sizes)
    for pieces, length, width in batches:
        real = pieces[pieces >= 0]
        assert len(pieces) == sizes[length, width]
        assert lengths[real].max() <= length and widths[real].max() <= width
        # Some piece needs this shape.
        assert not any(lengths[real].max() <= a and widths[real].max() <= b < width for a, b in sizes)
    assert all((batch.pieces >= 0).all() for batch in batches[:-1])
    assert sorted(piece for batch in batches for piece in batch.pieces if piece >= 0) == list(range(count))


def test_a_result_does_not_depend_on_the_batch_or_its_padding(bundled, sample):
    texts = sample[0]
    together = bundled.parse(texts)
    assert bundled.predict_proba(texts).tolist() == pytest.approx([p.p_positive for p in together], abs=1e-12)
    for index in range(0, len(texts), 20):
        assert bundled.parse(texts[index]).tree == together[index].tree
    tokens, owners = bundled.encode(texts)
    tight = jax.jit(parse, static_argnums=(2, 3))(bundled.tensors, tokens, 1, 7).logit[:, 0]
    np.testing.assert_allclose(np.bincount(owners, tight), [p.tree.logit for p in together], atol=1e-5)


@pytest.mark.parametrize("open_slots", ["anywhere", "sentence"])
def test_the_measured_width_loses_no_site(open_slots):
    @jax.jit
    def sites_and_rows(structure, tokens):
        sites = jax.vmap(lambda row: find_sites(structure, row, find_nodes(structure, row), 63))(tokens)
        real = sites.may_end.any(axis=2)
        return real.sum(axis=1), (real * sites.last_row).max(axis=1)

    for seed in range(40):
        dictionary, rules, decoding = random_grammar(seed, ties=False)
        parser = Parser(make_grammar(dictionary, rules, **decoding | {"open_slots": open_slots}))
        rng = np.random.default_rng(seed)
        pieces = parser._encoder.encode(
            [" ".join(rng.choice([*"abcdz"], rng.integers(1, 9))) for _ in range(50)]
        )
        widths = measure_widths(parser.tensors.structure, pieces, 63)
        sites, rows = sites_and_rows(parser.tensors.structure, pieces.padded(np.arange(50), 8))
        assert (widths >= sites).all() and (widths >= rows).all() and widths.min() <= 1 and sites.max() > 1
        if parser.engine == "native":
            capped = np.minimum(np.maximum(sites, rows), parser.model.grammar.decoding.max_sites)
            assert (parser._engine.host.widths(pieces) >= capped).all()


def test_a_long_list_is_predicted_in_parts_and_in_order(bundled, sample, monkeypatch):
    expected = bundled.predict_proba(sample[0][:100])
    monkeypatch.setattr("jaxparse.engines.jax.engine._PART", 25)
    np.testing.assert_array_equal(bundled.predict_proba(sample[0][:100]), expected)


def test_width_0_gives_the_same_trees_where_no_rule_could_apply(bundled, sample):
    pieces = bundled._encoder.encode(sample[0])
    plain = np.flatnonzero(measure_widths(bundled.tensors.structure, pieces, 15) == 0)[:40]
    narrow, wide = (
        jax.jit(parse, static_argnums=(2, 3))(bundled.tensors, pieces.padded(plain, 32), 2, width)
        for width in (0, 1)
    )
    assert len(plain) == 40 and np.abs(wide.logit).max() > 1
    for field in (lambda x: x.score, lambda x: x.logit, lambda x: x.units.start, lambda x: x.units.end):
        np.testing.assert_array_equal(field(narrow), field(wide))

import os
from collections import Counter
from pathlib import Path

import jax
import numpy as np
import pytest
from reference import make_grammar, random_grammar

from jaxparse.chart import parse
from jaxparse.chart.matching import find_nodes, find_sites
from jaxparse.engines.jax.batching import by_shape, cut, plan, share_shapes
from jaxparse.engines.jax.programs import program
from jaxparse.engines.jax.widths import measure_widths
from jaxparse.parser import Parser


@pytest.mark.parametrize("bundled_up", [False, True])
@pytest.mark.parametrize("repeats", [1, 10_000])
def test_every_piece_is_in_one_batch_that_fits_it(bundled_up, repeats):
    rng = np.random.default_rng(0)
    lengths, widths = rng.integers(1, 65, 999), rng.choice([1, 3, 7], 999)
    bundles = np.sort(rng.integers(0, 400, 999)) if bundled_up else None
    batches = share_shapes(plan(lengths, widths, 32, bundles), 7, repeats, Counter())
    real = [batch.pieces[batch.pieces >= 0] for batch in batches]
    assert sorted(np.concatenate(real)) == list(range(999))
    for batch, chosen in zip(batches, real, strict=True):
        assert len(batch.pieces) == 32
        assert batch.length >= lengths[chosen].max() and batch.width >= widths[chosen].max()
    if bundled_up:
        assert sum(len(set(bundles[chosen])) for chosen in real) == len(set(bundles))
    assert (len({batch[1:] for batch in batches}) == 1) == (repeats == 1)


def test_a_result_does_not_depend_on_the_batch_or_its_padding(bundled, sample):
    texts = sample[0]
    together = bundled.parse(texts)
    assert bundled.predict_proba(texts).tolist() == pytest.approx([p.p_positive for p in together], abs=1e-12)
    for index in range(0, len(texts), 20):
        assert bundled.parse(texts[index]).tree == together[index].tree
    tokens, owners = bundled.encode(texts)
    tight = jax.jit(parse, static_argnums=(2, 3))(bundled.tensors, tokens, 1, 7).logit[:, 0]
    np.testing.assert_allclose(np.bincount(owners, tight), [p.tree.logit for p in together], atol=1e-5)


def test_a_ragged_corpus_compiles_a_few_times(bundled, sample):
    rng = np.random.default_rng(0)
    vocabulary = " ".join(sample[0]).replace(".", "").split()
    compiled = []

    def listen(event, _, **__):
        compiled.extend([event] * event.endswith("jaxpr_to_mlir_module_duration"))

    jax.monitoring.register_event_duration_secs_listener(listen)
    try:
        for size in (1, 2, 7, 40, 100, 333, 900):
            bundled.predict_proba(
                [" ".join(rng.choice(vocabulary, rng.integers(1, 90))) for _ in range(size)]
            )
        seen = len(compiled)
        jax.jit(lambda x: x + 1)(1)
    finally:
        jax.monitoring.unregister_event_duration_listener(listen)
    assert seen <= 10 and len(compiled) > seen


@pytest.mark.parametrize("open_slots", ["anywhere", "sentence"])
def test_the_measured_width_loses_no_site(open_slots):
    @jax.jit
    def sites_and_rows(structure, tokens):
        sites = jax.vmap(lambda row: find_sites(structure, row, find_nodes(structure, row), 63))(tokens)
        real = sites.may_end.any(axis=2)
        return real.sum(axis=1), (real * sites.last_row).max(axis=1)

    for seed in range(8):
        dictionary, rules, decoding = random_grammar(seed, ties=False)
        parser = Parser(make_grammar(dictionary, rules, **decoding | {"open_slots": open_slots}))
        rng = np.random.default_rng(seed)
        pieces = parser._encoder.encode(
            [" ".join(rng.choice([*"abcdz"], rng.integers(1, 9))) for _ in range(50)]
        )
        widths = measure_widths(parser.tensors.structure, pieces, 63)
        sites, rows = sites_and_rows(parser.tensors.structure, pieces.padded(np.arange(50), 8))
        assert (widths >= sites).all() and (widths >= rows).all() and widths.min() <= 1 and sites.max() > 1


def test_a_long_list_is_predicted_in_parts_and_in_order(bundled, sample, monkeypatch):
    expected = bundled.predict_proba(sample[0][:100])
    monkeypatch.setattr("jaxparse.engines.jax.engine._PART", 25)
    np.testing.assert_array_equal(bundled.predict_proba(sample[0][:100]), expected)


def test_a_damaged_program_in_the_cache_is_traced_again(bundled):
    expected = bundled.parse("not good")
    program.cache_clear()
    stored = list(Path(os.environ["JAX_COMPILATION_CACHE_DIR"]).glob("jaxparse-*"))
    for path in stored:
        path.write_bytes(path.read_bytes()[:99])
    assert bundled.parse("not good") == expected
    assert max(path.stat().st_size for path in stored) > 99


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


@pytest.mark.parametrize("repeats", [1, 10_000])
def test_cutting_by_shape_keeps_every_piece_and_pads_less_than_a_batch_a_shape(repeats):
    random = np.random.RandomState(0)
    lengths, widths = random.randint(1, 65, 900), random.choice([0, 1, 3, 7, 15], 900)
    batches = cut(share_shapes(by_shape(lengths, widths), 15, repeats, Counter()), lengths, 64, 8)
    padding = Counter()
    for pieces, length, width in batches:
        real = pieces[pieces >= 0]
        assert lengths[real].max() <= length and widths[real].max() <= width
        padding[length, width, len(pieces)] += len(pieces) - len(real)
    assert all(count < size for (_, _, size), count in padding.items())
    assert sorted(piece for batch in batches for piece in batch.pieces if piece >= 0) == list(range(900))


def test_programs_are_kept_from_the_first_run_in_a_cache_that_is_new(bundled, tmp_path, monkeypatch):
    settings = jax.config.values | {"jax_compilation_cache_dir": str(tmp_path / "new")}
    leaves, layout = jax.tree.flatten(bundled.tensors)
    shapes = (*((leaf.shape, leaf.dtype) for leaf in leaves), ((4, 12), np.dtype(np.int32)))
    monkeypatch.setattr(type(jax.config), "values", settings | {"jax_enable_compilation_cache": True})
    program.__wrapped__(layout, shapes, 1, 0, False)
    assert len(list((tmp_path / "new").glob("jaxparse-*"))) == 1

"""The native module as another engine's host, against the Python that defines it."""

import json

import numpy as np
import pytest
from awkward import awkward_texts
from reference import three_class_grammar, with_vectors

from jaxparse.engines.choice import engine_for
from jaxparse.engines.derivations import LEAF
from jaxparse.engines.host import PythonHost
from jaxparse.store.model import Model
from jaxparse.trees import verdict

TEXTS = ["a b c d", "", "a ! b a ! c c d", "d", "z z a b c d a"]


def test_it_reads_texts_as_python_does(bundled, sample):
    texts = [*sample[0][:100], "", *awkward_texts(2, 100)]
    hosts = bundled._engine.host, PythonHost(bundled.model.grammar)
    (ours, our_offsets), (theirs, their_offsets) = (host.locate(texts) for host in hosts)
    np.testing.assert_array_equal(our_offsets, their_offsets)
    for name in ("tokens", "starts", "lengths", "owners"):
        np.testing.assert_array_equal(getattr(ours, name), getattr(theirs, name))
        np.testing.assert_array_equal(getattr(hosts[0].encode(texts), name), getattr(theirs, name))


def test_its_verdicts_on_any_numbers_are_those_of_the_definition():
    rng, grammar = np.random.default_rng(0), three_class_grammar(0)
    engine, texts = engine_for(Model(grammar), "native"), [" ! ".join("z" * (n % 6)) for n in range(400)]
    table = engine.derivations(texts)
    logits, subjectivities = rng.normal(0, 3, (2, len(table.logit))) * (rng.random(len(table.logit)) < 0.8)
    found = engine.host.columns(texts, table._replace(logit=logits, subjectivity=subjectivities), ())

    roots, threshold = table.parent < 0, grammar.decoding.slot_threshold
    levelled = verdict.levelled(logits[roots])
    numbers = (
        verdict.text_logits(grammar.sentences, levelled, table.owners, threshold, len(texts)),
        verdict.text_subjectivities(subjectivities[roots], table.owners, len(texts)),
    )
    assert found["label"] == [verdict.LABEL_NAMES[x] for x in verdict.label_number(*numbers, grammar.band)]
    assert len(set(found["label"])) == 3
    np.testing.assert_allclose(found["p_positive"], verdict.sigmoid(numbers[0]), atol=1e-12)
    np.testing.assert_allclose(found["p_neutral"], verdict.neutrality(*numbers), atol=1e-12)


def test_a_leaf_is_written_with_the_tables_numbers_and_not_the_dictionarys():
    engine, texts = engine_for(Model(three_class_grammar(0)), "native"), ["a", "a", "a"]
    table = engine.derivations(texts)
    assert (table.kind == LEAF).all()
    table.logit[1:], table.subjectivity[1:] = [-1.5, 2.5], [3.0, 4.0]
    lines = b"".join(engine.host.json_lines(texts, table, ['{"text": "a"'] * 3)).splitlines()
    leaves = [json.loads(line)["tree"] for line in lines[1:]]
    assert [(leaf["logit"], leaf["subjectivity"]) for leaf in leaves] == [(-1.5, 3.0), (2.5, 4.0)]


def test_a_damaged_table_is_refused_or_written():
    rng, engine = np.random.default_rng(0), engine_for(Model(three_class_grammar(0)), "native")
    table, refused = engine.derivations(TEXTS), 0
    for name in ["parent", "kind", "rule", "fragment", "start", "end", "owners", "tokens", "offsets"] * 30:
        column = getattr(table, name).copy()
        column.flat[rng.integers(column.size)] = rng.choice([-9, -2, -1, 0, 1, 2, 5, 120])
        try:
            engine.host.columns(TEXTS, table._replace(**{name: column}), ("reason", "tree", "drivers"))
        except ValueError:
            refused += 1
    assert refused > 100


@pytest.mark.parametrize("seed", range(3))
def test_vector_instructions_change_nothing(seed, monkeypatch):
    rng, model = np.random.default_rng(seed), Model(with_vectors(three_class_grammar(seed), seed))
    texts = [" ".join(rng.choice([*"aaccddbz"], rng.integers(1, 70))) for _ in range(100)]
    table = engine_for(model, "native").derivations(texts)
    assert ((table.kind == LEAF) & (table.fragment == 0) & (table.end - table.start > 1)).any()
    monkeypatch.setenv("JAXPARSE_PORTABLE", "1")
    for ours, theirs in zip(table, engine_for(model, "native").derivations(texts), strict=True):
        np.testing.assert_array_equal(ours, theirs)

"""Exported programs, and the example that runs them, against the parser."""

import random
from dataclasses import replace

import jax
import numpy as np
import pytest
from places import ROOT
from reference import make_grammar, three_class_grammar, with_vectors

import jaxparse
from jaxparse.parser import Parser

pytestmark = pytest.mark.slow
EXAMPLE = ROOT / "examples" / "run_stablehlo.py"
WITHOUT_JAXPARSE = "import runpy, sys; sys.modules['jaxparse'] = None; runpy.run_path(sys.argv.pop(1))"


def check_printed(output, parses):
    printed = [line.split("\t") for line in output.splitlines() if "\t" in line]
    assert [label for _, label, _ in printed] == [parse.label for parse in parses]
    assert [float(p) for p, _, _ in printed] == pytest.approx(
        [parse.p_positive for parse in parses], abs=1e-4
    )


def test_the_example_prints_what_parse_does(command, python, tmp_path):
    plain = ["It came on Monday.", "It wasn't cheap. I loved it!", "Although slow, it is fun", "zzqx", ""]
    unusual = ["Sooo goood :) 😍 http://a.example", "Pros:\n- light\nCons:\n- battery", "bad, and " * 40]
    parses, program = jaxparse.load().parse(plain + unusual), tmp_path / "model.hlo"
    assert command("export", "--out", program, "--stablehlo")[0] == 0
    check_printed(python(EXAMPLE, program, *plain, *unusual), parses)
    check_printed(python("-c", WITHOUT_JAXPARSE, EXAMPLE, program, *plain), parses[: len(plain)])


def banded():
    grammar = make_grammar({"a": (0.55, 0), "b": (0.1, 0), "c": (0.8, 0)})
    return replace(grammar, decoding=replace(grammar.decoding, neutral_band=0.1))


@pytest.mark.parametrize("grammar", [with_vectors(three_class_grammar(4), 4), banded()], ids=["open", "band"])
def test_both_programs_give_the_parsers_numbers(command, tmp_path, grammar):
    parser, rng = Parser(grammar), random.Random(0)
    sentences = [" ".join(rng.choices("aabccddz", k=rng.randint(1, 6))) for _ in range(40)]
    texts = [" ! ".join(rng.sample(sentences, rng.choice([1, 1, 3]))) for _ in range(40)] + ["z"]
    parser.save(tmp_path / "model.npz")
    assert command("export", "--model", tmp_path, "--out", tmp_path / "x", "--stablehlo")[0] == 0
    logits, verdicts = (
        jax.export.deserialize(bytearray((tmp_path / name).read_bytes())) for name in ("x", "x.verdicts")
    )
    assert logits.platforms == verdicts.platforms == ("cpu", "cuda", "tpu")

    def encode(texts):
        tokens, owners = parser.encode(texts)
        return np.pad(tokens, ((0, 0), (0, 64 - tokens.shape[1])), constant_values=-1), np.int32(owners)

    found = jax.nn.sigmoid(logits.call(encode(sentences)[0]))
    np.testing.assert_allclose(found, parser.predict_proba(sentences), atol=1e-5)
    found = {key: np.asarray(x)[: len(texts)] for key, x in verdicts.call(*encode(texts)).items()}
    parses = parser.parse(texts)
    labels = [("negative", "neutral", "positive")[number] for number in found["label"]]
    assert labels == [parse.label for parse in parses] and len(set(labels)) == 3
    p, neutral = np.array([(parse.p_positive, parse.p_neutral) for parse in parses]).T
    expected = np.column_stack([(1 - neutral) * (1 - p), neutral, (1 - neutral) * p])
    np.testing.assert_allclose(found["probabilities"], expected, atol=1e-4)

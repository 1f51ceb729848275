"""A damaged model is refused or it runs. CI also runs this under the sanitizers, which see a stray read."""

import io
import json
import random
from pathlib import Path

import numpy as np
import pytest
from awkward import awkward_texts
from reference import three_class_grammar

from jaxparse import InputError, Parser
from jaxparse.store.format import model_bytes, read_model
from jaxparse.store.model import Model

_NUMBERS = [-1, 0, 1, 2, 3, 7, 64, 255, 256, 2**31 - 1, -(2**31)]
_VALUES = [
    *_NUMBERS,
    2**70,
    1e38,
    1e300,
    float("nan"),
    None,
    True,
    "",
    "a",
    "P",
    "\n",
    "\ud800",
    [],
    [[]],
    {},
]


def damage_array(array, rng):
    array = array.copy()
    if (choice := rng.random()) < 0.15:
        return array[: rng.randrange(len(array) + 1)]
    if choice < 0.25:
        return array.astype(rng.choice(["f8", "i1", "u8", "?", "U2"]))
    extremes = [np.nan, np.inf, 3e38, -3e38] if array.dtype.kind == "f" else []
    for _ in range(rng.choice([1, 1, 5])):
        array.flat[rng.randrange(array.size)] = rng.choice([*_NUMBERS, *extremes * 3])
    return array


def damage_json(value, rng):
    """Follows a random path, and changes what is at its end."""
    while True:
        key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
        if isinstance(value[key], dict | list) and value[key] and rng.random() < 0.9:
            value = value[key]
        elif isinstance(value, list) and rng.random() < 0.3:
            value[key : key + 1] = [value[key]] * rng.choice([0, 2, 80])
            return
        else:
            value[key] = rng.choice(_VALUES)
            return


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("seed", range(3))
def test_only_an_input_error_comes_out(seed):
    rng, outcomes = random.Random(seed), []
    whole = dict(np.load(io.BytesIO(model_bytes(Model(three_class_grammar(seed))))))
    texts = [" ".join(rng.choices("abcd.,", k=size)) for size in (1, 2, 5, 9, 20, 64, 150)]
    texts += awkward_texts(seed, 5)
    for _ in range(300):
        arrays, header = dict(whole), json.loads(whole["header"].tobytes())
        if rng.random() < 0.5:
            name = rng.choice([name for name in arrays if name != "header"])
            arrays[name] = damage_array(arrays[name], rng)
        else:
            damage_json(header["parts"]["grammar"]["fields"], rng)
        np.savez(
            file := io.BytesIO(), **arrays | {"header": np.frombuffer(json.dumps(header).encode(), "u1")}
        )
        try:
            parser = Parser(read_model(io.BytesIO(file.getvalue()), Path("damaged.npz")), "native")
        except InputError:
            outcomes.append("refused")
            continue
        assert len(parser.predict(texts)) == b"".join(parser.json_lines(texts)).count(b"\n") == len(texts)
        assert all(parse.tree.end <= len(parse.text) for parse in parser.parse(texts))
        outcomes.append("ran")
    assert min(map(outcomes.count, ("refused", "ran"))) > 30

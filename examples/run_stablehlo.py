"""Run an exported program with nothing but JAX.

    jaxparse export --out model.hlo --stablehlo
    python examples/run_stablehlo.py model.hlo "Not very good." "Slow, but I loved it."

The tokeniser here is enough for one plain English sentence. jaxparse's own also splits sentences, and knows
emoji, links, numbers, stretched words and scripts without spaces.
"""

import json
import re
import sys
from pathlib import Path

import jax
import numpy as np

path, *sentences = sys.argv[1:]
program = jax.export.deserialize(bytearray(Path(path).read_bytes()))
vocabulary = json.loads(Path(f"{path}.vocab.json").read_bytes())
numbers = {token: number for number, token in enumerate(vocabulary["tokens"])}
SPELLINGS = {"n't": "not", "ca": "can", "wo": "will"}


def encode(sentence: str) -> list[int]:
    words = re.findall(r"\w+(?=n't)|n't|'\w+|\w+|\S", sentence.lower())
    row = []
    for word in (SPELLINGS.get(word, word) for word in words):
        guesses = [
            word,
            *(word[:length] + "*" for length in vocabulary["stem_lengths"] if len(word) >= length),
        ]
        row.append(next((numbers[guess] for guess in guesses if guess in numbers), vocabulary["unknown"]))
    if len(row) > vocabulary["length"]:
        sys.exit(f"a sentence has at most {vocabulary['length']} tokens; split it, and add the parts' logits")
    return row + [vocabulary["padding"]] * (vocabulary["length"] - len(row))


logits = program.call(np.array([encode(sentence) for sentence in sentences], np.int32))
for sentence, p_positive in zip(sentences, jax.nn.sigmoid(logits), strict=True):
    print(f"{p_positive:.6f}\t{sentence}")

"""Run an exported model. It needs only `pip install jax flatbuffers`.

    jaxparse export --out model.hlo --stablehlo
    python examples/run_stablehlo.py model.hlo "Not very good." "It came on Monday. I love it!"

It prints each text's probability of being positive, its label, and the text.

Where jaxparse is installed, its tokeniser is used, and the labels are those of `jaxparse parse`. Elsewhere
the short one below is, which is enough for plain prose. It does not know emoticons, links, numbers, names,
lists, misspellings or scripts without spaces.
"""

import json
import re
import sys
from pathlib import Path

import jax
import numpy as np


def plain_sentences_of(texts, vocabulary):
    """For each text, the token numbers of each of its sentences."""
    numbers = {token: number for number, token in enumerate(vocabulary["tokens"])}
    respellings = dict(pair.split() for pair in vocabulary["language"].get("respellings", []))

    def number(word):
        stems = (word[:length] + "*" for length in vocabulary["stem_lengths"] if len(word) >= length)
        return next((numbers[guess] for guess in (word, *stems) if guess in numbers), vocabulary["unknown"])

    def pieces(sentence):
        words = re.findall(r"\w+(?=n't)|n't|'\w+|\w+|\S", sentence.lower().replace("’", "'"))
        row, most = [number(respellings.get(word, word)) for word in words], vocabulary["length"]
        return [row[start : start + most] for start in range(0, len(row), most)]

    return [[row for part in re.split(r"(?<=[.!?])\s+", text) for row in pieces(part)] for text in texts]


try:
    from jaxparse import sentences_of
except ImportError:
    print("jaxparse is not installed, so the texts are read as plain prose", file=sys.stderr)
    sentences_of = plain_sentences_of

if len(sys.argv) < 3:
    sys.exit(__doc__)
path, *texts = sys.argv[1:]
program = jax.export.deserialize(bytearray(Path(f"{path}.verdicts").read_bytes()))
vocabulary = json.loads(Path(f"{path}.vocab.json").read_bytes())

# Every text needs a row, so a blank one gets a row of padding.
rows = [(owner, row) for owner, own in enumerate(sentences_of(texts, vocabulary)) for row in own or [[]]]
tokens = [row + [vocabulary["padding"]] * (vocabulary["length"] - len(row)) for _, row in rows]
found = program.call(np.array(tokens, np.int32), np.array([owner for owner, _ in rows], np.int32))
for text, p_positive, label in zip(
    texts, found["p_positive"].tolist(), found["label"].tolist(), strict=False
):
    print(f"{p_positive:.6f}\t{vocabulary['labels'][label]}\t{text}")

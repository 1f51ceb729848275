"""Distil the word vectors of `--topics` from the sentence encoder, on files of unlabelled texts.

Each wordpiece starts as the encoder's vector for it alone, scaled down if it is common. The vectors are then
fitted so that their sum over a sentence points as the encoder's vector for that sentence does.
"""

import argparse
import random
import re
from pathlib import Path

import numpy as np
from common import report

from jaxparse.apps.topics.encoding import SentenceEncoder
from jaxparse.apps.topics.model import ENCODER
from jaxparse.io.files.tables import read_texts
from jaxparse.store.word_vectors import VERSION, PieceCounter, unit

WIDTH, LEVELS, STEPS, L2_PENALTY, HELD_OUT = 192, 11, 25, 0.3, 40


def sentences_of(path: Path, most: int) -> list[str]:
    parts = (part for text in read_texts(path) for part in re.split(r"(?<=[.!?])\s+", text))
    sentences = list(dict.fromkeys(part for part in parts if 3 <= len(part.split()) <= 30))
    random.Random(0).shuffle(sentences)
    return sentences[:most]


def fit(counts, targets, alone):
    """Gradient ascent on the cosine, with momentum, and each piece's step scaled by its curvature."""
    frequency = counts.sum(axis=0) / counts.sum()
    start = (1e-3 / (1e-3 + frequency))[:, None] * unit(alone - 0.7 * alone.mean(axis=0))
    table, velocity, transposed = start.copy(), np.zeros_like(start), counts.T.tocsr()
    for _ in range(STEPS):
        sums = counts @ table
        lengths = np.linalg.norm(sums, axis=1, keepdims=True) + 1e-6
        sums /= lengths
        errors = (targets - sums * (sums * targets).sum(axis=1, keepdims=True)) / lengths
        curvature = transposed @ (np.sqrt(counts.sum(axis=1))[:, None] / lengths**2) + L2_PENALTY
        velocity = 0.8 * velocity + 0.6 * (transposed @ errors - L2_PENALTY * (table - start)) / curvature
        table += velocity
    return table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--sentences", type=int, default=3000, help="the most to take from each file")
    parser.add_argument("--out", type=Path, required=True)
    args = parser.parse_args()

    encoder = SentenceEncoder(ENCODER)
    vocabulary = encoder.wordpieces.vocabulary
    pieces = sorted(vocabulary, key=vocabulary.__getitem__)
    sentences = [each for path in args.files for each in sentences_of(path, args.sentences)]
    targets = encoder(sentences)
    alone = encoder.read([[vocabulary[each] for each in ("[CLS]", piece, "[SEP]")] for piece in pieces])
    axes = np.linalg.eigh(targets.T @ targets / len(targets) + alone.T @ alone / len(alone))[1][:, -WIDTH:]
    targets, counts = unit(targets @ axes), PieceCounter(pieces)(sentences)
    is_held = np.arange(len(sentences)) % HELD_OUT == 0
    table = fit(counts[~is_held], targets[~is_held], unit(alone @ axes))

    table[[piece.startswith("[") and len(piece) > 1 for piece in pieces]] = 0
    scales = (abs(table).max(axis=1) / LEVELS).astype(np.float16)
    levels = np.round(table / np.maximum(scales, 1e-6)[:, None]).astype(np.int8)
    spelt = np.frombuffer("\n".join(pieces).encode(), np.uint8)
    np.savez_compressed(args.out, version=VERSION, pieces=spelt, levels=levels, scales=scales)
    cosines = (unit(counts[is_held] @ (levels * scales[:, None].astype(np.float32))) * targets[is_held]).sum(
        1
    )
    report(sentences=len(sentences), held_out_cosine=float(cosines.mean()))


if __name__ == "__main__":
    main()

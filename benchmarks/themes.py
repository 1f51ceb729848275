"""Train the fast classifier of the bundled themes, or measure the bundled classifiers.

It learns from the English sentences of `evidence/`, whose themes are model-labelled, and from the themes that
`--quality best` gives to the words, sentences and clauses from which the English grammar learns.
"""

import argparse
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import optax
from common import report

import jaxparse
from jaxparse.apps.topics.reading import ThemeReader
from jaxparse.apps.topics.theme_names import THEME_NAMES
from jaxparse.apps.topics.themes import MOST_PIECES, THEMES, VERSION, ThemeNetwork, theme_probabilities
from jaxparse.evaluate.datasets.evidence import held_out_evidence, read_evidence
from jaxparse.learn.sources import read_english_sources
from jaxparse.store.word_vectors import bundled_vectors
from jaxparse.text.examples import text_key

DETECTORS, UNITS, BATCH, LENGTHS = 384, 256, 128, (4, 12, 20, 32, MOST_PIECES)
LEARNING_RATE, WEIGHT_DECAY, WORD_DROPOUT = 4e-3, 0.05, 0.06
# Of a sentence's two themes, the main one has this share of the target.
MAIN_SHARE = 0.6
# Each pass reads the labelled sentences and the themes' names so many times, and the teacher's once.
LABELLED_COPIES, NAME_COPIES = 2, 3
TAUGHT_WORDS = 26_000
# Unit vectors are scaled up by this in training, so that their elements are of about size 1.
GAIN = 14.0


def targets_of(themes: list[tuple[str, ...]]) -> np.ndarray:
    targets = np.zeros((len(themes), len(THEMES)), np.float32)
    for row, own in enumerate(themes):
        for theme, share in zip(own, [1] if len(own) == 1 else [MAIN_SHARE, 1 - MAIN_SHARE], strict=False):
            targets[row, THEMES.index(theme)] += share
    return targets


def taught(folder: Path, count: int, kept: Path | None) -> tuple[list[str], np.ndarray]:
    """Words and unlabelled texts with the teacher's probabilities, from the file `kept` if it exists."""
    if kept and kept.exists():
        with np.load(kept) as stored:
            return stored["texts"].tolist(), stored["themes"].astype(np.float32)
    sources = read_english_sources(folder, seed=0)
    texts = [*sources.words[:TAUGHT_WORDS], *sources.unlabelled[:count]]
    probabilities = ThemeReader(jaxparse.load(quality="best"))(texts, ["en"] * len(texts))
    if kept:
        np.savez_compressed(kept, texts=texts, themes=probabilities.astype(np.float16))
    return texts, probabilities


def logits_of(network: ThemeNetwork, vectors, present, kept_features):
    """`theme_probabilities` for a padded batch, with dropout. `vectors` is [texts, pieces, width]."""
    directions = vectors * jax.lax.rsqrt((vectors**2).sum(axis=-1, keepdims=True) + 1e-12)
    responses = jnp.where(present[..., None], GAIN * directions @ network.detectors, -1e3)
    total = (vectors * present[..., None]).sum(axis=1)
    direction = total * jax.lax.rsqrt((total**2).sum(axis=-1, keepdims=True) + 1e-12)
    detected = jax.nn.relu(responses.max(axis=1) + network.thresholds)
    features = jnp.hstack([detected, GAIN * direction]) * kept_features
    return features @ network.direct + jax.nn.relu(features @ network.hidden) @ network.output + network.bias


def train(texts: list[str], targets: np.ndarray, epochs: int, dropout: float) -> ThemeNetwork:
    count_pieces, table = bundled_vectors()
    counts, chance = count_pieces(texts, MOST_PIECES), np.random.default_rng(0)
    lengths, features = np.diff(counts.indptr), DETECTORS + table.shape[1]
    network = ThemeNetwork(
        detectors=chance.normal(0, 0.04, (table.shape[1], DETECTORS)),
        thresholds=np.full(DETECTORS, -0.5),
        direct=np.zeros((features, len(THEMES))),
        hidden=chance.normal(0, 0.04, (features, UNITS)),
        output=np.zeros((UNITS, len(THEMES))),
        bias=np.zeros(len(THEMES)),
    )
    network, batches = jax.tree.map(jnp.asarray, network), int((lengths > 0).sum()) // BATCH
    schedule = optax.linear_onecycle_schedule(epochs * batches, LEARNING_RATE, 0.05, 0.99)
    optimiser = optax.adamw(schedule, weight_decay=WEIGHT_DECAY)
    state = optimiser.init(network)

    @jax.jit
    def step(network, state, wanted, *inputs):
        gradient = jax.grad(lambda own: optax.softmax_cross_entropy(logits_of(own, *inputs), wanted).mean())
        updates, state = optimiser.update(gradient(network), state, network)
        return optax.apply_updates(network, updates), state

    for _ in range(epochs):
        by_length = np.argsort(np.where(lengths, lengths + 3 * chance.random(len(texts)), 0))
        for rows in chance.permutation(by_length[-batches * BATCH :].reshape(batches, BATCH)):
            positions = np.arange(next(x for x in LENGTHS if x >= lengths[rows].max()))
            pieces = counts.indices.take(counts.indptr[rows, None] + positions, mode="clip")
            is_kept = (chance.random(pieces.shape) > WORD_DROPOUT) | (lengths[rows, None] < 4)
            present = (positions < lengths[rows, None]) & is_kept
            kept_features = (chance.random((BATCH, features), np.float32) > dropout) / np.float32(1 - dropout)
            network, state = step(network, state, targets[rows], table[pieces], present, kept_features)

    network = jax.tree.map(np.asarray, network)
    gains = np.where(np.arange(features) < DETECTORS, 1, GAIN).astype(np.float32)[:, None]
    return network._replace(
        detectors=GAIN * network.detectors, direct=gains * network.direct, hidden=gains * network.hidden
    )


def measure(folder: Path, language: str, part: str, quality: str) -> None:
    """How often the main theme is among the labelled ones, by the classifier and by `--topics auto`."""
    rows, parser = read_evidence(folder, language, part), jaxparse.load(language=language, quality=quality)
    texts, is_random = [row.text for row in rows], np.array([row.chosen == "random" for row in rows])
    likeliest = ThemeReader(parser)(texts, [language] * len(texts)).argmax(axis=1)
    is_right = np.array([THEMES[theme] in row.themes for theme, row in zip(likeliest, rows, strict=True)])
    mains = [main for main, _ in jaxparse.Topics.discover(texts, parser).assign(texts, parser)]
    # No topic, or a found one, is right for a sentence whose labels include "overall" or "none".
    allowed = [{main} if main in THEMES else set(THEMES[-2:]) for main in mains]
    as_topic = np.array([bool(own & set(row.themes)) for own, row in zip(allowed, rows, strict=True)])
    report(
        sentences=len(rows),
        classifier=is_right.mean(),
        classifier_on_random=is_right[is_random].mean(),
        topics_auto=as_topic.mean(),
        topics_auto_on_random=as_topic[is_random].mean(),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of data sets")
    parser.add_argument("--out", type=Path, help="train, and write the network here")
    parser.add_argument("--taught", type=int, default=105_000, help="how many sentences the teacher labels")
    parser.add_argument("--keep", type=Path, help="a file in which to keep the teacher's labels")
    parser.add_argument("--epochs", type=int, default=2)
    parser.add_argument("--dropout", type=float, default=0.15)
    parser.add_argument("--part", choices=("dev", "test"), default="test")
    parser.add_argument("--language", default="en")
    parser.add_argument("--quality", default="fast")
    args = parser.parse_args()
    if args.out is None:
        return measure(args.data, args.language, args.part, args.quality)

    labelled = [(row.text, row.themes) for row in read_evidence(args.data)] * LABELLED_COPIES
    labelled += [(name, (theme,)) for theme, names in THEME_NAMES.items() for name in names] * NAME_COPIES
    texts, targets = [text for text, _ in labelled], targets_of([themes for _, themes in labelled])
    if args.taught:
        more, probabilities = taught(args.data, args.taught, args.keep)
        held_out = held_out_evidence(args.data)
        rows = [row for row, text in enumerate(more) if text_key(text) not in held_out]
        texts, targets = texts + [more[row] for row in rows], np.vstack([targets, probabilities[rows]])
    network = train(texts, targets, args.epochs, args.dropout)
    stored = {name: values.astype(np.float16) for name, values in network._asdict().items()}
    np.savez_compressed(args.out, version=VERSION, themes=THEMES, **stored)

    rows = read_evidence(args.data, part="dev")
    likeliest = theme_probabilities([row.text for row in rows], network).argmax(axis=1)
    report(
        sentences=len(texts),
        dev=np.mean([THEMES[x] in y.themes for x, y in zip(likeliest, rows, strict=True)]),
    )


if __name__ == "__main__":
    main()

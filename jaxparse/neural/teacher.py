"""The teacher: an encoder fine-tuned to judge a text, be it a word or a sentence."""

import logging
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jaxtyping import Array, Float, Int

from jaxparse.engines.jax.devices import fit_to_devices, shard
from jaxparse.errors import InputError
from jaxparse.learn.encoder_settings import EncoderSettings
from jaxparse.learn.labels.targets import Targets
from jaxparse.neural.encoder.bert import Encoder, attend, nnx
from jaxparse.neural.encoder.packing import Batch, pack, plan_batches
from jaxparse.neural.encoder.pretrained import load_encoder, load_wordpieces
from jaxparse.neural.encoder.wordpieces import PLACEHOLDERS, WordPieces
from jaxparse.neural.finetuning import choose_texts, fine_tune, mean_targets, run_of
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.text.examples import Examples
from jaxparse.text.tokens import words

logger = logging.getLogger(__name__)

# Of a word's state halfway up the encoder, which has its meaning, and at the top, which has its sentiment.
_COMPONENTS = (48, 16)
_SPACE_BEFORE_MARK = re.compile(r" (?=[.,!?;]|'[a-z])")


class Classifier(nnx.Module):
    def __init__(self, encoder: Encoder, outputs: int, rngs: nnx.Rngs) -> None:
        self.encoder = encoder
        self.head = nnx.Linear(encoder.architecture.hidden_size, outputs, rngs=rngs)

    @jax.default_matmul_precision("highest")
    def __call__(self, batch: Batch) -> Float[Array, "pieces outputs"]:
        """The logits of each segment's mean state, then zeros: there cannot be more segments than pieces."""
        return _segment_means(self.head(self.encoder(batch)), batch)

    def states(self, batch: Batch) -> Float[Array, "pieces two_widths"]:
        """Each segment's mean state halfway up the encoder, beside that at the top."""
        layers, half = list(self.encoder.layers), len(self.encoder.layers) // 2
        middle = attend(layers[:half], self.encoder.embed(batch), batch.segments)
        return _segment_means(jnp.hstack([middle, attend(layers[half:], middle, batch.segments)]), batch)


def _segment_means(values: Float[Array, "*pieces width"], batch: Batch) -> Float[Array, "segments width"]:
    segments = batch.segments.ravel()
    values = values.reshape(segments.size, -1)
    sizes = jax.ops.segment_sum(jnp.ones_like(values), segments, segments.size)
    return jax.ops.segment_sum(values, segments, segments.size) / jnp.maximum(sizes, 1)


@dataclass(frozen=True)
class Teacher:
    classifier: Classifier
    wordpieces: WordPieces
    settings: EncoderSettings

    @classmethod
    def pretrained(cls, settings: EncoderSettings, seed: int, outputs: int = 1) -> "Teacher":
        """The pretrained encoder under a random head. Its first output is the polarity."""
        encoder = load_encoder(settings.model)
        limit = encoder.architecture.max_position_embeddings
        if settings.max_length > limit:
            raise InputError(
                f"max_length is {settings.max_length}, but {settings.model} reads {limit} at most"
            )
        if settings.frozen_layers:
            encoder.freeze(settings.frozen_layers)
        if settings.bfloat16:
            encoder.use_bfloat16()
        return cls(Classifier(encoder, outputs, nnx.Rngs(seed)), load_wordpieces(settings.model), settings)

    @property
    def batch_shape(self) -> tuple[int, int]:
        return fit_to_devices(
            self.settings.batch_tokens // self.settings.max_length
        ), self.settings.max_length

    def ids(self, text: str) -> list[int]:
        """The teacher reads the grammar's tokens, so it cannot teach a difference the grammar cannot see.

        SentencePiece reads spaces too, and knows neither "l ' eau" nor spaced Chinese, so it gets the text.
        """
        if self.wordpieces.is_unigram:
            return self.wordpieces.ids(text.casefold(), self.settings.max_length)
        normal = " ".join(PLACEHOLDERS.get(word, word) for word in words(text))
        return self.wordpieces.ids(_SPACE_BEFORE_MARK.sub("", normal), self.settings.max_length)

    def logits(self, texts: Sequence[str]) -> Float[np.ndarray, " texts"]:
        """The log-odds that each text is positive."""
        return self.outputs(texts)[:, 0]

    def outputs(
        self, texts: Sequence[str], method: Callable[[Classifier, Batch], Array] = Classifier.__call__
    ) -> Float[np.ndarray, "texts outputs"]:
        """The log-odds of positive and then, from a teacher of three classes, of an opinion."""
        ids = [self.ids(text) for text in texts]
        lengths = [len(text) for text in ids]
        longest_first = sorted(range(len(ids)), key=lambda text: -lengths[text])
        graph, state = nnx.split(self.classifier)
        found: dict[int, np.ndarray] = {}
        for plan in plan_batches(lengths, longest_first, *self.batch_shape):
            batch, members = pack(ids, plan, *self.batch_shape)
            rows = np.asarray(_run(method, graph, state, shard(batch)))[: len(members)].copy()
            found.update(zip(members, rows, strict=True))
        empty = np.zeros((0, self.classifier.head.out_features), np.float32)
        return np.array([found[text] for text in range(len(ids))]) if found else empty

    def word_features(self, words: Sequence[str]) -> Float[np.ndarray, "words features"]:
        """The first principal components of each word's states when it is read alone, with unit variance."""
        parts = []
        for states, count in zip(
            np.hsplit(self.outputs(words, Classifier.states), 2), _COMPONENTS, strict=True
        ):
            states = states - states.mean(axis=0)
            components = states @ np.linalg.eigh(states.T @ states)[1][:, -count:]
            parts.append(components / (components.std(axis=0) + 1e-6))
        return np.hstack(parts)

    def tune(
        self,
        ids: Sequence[Sequence[int]],
        targets: Float[np.ndarray, "texts outputs"],
        weights: Float[np.ndarray, "texts outputs"],
        epochs: Iterable[Int[np.ndarray, " chosen"]],
        directory: Path,
        run: str,
    ) -> None:
        """Fine-tune on each epoch's texts in their order, going on from the checkpoint in `directory`."""
        lengths, table = list(map(len, ids)), np.stack([targets, weights], axis=2, dtype=np.float32)
        plans = [
            plan for chosen in epochs for plan in plan_batches(lengths, chosen.tolist(), *self.batch_shape)
        ]
        # A constant divisor gives a text the same weight whether few or many share its batch.
        texts_a_batch = sum(len(row) for plan in plans for row in plan) / len(plans)

        def make_batch(plan: list[list[int]]) -> tuple[Batch, Float[np.ndarray, "pieces outputs 2"]]:
            batch, members = pack(ids, plan, *self.batch_shape)
            return batch, np.pad(table[members], ((0, batch.ids.size - len(members)), (0, 0), (0, 0)))

        def loss(classifier: Classifier, lesson: tuple[Batch, Array]) -> Float[Array, ""]:
            batch, wanted = lesson
            losses = optax.sigmoid_binary_cross_entropy(classifier(batch), wanted[..., 0])
            return jnp.sum(wanted[..., 1] * losses) / texts_a_batch

        fine_tune(self.classifier, plans, make_batch, loss, self.settings, Checkpoints(directory), run)

    def accuracy(self, examples: Examples) -> float | None:
        """The share of polar examples that get the right sign, or None if all are neutral."""
        polar = examples.take(np.flatnonzero(examples.targets != 0.5))
        return float(np.mean((self.logits(polar.texts) > 0) == (polar.targets > 0.5))) if len(polar) else None


def train_teacher(
    labelled: Examples, dev: Examples | None, settings: EncoderSettings, directory: Path, seed: int
) -> Teacher:
    """Fine-tune on soft targets, going on from the checkpoint in `directory`. `dev` is only reported on."""
    run = run_of(labelled, settings, seed)
    teacher = Teacher.pretrained(settings, seed)
    numbers: dict[tuple[int, ...], int] = {}
    distinct = np.array(
        [numbers.setdefault(tuple(teacher.ids(text)), len(numbers)) for text in labelled.texts]
    )
    ids, targets, lengths = list(numbers), mean_targets(labelled, distinct), list(map(len, numbers))
    epochs = choose_texts(labelled, distinct, np.array(lengths), settings, seed)
    teacher.tune(ids, targets[:, None], np.ones((len(ids), 1)), epochs, directory, run)
    if dev is not None and (accuracy := teacher.accuracy(dev)) is not None:
        logger.info("teacher: development accuracy %.1f%%", 100 * accuracy)
    return teacher


def train_three_class_teacher(
    labelled: Targets, settings: EncoderSettings, directory: Path, seed: int
) -> Teacher:
    """As `train_teacher`, with a second output. Repeats of a text are kept, since they weigh it up."""
    teacher = Teacher.pretrained(settings, seed, outputs=2)
    ids = list(map(teacher.ids, labelled.texts))
    lengths, random = np.array(list(map(len, ids))), np.random.default_rng(seed)
    orders = (random.permutation(len(ids)) for _ in range(settings.epochs))
    epochs = [order[lengths[order].cumsum() <= (settings.max_tokens or np.inf)] for order in orders]
    run = run_of(labelled.examples, settings, seed)
    teacher.tune(ids, labelled.values.clip(0.02, 0.98), labelled.weights, epochs, directory, run)
    return teacher


@jax.jit(static_argnums=(0, 1))
def _run(method: Any, graph: nnx.GraphDef[Classifier], state: Any, batch: Batch) -> Array:
    return method(nnx.merge(graph, state), batch)

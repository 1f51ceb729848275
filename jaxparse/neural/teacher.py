"""The teacher: an encoder fine-tuned to judge a text, be it a word or a sentence."""

import logging
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jaxtyping import Array, Bool, Float, Int

from jaxparse.engines.jax.devices import fit_to_devices, shard
from jaxparse.errors import InputError
from jaxparse.learn.encoder_settings import EncoderSettings
from jaxparse.neural.encoder.bert import Encoder, nnx
from jaxparse.neural.encoder.packing import Batch, pack, plan_batches
from jaxparse.neural.encoder.pretrained import load_encoder, load_wordpieces
from jaxparse.neural.encoder.wordpieces import PLACEHOLDERS, WordPieces
from jaxparse.neural.finetuning import choose_texts, fine_tune, mean_targets, run_of
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.text.examples import Examples
from jaxparse.text.tokens import words

logger = logging.getLogger(__name__)

_SPACE_BEFORE_MARK = re.compile(r" (?=[.,!?;]|'[a-z])")


class Classifier(nnx.Module):
    def __init__(self, encoder: Encoder, rngs: nnx.Rngs) -> None:
        self.encoder = encoder
        self.head = nnx.Linear(encoder.architecture.hidden_size, 1, rngs=rngs)

    @jax.default_matmul_precision("highest")
    def __call__(self, batch: Batch) -> Float[Array, "pieces 1"]:
        """The logit of each segment's mean state, then zeros: there cannot be more segments than pieces."""
        return _segment_means(self.head(self.encoder(batch)), batch)


def _segment_means(values: Float[Array, "*pieces width"], batch: Batch) -> Float[Array, "segments width"]:
    segments = batch.segments.ravel()
    values = values.reshape(segments.size, -1)
    sizes = jax.ops.segment_sum(jnp.ones_like(values), segments, segments.size)
    return jax.ops.segment_sum(values, segments, segments.size) / jnp.maximum(sizes, 1)


class _Lesson(NamedTuple):
    """A batch with a target for each of its texts, and then padding."""

    batch: Batch
    targets: Float[np.ndarray, " pieces"]
    is_text: Bool[np.ndarray, " pieces"]


@dataclass(frozen=True)
class Teacher:
    classifier: Classifier
    wordpieces: WordPieces
    settings: EncoderSettings

    @classmethod
    def pretrained(cls, settings: EncoderSettings, seed: int) -> "Teacher":
        """The pretrained encoder under a random head."""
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
        return cls(Classifier(encoder, nnx.Rngs(seed)), load_wordpieces(settings.model), settings)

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
        ids = [self.ids(text) for text in texts]
        lengths = [len(text) for text in ids]
        longest_first = sorted(range(len(ids)), key=lambda text: -lengths[text])
        graph, state = nnx.split(self.classifier)
        logits = np.zeros(len(ids), np.float32)
        for plan in plan_batches(lengths, longest_first, *self.batch_shape):
            batch, members = pack(ids, plan, *self.batch_shape)
            logits[members] = np.asarray(_run(graph, state, shard(batch)))[: len(members), 0]
        return logits

    def tune(
        self,
        ids: Sequence[Sequence[int]],
        targets: Float[np.ndarray, " texts"],
        epochs: Iterable[Int[np.ndarray, " chosen"]],
        directory: Path,
        run: str,
    ) -> None:
        """Fine-tune on each epoch's texts in their order, going on from the checkpoint in `directory`."""
        lengths = list(map(len, ids))
        plans = [
            plan for chosen in epochs for plan in plan_batches(lengths, chosen.tolist(), *self.batch_shape)
        ]
        # A constant divisor gives a text the same weight whether few or many share its batch.
        texts_a_batch = sum(len(row) for plan in plans for row in plan) / len(plans)

        def make_batch(plan: list[list[int]]) -> _Lesson:
            batch, members = pack(ids, plan, *self.batch_shape)
            wanted = np.pad(targets[members].astype(np.float32), (0, batch.ids.size - len(members)))
            return _Lesson(batch, wanted, np.arange(len(wanted)) < len(members))

        def loss(classifier: Classifier, lesson: _Lesson) -> Float[Array, ""]:
            losses = optax.sigmoid_binary_cross_entropy(classifier(lesson.batch)[:, 0], lesson.targets)
            return jnp.sum(lesson.is_text * losses) / texts_a_batch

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
    teacher.tune(ids, targets, epochs, directory, run)
    if dev is not None and (accuracy := teacher.accuracy(dev)) is not None:
        logger.info("teacher: development accuracy %.1f%%", 100 * accuracy)
    return teacher


@jax.jit(static_argnums=0)
def _run(graph: nnx.GraphDef[Classifier], state: Any, batch: Batch) -> Array:
    return nnx.merge(graph, state)(batch)

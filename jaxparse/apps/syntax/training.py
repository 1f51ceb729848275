"""Training the parser's head. Each word learns its own head, so trees that are not projective teach too."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jaxtyping import Array, Float, Int

from jaxparse.apps.syntax.head import Head
from jaxparse.apps.syntax.settings import SyntaxConfig
from jaxparse.chart.semicrf import Segmentation, log_partition, score_of
from jaxparse.errors import InputError
from jaxparse.neural.encoder.bert import nnx
from jaxparse.neural.features import Features
from jaxparse.neural.finetuning import fine_tune, run_of, shuffled_plans
from jaxparse.neural.reading import Plan
from jaxparse.neural.units.network import Network, Rows
from jaxparse.neural.units.reading import ROW_LENGTH, Part, Reading
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.text.examples import Examples
from jaxparse.trees.dependencies import Sentence


class Lesson(NamedTuple):
    """By the slots of words, with -1 where there is nothing to learn. `segments` go by those of units."""

    rows: Rows
    tags: Int[Array, "rows length"]
    heads: Int[Array, "rows length"]
    relations: Int[Array, "rows length"]
    segments: Segmentation
    seeds: Int[Array, " rows"]


def learn_syntax(
    sentences: Sequence[Sentence], features: Features, config: SyntaxConfig, checkpoints: Checkpoints
) -> Head:
    settings, words = config.syntax, [word for sentence in sentences for word in sentence]
    tags, relations = sorted({x.upos for x in words}), sorted({x.deprel for x in words if x.head})
    if not relations:
        raise InputError("no word of the training sentences has a head")
    examples = Examples.of(list(map(repr, sentences)), np.zeros(len(sentences)))
    run = run_of(examples, config.encoder, asdict(settings), config.seed)
    network = Network(features.width, len(tags), len(relations), settings, nnx.Rngs(config.seed))
    head = Head(features, network, tags, relations)
    reading = Reading(sentences, features, settings.max_segment > 0, config.encoder.batch_tokens)
    network.standardise.fit(reading.states)
    answers = [_answers(part, sentences[part.sentence], head) for part in reading.parts]

    def lesson(plan: tuple[Plan, int]) -> Lesson:
        rows, starts = reading.rows(plan[0])
        table = np.repeat(np.array([[-1], [-1], [-1], [0], [1]], np.int32), rows.units.size, axis=1)
        for part, start in starts.items():
            own = table[:, start : start + answers[part].shape[1]]
            own[:] = answers[part]
            own[1, own[1] >= 0] += start % ROW_LENGTH
        arrays: Any = table.reshape(5, *rows.units.shape)
        seeds: Any = np.full(len(rows.units), plan[1], np.int32)
        return Lesson(rows, arrays[0], arrays[1], arrays[2], Segmentation(*arrays[3:]), seeds)

    plans = shuffled_plans(
        [len(part.ids) for part in reading.parts], reading.plans, config.encoder, config.seed
    )
    fine_tune(network, plans, lesson, _loss, config.encoder, checkpoints, run)
    return head


def _answers(part: Part, sentence: Sentence, head: Head) -> Int[np.ndarray, "5 units"]:
    """Each word's tag, head and relation, and then each unit's label and size as a segmentation has them."""
    table, depth = np.full((5, len(part.words)), -1), head.network.settings.max_segment or 1
    for index, word in enumerate(sentence[part.first : part.first + len(part)]):
        table[0, index] = head.tags.index(word.upos)
        if not word.head:
            table[1, index] = index
        elif 0 <= word.head - 1 - part.first < len(part):
            table[1:3, index] = word.head - 1 - part.first, head.relations.index(word.deprel)
    table[3], table[4] = 1 + table[0, part.words], 0
    end = 0
    for size in np.bincount(part.words).tolist():
        # A word that is too long for a segment is learned as several.
        for segment in [depth] * (size // depth) + [size % depth] * (size % depth > 0):
            end += segment
            table[4, end - 1] = segment
    return table


@jax.default_matmul_precision("highest")
def _loss(network: Network, lesson: Lesson) -> Float[Array, ""]:
    def mistakes(logits: Array, wanted: Array) -> Array:
        return optax.softmax_cross_entropy_with_integer_labels(logits, wanted.clip(0)).sum(where=wanted >= 0)

    key, heads = jax.random.key(lesson.seeds[0]), lesson.heads.clip(0)
    units = network.units(lesson.rows, key)
    words = network.words(units, lesson.rows, key)
    total = mistakes(network.tags(words.values), lesson.tags)
    total += mistakes(network.relations(words, heads), lesson.relations)
    total -= jnp.take_along_axis(network.arcs(words), heads[:, None], axis=1)[:, 0].sum(
        where=lesson.heads >= 0
    )
    if network.settings.max_segment:
        scores, transitions = network.segments(units)
        crf = scores, transitions[None]
        total += jnp.sum(log_partition(*crf) - score_of(*crf, *lesson.segments))
    return total / lesson.tags.size

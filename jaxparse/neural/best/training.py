"""Fine-tuning an encoder to mark evidence, to give verdicts through it, and to tell themes."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import optax
from jaxtyping import Array, Float

from jaxparse.engines.jax.devices import fit_to_devices
from jaxparse.learn.encoder_settings import EncoderSettings
from jaxparse.learn.labels.lessons import Lesson
from jaxparse.learn.runs.fingerprint import fingerprint
from jaxparse.neural.best.layout import Layout, Passage, lay_out, passages_of
from jaxparse.neural.best.loss import Marks, span_loss, tag_loss, text_values, verdict_loss
from jaxparse.neural.best.network import EvidenceNetwork
from jaxparse.neural.best.passages import NOWHERE
from jaxparse.neural.best.rules import SLOT_THRESHOLD, best_grammar
from jaxparse.neural.best.spelling import Speller
from jaxparse.neural.encoder.bert import nnx
from jaxparse.neural.encoder.packing import Batch, plan_batches
from jaxparse.neural.encoder.pretrained import load_encoder, load_wordpieces
from jaxparse.neural.finetuning import fine_tune
from jaxparse.neural.reading import ROW_LENGTH, Plan
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.text.examples import Examples
from jaxparse.trees.verdict import SentenceWeights

# The weight of each loss beside that of the verdict.
_TAG_WEIGHT, _SPAN_WEIGHT, _THEME_WEIGHT = 0.3, 0.25, 0.3
# The shares of a text's main theme and of its second.
_THEME_SHARES = (0.7, 0.3)


class LessonBatch(NamedTuple):
    """Packed lessons. The last three arrays have a row for each text, and then zeros."""

    wordpieces: Batch
    layout: Layout
    marks: Marks
    targets: Float[Array, "places 2"]
    weights: Float[Array, "places 2"]
    themes: Float[Array, "places themes"]


def train_network(
    lessons: Sequence[Lesson],
    themes: Sequence[str],
    settings: EncoderSettings,
    checkpoints: Checkpoints,
    seed: int,
) -> EvidenceNetwork:
    """One pass over the lessons in their order, going on from the checkpoint if there is one."""
    encoder = load_encoder(settings.model)
    encoder.freeze(settings.frozen_layers)
    if settings.bfloat16:
        encoder.use_bfloat16()
    network = EvidenceNetwork(encoder, len(themes), nnx.Rngs(seed))

    rows = fit_to_devices(max(1, settings.batch_tokens // ROW_LENGTH))
    course = _Course(lessons, themes, Speller(load_wordpieces(settings.model)), rows)
    plans = course.plans(settings.max_tokens)
    # A constant divisor gives a text the same weight whether few or many share its batch.
    texts_a_batch = sum(len(row) for plan in plans for row in plan) / len(plans)

    def loss(network: EvidenceNetwork, batch: LessonBatch) -> Float[Array, ""]:
        states = network.encoder(batch.wordpieces).reshape(len(batch.targets), -1)
        evidence = network.evidence(states)
        values = text_values(evidence, batch.layout, network.sentence_weights(), SLOT_THRESHOLD)
        theme_logits = network.theme_logits(states, batch.layout.texts)
        total = verdict_loss(*values, batch.targets, batch.weights)
        total += _TAG_WEIGHT * tag_loss(evidence, batch.marks)
        total += _SPAN_WEIGHT * span_loss(evidence, batch.marks)
        total += _THEME_WEIGHT * optax.softmax_cross_entropy(theme_logits, batch.themes).sum()
        return total / texts_a_batch

    examples = Examples.of([x.text for x in lessons], [x.targets[0] for x in lessons])
    run = fingerprint(examples, settings.decisive(), seed)
    fine_tune(network, plans, course.batch, loss, settings, checkpoints, run)
    return network


class _Course:
    """The lessons that fit in one passage, ready to batch. A batch may mix languages."""

    def __init__(self, lessons: Sequence[Lesson], themes: Sequence[str], speller: Speller, rows: int) -> None:
        self._lessons, self._rows = lessons, rows
        self._theme_numbers = {theme: number for number, theme in enumerate(themes)}
        found: list[Passage] = []
        for code in sorted({lesson.language for lesson in lessons}):
            chosen = [number for number, lesson in enumerate(lessons) if lesson.language == code]
            grammar = best_grammar(code, SentenceWeights())
            own = passages_of([lessons[number].text for number in chosen], grammar, speller)
            found += [passage._replace(text=chosen[passage.text]) for passage in own]
        counts = Counter(passage.text for passage in found)
        self._passages = sorted((x for x in found if counts[x.text] == 1), key=lambda x: x.text)

    def plans(self, most_wordpieces: int) -> list[Plan]:
        """The batches, in the lessons' order. With a limit of 0 they hold every lesson."""
        lengths = [len(passage.ids) for passage in self._passages]
        fits = np.cumsum(lengths) <= (most_wordpieces or np.inf)
        return plan_batches(lengths, np.flatnonzero(fits).tolist(), self._rows, ROW_LENGTH)

    def batch(self, plan: Plan) -> LessonBatch:
        laid = lay_out(self._passages, plan, self._rows)
        places = self._rows * ROW_LENGTH
        targets, weights = np.zeros((2, places, 2), np.float32)
        themes = np.zeros((places, len(self._theme_numbers)), np.float32)
        tags, tag_weights = np.zeros(places, np.int32), np.zeros(places, np.float32)
        spans = np.full(places, NOWHERE, np.int32)
        for number, text in enumerate(laid.texts):
            lesson, is_own = self._lessons[text], laid.layout.texts == number
            targets[number], weights[number] = lesson.targets, lesson.weights
            for theme, share in zip(lesson.themes, _THEME_SHARES, strict=False):
                themes[number, self._theme_numbers[theme]] += share if len(lesson.themes) > 1 else 1
            tag_weights[is_own & (laid.spans[:, 1] > 0)] = lesson.tag_weight
            for side, start, end in lesson.spans:
                inside = np.flatnonzero(is_own & (laid.spans[:, 0] < end) & (laid.spans[:, 1] > start))
                # A span is numbered by its first place.
                tags[inside], spans[inside] = 1 if side < 0 else 2, inside[:1]
        marks = Marks._make((tags, tag_weights, spans))
        return LessonBatch._make((laid.wordpieces, laid.layout, marks, targets, weights, themes))

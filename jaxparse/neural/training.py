"""Training the neural parser: an ordinary grammar's rules, over leaves that the encoder learns to give."""

import logging
from dataclasses import asdict, replace
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jaxtyping import Array, Float, Int
from scipy.special import expit, logit

from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.tensors import GrammarTensors, Weights, compile_grammar, with_weights
from jaxparse.learn.calibration import measure, rescale
from jaxparse.learn.encoder_settings import EncoderSettings, SpanSettings
from jaxparse.learn.objective import beam_losses
from jaxparse.learn.settings import Recipe
from jaxparse.learn.starts.counted.corpus import class_weights
from jaxparse.neural.encoder.bert import nnx
from jaxparse.neural.encoder.pretrained import load_encoder, load_wordpieces
from jaxparse.neural.finetuning import choose_texts, fine_tune, mean_targets, run_of
from jaxparse.neural.network import Network, Sentences, to_arrays
from jaxparse.neural.phrases import PhraseHead, Phrases, bracket_loss, find_phrases
from jaxparse.neural.reading import Plan, Reading
from jaxparse.parser import Parser
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.model import Model
from jaxparse.text.examples import Examples
from jaxparse.text.pieces import MAX_PIECE_LENGTH, Encoder
from jaxparse.text.tokens import words

logger = logging.getLogger(__name__)

# Rule weights move this many times as fast as the encoder's.
_RULE_GAIN = 50.0
# An anchor that only the dictionary supplies counts for this much of one that has a label.
_UNLABELLED_ANCHOR = 0.2


class _Lesson(NamedTuple):
    """`anchors` has each leaf's target and the weight of that."""

    sentences: Sentences
    phrases: Phrases
    anchors: Float[Array, "batch length depth 2"]
    targets: Float[Array, " batch"]
    weights: Float[Array, " batch"]
    texts: Int[Array, " batch"]


class _Model(nnx.Module):
    def __init__(self, network: Network, start: Weights, rngs: nnx.Rngs) -> None:
        self.network = network
        if network.settings.phrases:
            self.phrases = PhraseHead(network.encoder.architecture.hidden_size, rngs)
        self.changes = nnx.List([nnx.Param(jnp.zeros_like(values)) for values in start[2:5]])

    def weights(self, start: Weights) -> Weights:
        moved = (old + _RULE_GAIN * change[...] for old, change in zip(start[2:5], self.changes, strict=True))
        return Weights(start.fragment_logits, start.fragment_scores, *moved)


def learn_neural(
    ordinary: Model,
    train: Examples,
    dev: Examples,
    recipe: Recipe,
    encoder: EncoderSettings,
    spans: SpanSettings,
    checkpoints: Checkpoints,
) -> Model:
    """`ordinary` is the plain grammar of the same texts. It supplies the rules and the leaves' anchors."""
    # A loss that is switched off is no part of the fingerprint, so checkpoints from before it still resume.
    decisive = {name: x for name, x in asdict(spans).items() if x or name not in ("phrases", "brackets")}
    run = run_of(train, encoder, decisive, asdict(recipe.decoding), recipe.training.beam, recipe.seed)
    plain, none = ordinary.grammar, np.zeros(0, np.float32)
    grammar = Grammar.of(
        plain.vocabulary,
        np.zeros((0, 1), np.int32),
        none,
        none,
        plain.rules,
        scopes=plain.scopes,
        decoding=plain.decoding,
    )
    start, wordpieces = jax.device_put(compile_grammar(grammar)), load_wordpieces(encoder.model)
    rngs = nnx.Rngs(recipe.seed)
    model = _Model(Network(load_encoder(encoder.model), spans, rngs), start.weights, rngs)

    numbers: dict[tuple[str, ...], int] = {}
    distinct = np.array([numbers.setdefault(tuple(words(text)), len(numbers)) for text in train.texts])
    texts = [train.texts[first] for first in np.unique(distinct, return_index=True)[1]]
    targets, pieces = mean_targets(train, distinct), Encoder(grammar.vocabulary).encode(texts)
    weights = class_weights(targets, np.ones(len(targets)), recipe.training.max_imbalance)
    reading = Reading(texts, pieces, model.network.encoder.architecture, wordpieces, encoder.batch_tokens)
    lengths = np.maximum(np.bincount(pieces.owners, reading.lengths, len(texts)), 1).astype(int)
    firsts = np.searchsorted(pieces.owners, np.arange(len(texts) + 1))
    plans = [
        plan
        for chosen in choose_texts(train, distinct, lengths, encoder, recipe.seed)
        for plan in reading.plans(piece for text in chosen for piece in range(firsts[text], firsts[text + 1]))
    ]
    pieces_a_batch = sum(len(row) for plan in plans for row in plan) / len(plans)
    labels = {phrase: targets[number] for phrase, number in numbers.items()}

    def make_batch(plan: Plan) -> _Lesson:
        sentences, chosen = reading.batch(plan)
        owners = np.where(chosen < 0, -1, pieces.owners[chosen])
        anchors = _anchors(reading, chosen, labels, plain, spans.max_length)
        numbered = np.unique(owners, return_inverse=True)[1].astype(np.int32)
        arrays: Any = (anchors, targets[owners], weights[owners] * (chosen >= 0), numbered)
        return _Lesson(sentences, find_phrases(reading, chosen, labels), *arrays)

    def loss(model: _Model, lesson: _Lesson) -> Float[Array, ""]:
        states = model.network.encoder(lesson.sentences.wordpieces)
        leaves = model.network.leaves(states, lesson.sentences)
        tensors = GrammarTensors(start.structure, model.weights(start.weights))
        beam, width = recipe.training.beam, recipe.decoding.max_sites
        trees = model.network.trees(leaves, lesson.sentences.tokens, tensors, 1.0, beam, width)
        verdicts = lesson.weights * beam_losses(
            trees, lesson.targets, lesson.texts, recipe.training.objective
        )
        wanted, firmness = jnp.moveaxis(lesson.anchors, -1, 0)
        anchored = firmness * optax.sigmoid_binary_cross_entropy(leaves.logits, wanted)
        total = verdicts.sum() + spans.anchor * anchored.sum()
        if spans.phrases:
            total += spans.phrases * model.phrases.loss(states, lesson.sentences.places, lesson.phrases)
        if spans.brackets:
            total += spans.brackets * bracket_loss(leaves.scores, lesson.sentences.tokens, lesson.phrases)
        return total / pieces_a_batch

    fine_tune(model, plans, make_batch, loss, encoder, checkpoints, run)
    grammar = with_weights(grammar, jax.tree.map(np.asarray, model.weights(start.weights)))
    learned = Model(grammar, to_arrays(model.network, wordpieces, 1.0), about=ordinary.about)
    if not len(dev):
        return learned
    p_positive = np.clip(Parser(learned).predict_proba(dev.texts), 1e-12, 1 - 1e-12)
    fit = measure(
        logit(p_positive),
        dev.targets,
        class_weights(dev.targets, np.ones(len(dev)), recipe.training.max_imbalance),
    )
    logger.info("neural parser: development accuracy %.1f%%", 100 * fit.accuracy)
    if recipe.training.calibrate and recipe.decoding.linear:
        learned = Model(rescale(grammar, fit.factor), to_arrays(model.network, wordpieces, fit.factor))
    held_out = {**ordinary.about["held_out"], "accuracy": fit.accuracy, "loss": fit.loss}
    return replace(learned, about={**ordinary.about, "held_out": held_out})


def _anchors(
    reading: Reading,
    chosen: Int[np.ndarray, " batch"],
    labels: dict[tuple[str, ...], float],
    plain: Grammar,
    depth: int,
) -> Float[np.ndarray, "batch length depth 2"]:
    """What each span means out of context: its own label if it has one, else the sum of its words."""
    anchors = np.zeros((len(chosen), MAX_PIECE_LENGTH, depth, 2), np.float32)
    for row, piece in enumerate(chosen[chosen >= 0]):
        first, length = reading.pieces.starts[piece], reading.pieces.lengths[piece]
        sums = np.concatenate([[0], plain.logits[reading.pieces.tokens[first : first + length]].cumsum()])
        for size in range(1, min(depth, length) + 1):
            starts = range(first, first + length - size + 1)
            known = np.array([labels.get(tuple(reading.words[i : i + size]), np.nan) for i in starts])
            wanted = np.where(np.isnan(known), expit(sums[size:] - sums[:-size]), known)
            # Divided so that the many spans of a long sentence do not drown its verdict.
            firmness = np.where(np.isnan(known), _UNLABELLED_ANCHOR, 1) / length**0.5 / 2
            anchors[row, : len(starts), size - 1] = np.column_stack([wanted, firmness])
    return anchors

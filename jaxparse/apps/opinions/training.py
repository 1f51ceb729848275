"""Training the opinion head: its CRFs, its linker and its choice of scopes, all at once."""

from collections.abc import Sequence
from dataclasses import asdict

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jaxtyping import Array, Float

from jaxparse.apps.opinions.head import Head
from jaxparse.apps.opinions.lessons import Lesson, Lessons
from jaxparse.apps.opinions.network import Network
from jaxparse.apps.opinions.passages import Passages
from jaxparse.apps.opinions.settings import OpinionSettings
from jaxparse.chart.semicrf import log_partition, score_of
from jaxparse.engines.jax.engine import JaxEngine
from jaxparse.errors import InputError
from jaxparse.evaluate.datasets.annotated import EXPRESSION, MPQA_ROLES, ROLES, Annotated
from jaxparse.learn.encoder_settings import EncoderSettings
from jaxparse.neural.features import Features
from jaxparse.neural.finetuning import fine_tune, run_of, shuffled_plans
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.model import Model
from jaxparse.text.examples import Examples

# A short scope's logit understates how sure its sign is.
SHARPNESS = 3.0


def learn_opinions(
    texts: Sequence[Annotated],
    base: Model,
    features: Features,
    encoder: EncoderSettings,
    settings: OpinionSettings,
    checkpoints: Checkpoints,
    seed: int,
) -> Head:
    """The grammar of `base` gives the polarities, and does not change."""
    roles = tuple(role for role in (*ROLES, *MPQA_ROLES) if any(text.spans.get(role) for text in texts))
    if not roles:
        raise InputError("the training texts have no opinions marked")
    run = run_on(texts, base, encoder, settings, seed)
    lone_targets = any(text.opinions and EXPRESSION not in text.spans for text in texts)
    head = Head.untrained(features, roles, lone_targets, settings, seed)
    passages = Passages(
        [text.text for text in texts], JaxEngine(base.grammar), features, encoder.batch_tokens
    )
    lessons, reading = Lessons(texts, passages, roles, settings.max_segment), passages.reading

    plans = shuffled_plans(reading.lengths, reading.plans, encoder, seed)
    fine_tune(head.network, plans, lambda plan: lessons.batch(*plan), _loss, encoder, checkpoints, run)
    return head


def run_on(
    texts: Sequence[Annotated], base: Model, encoder: EncoderSettings, settings: OpinionSettings, seed: int
) -> str:
    """The fingerprint of such a run. The facets have a checkpoint of their own."""
    examples = Examples.of([text.text for text in texts], np.zeros(len(texts)))
    own = {name: value for name, value in asdict(settings).items() if name != "facets"}
    return run_of(examples, encoder, [text[1:] for text in texts], own, base.grammar.logits.tolist(), seed)


@jax.default_matmul_precision("highest")
def _loss(network: Network, lesson: Lesson) -> Float[Array, ""]:
    states, _ = network(lesson.rows, jax.random.key(lesson.seeds[0]))
    known, *tags = (jnp.moveaxis(array, 2, 0) for array in (lesson.known, *lesson.tags))
    crf = network.segments(states, known)
    spans = jnp.sum(log_partition(*crf) - score_of(*crf, *tags))

    links = optax.sigmoid_binary_cross_entropy(network.links(states, lesson.pairs), lesson.linked * 1.0)

    # No data set marks scopes, so each counts as far as the parser finds the right polarity in it.
    choices, labels = network.scopes(states, lesson.questions), lesson.labels
    agrees = jax.nn.log_sigmoid(SHARPNESS * (2.0 * labels[:, None] - 1) * lesson.questions.logits)
    polar = jax.nn.logsumexp(choices[:, :-2] + agrees, axis=1)
    verdicts = jnp.select([labels < 2, labels == 2], [polar, choices[:, -2]], choices[:, -1])
    total = spans + links.sum(where=lesson.linked >= 0) - verdicts.sum(where=labels >= 0)
    return total / len(lesson.seeds)

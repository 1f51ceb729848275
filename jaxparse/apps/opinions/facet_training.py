"""Training the facets. They share the frozen encoder with the rest of the head, and no weights."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jaxtyping import Array, Float

from jaxparse.apps.opinions.facet_lessons import OUTPUTS, FacetLesson
from jaxparse.apps.opinions.facets import STRETCHES, Facets, Stretches, packed, plans_of
from jaxparse.apps.opinions.passages import Passages
from jaxparse.engines.jax.engine import JaxEngine
from jaxparse.learn.encoder_settings import EncoderSettings
from jaxparse.neural.encoder.bert import nnx
from jaxparse.neural.features import Features
from jaxparse.neural.finetuning import fine_tune, run_of, shuffled_plans
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.text.examples import Examples

# Its lessons are many, and far more varied than the marked opinions.
_TRAINING = {"epochs": 5, "learning_rate": 0.002, "weight_decay": 0.1, "max_tokens": 0}


def learn_facets(
    lessons: Sequence[FacetLesson],
    engine: JaxEngine,
    features: Features,
    encoder: EncoderSettings,
    hidden: int,
    checkpoints: Checkpoints,
    seed: int,
) -> Facets:
    settings, texts = replace(encoder, **dict[str, Any](_TRAINING)), [lesson.text for lesson in lessons]
    run = run_of(Examples.of(texts, np.zeros(len(texts))), settings, [x[1:] for x in lessons], hidden, seed)
    passages, stretches, answers = Passages(texts, engine, features, encoder.batch_tokens), [], []
    for number, lesson in enumerate(lessons):
        runs = [x for span in lesson.spans if (x := passages.run_of(number, span))] or passages.sentences(
            number
        )
        if runs:
            stretches.append(passages.states_of(*runs))
            answers.append([lesson.answers.get(name, (False, 0.0)) for name in OUTPUTS])
    facets, table = Facets(features.width, hidden, OUTPUTS, nnx.Rngs(seed)), np.array(answers, np.float32)
    facets.standardise.fit(stretches)

    def batch(plan: tuple[list[int], int]) -> tuple[Stretches, np.ndarray, np.ndarray]:
        wanted = np.pad(table[plan[0]], ((0, STRETCHES - len(plan[0])), (0, 0), (0, 0)))
        return packed([stretches[at] for at in plan[0]]), wanted, np.full(STRETCHES, plan[1], np.int32)

    lengths = list(map(len, stretches))
    plans = shuffled_plans(lengths, lambda order: list(plans_of(lengths, order)), settings, seed)
    fine_tune(facets, plans, batch, _loss, settings, checkpoints, run)
    return facets


def _loss(
    facets: Facets, batch: tuple[Stretches, Float[Array, "stretches outputs 2"], Array]
) -> Float[Array, ""]:
    stretches, wanted, seeds = batch
    errors = optax.sigmoid_binary_cross_entropy(facets(stretches, jax.random.key(seeds[0])), wanted[..., 0])
    return jnp.sum(wanted[..., 1] * errors) / STRETCHES

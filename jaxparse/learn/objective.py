"""The losses of a text's verdict. Only the label of a whole text is known, never its tree."""

import jax
import jax.numpy as jnp
import optax
from jaxtyping import Array, Float, Int

from jaxparse.chart.derivations import Trees
from jaxparse.chart.verdicts import opinion_logits


def verdict_losses(
    logits: Float[Array, " texts"], subjectivities: Float[Array, " texts"], targets: Float[Array, "texts 2"]
) -> Float[Array, "texts 2"]:
    """The cross-entropies of "is positive" and of "holds an opinion", which are the columns of `targets`."""
    found = jnp.stack([logits, opinion_logits(logits, subjectivities)], axis=1)
    return optax.sigmoid_binary_cross_entropy(found, targets)


def beam_losses(
    trees: Trees,
    targets: Float[Array, " batch"],
    texts: Int[Array, " batch"],
    objective: str,
    saturation: Float[Array, ""] | float = 0.0,
) -> Float[Array, " batch"]:
    """Each piece's loss. Pieces with the same number in `texts` are one text, and have one target.

    - `paper`: minus the log of the probability of the trees with the right label (Equation 22). A sentence
      with no such tree in its beam is skipped.
    - `risk`: the cross-entropy that a tree drawn from p(tree) has on average.

    With `saturation`, a logit is squashed to less than that before it meets its target. A teacher's logit
    levels off however much praise a text holds, and a sum should not be punished for passing it.
    """
    exists = trees.score > -jnp.inf
    log_p = jax.nn.log_softmax(jnp.where(exists, trees.score, -1e30))
    # A piece is judged in the company of its text's other pieces, at their expected logits.
    expected = jax.lax.stop_gradient((jnp.exp(log_p) * trees.logit).sum(axis=1))
    others = jax.ops.segment_sum(expected, texts, len(texts))[texts] - expected
    logits, wanted = trees.logit + others[:, None], targets[:, None]
    logits = jnp.where(
        saturation > 0, logits * jax.lax.rsqrt(1 + (logits / jnp.maximum(saturation, 1e-3)) ** 2), logits
    )

    if objective == "risk":
        return (jnp.exp(log_p) * optax.sigmoid_binary_cross_entropy(logits, wanted)).sum(axis=1)
    right = exists & (logits * (wanted - 0.5) > 0)
    return jnp.where(right.any(axis=1), -jax.nn.logsumexp(jnp.where(right, log_p, -1e30), axis=1), 0.0)

"""What training minimises: the interface of an objective, and the losses of a text's verdict.

Only the label of a whole text is known, never its tree. There are two objectives:

- `chart_loss` parses each batch in the chart, so it also learns which tree to prefer.
- `tree_loss` keeps the trees that an engine has found, and learns the numbers on them.
"""

from typing import Generic, NamedTuple, Protocol, TypeAlias, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jaxtyping import Array, Float, Int

from jaxparse.chart.derivations import Trees
from jaxparse.trees.verdict import opinion_logit

# An array on the host or on the devices.
Numbers: TypeAlias = Array | np.ndarray

# The score of a tree that does not exist. With -inf, a beam that has no tree would have a gradient of NaN.
_NO_TREE = -1e30


class NodeBatch(Protocol):
    """A pytree of arrays for one step. The devices divide each array along its first axis."""

    @property
    def nodes(self) -> Int[Numbers, "*occurrences"]:
        """The nodes of the grammar's trie that the batch uses. A node may occur several times."""


SharedT = TypeVar("SharedT")
ConstantsT_contra = TypeVar("ConstantsT_contra", contravariant=True)
BatchT_contra = TypeVar("BatchT_contra", bound=NodeBatch, contravariant=True)


class Parameters(NamedTuple, Generic[SharedT]):
    """The numbers that training moves.

    Attributes:
        own: A row for each node of the grammar's trie. A step reads and writes only its batch's rows.
        shared: A pytree of the rest, such as the rules' numbers.
    """

    own: Float[Numbers, "*nodes columns"]
    shared: SharedT


class Objective(Protocol[SharedT, ConstantsT_contra, BatchT_contra]):
    """A pure function to differentiate. It must be hashable: the step is compiled once for equal ones."""

    def __call__(
        self, rows: Parameters[SharedT], constants: ConstantsT_contra, batch: BatchT_contra, /
    ) -> Float[Array, ""]:
        """The batch's part of the loss over the whole training set, penalties included.

        Args:
            rows: The parameters, with a row of `own` for each of `batch.nodes`.
            constants: A pytree of the arrays that a run does not change.
        """


def verdict_losses(
    logits: Float[Numbers, " texts"],
    subjectivities: Float[Array, " texts"],
    targets: Float[Numbers, "texts 2"],
) -> Float[Array, "texts 2"]:
    """The cross-entropies of "is positive" and of "holds an opinion", which are the columns of `targets`."""
    found = jnp.stack([logits, opinion_logit(logits, subjectivities)], axis=1)
    return optax.sigmoid_binary_cross_entropy(found, targets)


def beam_losses(
    trees: Trees,
    targets: Float[Numbers, " batch"],
    texts: Int[Numbers, " batch"],
    objective: str,
    saturation: Float[Numbers, ""] | float = 0.0,
) -> Float[Array, " batch"]:
    """Each piece's loss. Pieces with the same number in `texts` are one text, and have one target.

    - `paper`: minus the log of the probability of the trees with the right label (Equation 22). A sentence
      with no such tree in its beam is skipped.
    - `risk`: the cross-entropy that a tree drawn from p(tree) has on average.

    With `saturation`, a logit is squashed to less than that before it meets its target. A teacher's logit
    levels off however much praise a text holds, and a sum should not be punished for passing it.
    """
    exists = trees.score > -jnp.inf
    log_p_tree = jax.nn.log_softmax(jnp.where(exists, trees.score, _NO_TREE))
    p_tree = jnp.exp(log_p_tree)

    # A piece is judged in the company of its text's other pieces, at their expected logits.
    expected = jax.lax.stop_gradient((p_tree * trees.logit).sum(axis=1))
    of_other_pieces = jax.ops.segment_sum(expected, texts, len(texts))[texts] - expected
    logits = _saturated(trees.logit + of_other_pieces[:, None], saturation)

    if objective == "risk":
        return (p_tree * optax.sigmoid_binary_cross_entropy(logits, targets[:, None])).sum(axis=1)
    is_right = exists & (logits * (targets[:, None] - 0.5) > 0)
    log_p_right = jax.nn.logsumexp(jnp.where(is_right, log_p_tree, _NO_TREE), axis=1)
    return jnp.where(is_right.any(axis=1), -log_p_right, 0.0)


def _saturated(
    logits: Float[Array, "batch beam"], limit: Float[Numbers, ""] | float
) -> Float[Array, "batch beam"]:
    """Logits that level off below `limit`. A limit of 0 leaves them as they are."""
    relative = logits / jnp.maximum(limit, 1e-3)
    return jnp.where(limit > 0, logits * jax.lax.rsqrt(1 + relative**2), logits)

"""A flax module scores spans and gives them polarities. The chart composes them with the bundled rules."""

import jax
import jax.numpy as jnp
import optax
from flax import nnx

import jaxparse
from jaxparse.chart import Leaves, marginals, parse

parser = jaxparse.load()
grammar = parser.tensors
labelled = {
    "this track is sick": 1.0,
    "the mix is not sick": 0.0,
    "this track is polite": 0.0,
    "the mix is not polite": 1.0,
    "a sick chorus": 1.0,
    "a polite chorus": 0.0,
}
tokens, labels = parser.encode(list(labelled))[0], jnp.array(list(labelled.values()))


class Spans(nnx.Module):
    """A score and a logit for the spans of one and of two tokens that begin at each position."""

    def __init__(self, words: int, rngs: nnx.Rngs):
        self.embed = nnx.Embed(words, 8, rngs=rngs)
        self.single = nnx.Linear(8, 2, rngs=rngs)
        self.pair = nnx.Conv(8, 2, kernel_size=2, padding=[(0, 1)], rngs=rngs)

    def __call__(self, tokens):
        vectors = self.embed(jnp.maximum(tokens, 0))
        spans = jnp.stack([self.single(vectors), self.pair(vectors)], axis=2)  # batch, length, depth, 2
        return Leaves(scores=spans[..., 0], logits=spans[..., 1])


def loss(model):
    """The expected loss over each sentence's four best trees. A place with no tree has the score -inf."""
    trees = parse(grammar, tokens, beam=4, width=3, leaves=model(tokens))
    losses = optax.sigmoid_binary_cross_entropy(trees.logit, labels[:, None])
    return (jax.nn.softmax(trees.score) * losses).sum(axis=1).mean()


@nnx.jit
def step(model, optimiser):
    value, gradients = nnx.value_and_grad(loss)(model)
    optimiser.update(model, gradients)
    return value


model = Spans(len(parser.vocabulary), nnx.Rngs(0))
optimiser = nnx.Optimizer(model, optax.adam(0.05), wrt=nnx.Param)
for number in range(41):
    value = step(model, optimiser)
    if number % 10 == 0:
        print(f"step {number}: loss {value:.3f}")

spans = jax.jit(lambda leaves: marginals(grammar, tokens, beam=4, width=3, leaves=leaves))(model(tokens))
print(f"'a sick chorus': each word is a leaf of its own with probability {spans.leaves[4, :3, 0].round(2)}")

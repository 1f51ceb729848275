"""The chart inside your own script: tune the bundled grammar's polarities on a few sentences."""

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jax.sharding import Mesh, NamedSharding, PartitionSpec

import jaxparse
from jaxparse.chart import parse

parser = jaxparse.load()
grammar = parser.tensors
texts = [
    "this track is sick",
    "that solo was filthy",
    "the mix is not sick",
    "a polite chorus",
] * jax.device_count()
labels = jnp.array([1.0, 1.0, 0.0, 0.0] * jax.device_count())
tokens, _ = parser.encode(texts)
tokens = jax.device_put(
    tokens, NamedSharding(Mesh(np.array(jax.devices()), ("batch",)), PartitionSpec("batch"))
)


def loss(weights, tokens):
    trees = parse(grammar._replace(weights=weights), tokens, beam=4, width=3)
    losses = optax.sigmoid_binary_cross_entropy(trees.logit, labels[:, None])
    return (jax.nn.softmax(trees.score) * losses).sum(axis=1).mean()


optimiser = optax.adagrad(0.5)


@jax.jit
def step(weights, state, tokens):
    value, gradients = jax.value_and_grad(loss)(weights, tokens)
    changes, state = optimiser.update(gradients, state)
    return optax.apply_updates(weights, changes), state, value


weights, state = grammar.weights, optimiser.init(grammar.weights)
for number in range(31):
    weights, state, value = step(weights, state, tokens)
    if number % 10 == 0:
        print(f"step {number}: loss {value:.3f}")

"""The chart inside your own script: tune every number of the bundled grammar, and save the result.

python examples/own_training_loop.py tuned.npz
jaxparse parse --model tuned.npz "This track is sick"
"""

import sys

import jax
import numpy as np
import optax
from jax.sharding import Mesh, NamedSharding, PartitionSpec

import jaxparse
from jaxparse.chart import classify

CLASSES = ["negative", "neutral", "positive"]
EXAMPLES = {
    "This track is sick": "positive",
    "That solo was filthy. The drums are insane.": "positive",
    "The mix is not sick": "negative",
    "A polite chorus": "negative",
    "It is a heavy metal album": "neutral",
}

parser = jaxparse.load()
grammar, texts = parser.tensors, list(EXAMPLES)
labels = np.array([CLASSES.index(label) for label in EXAMPLES.values()])

# Each device takes some of the sentences. Rows of padding, which belong to no text, make the shares equal.
tokens, owners = parser.encode(texts, rows=8 * jax.device_count())
width = parser.width_for(tokens)
mesh = Mesh(np.array(jax.devices()), ("batch",))
batch = jax.device_put((tokens, owners), NamedSharding(mesh, PartitionSpec("batch")))
optimiser = optax.adagrad(0.5)


def loss(weights, batch):
    found = classify(grammar._replace(weights=weights), *batch, len(texts), width=width)
    return optax.softmax_cross_entropy_with_integer_labels(found.class_logits, labels).mean()


@jax.jit
def step(weights, state, batch):
    value, gradients = jax.value_and_grad(loss)(weights, batch)
    changes, state = optimiser.update(gradients, state)
    return optax.apply_updates(weights, changes), state, value


weights, state = jax.device_put(
    (grammar.weights, optimiser.init(grammar.weights)), NamedSharding(mesh, PartitionSpec())
)
for number in range(31):
    weights, state, value = step(weights, state, batch)
    if number % 10 == 0:
        print(f"step {number}: loss {value:.3f}")

path = sys.argv[1] if len(sys.argv) > 1 else "tuned.npz"
parser.with_weights(weights).save(path)
for text, before, after in zip(texts, parser.predict(texts), jaxparse.load(path).predict(texts), strict=True):
    print(f"{before} -> {after}: {text}")
print(f"Saved {path}")

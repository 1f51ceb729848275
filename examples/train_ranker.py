"""Train the ranker on SST through the beam, with your own Orbax manager. Run it again to resume.

    jaxparse train sst --out runs/sst
    python examples/train_ranker.py runs/sst runs/ranker

The ranker chooses among a sentence's trees. It learns here to prefer those whose logit fits the label.
"""

import argparse
from pathlib import Path

import jax
import numpy as np
import optax
import orbax.checkpoint as ocp

import jaxparse
from jaxparse.chart import parse

RANKER = ("fragment_scores", "rule_scores", "scope_scores")
ROWS, LENGTH, BEAM = 64, 64, 4

options = argparse.ArgumentParser(description=__doc__)
options.add_argument("model")
options.add_argument("out", type=Path)
options.add_argument("--steps", type=int, default=300)
args = options.parse_args()

parser = jaxparse.load(args.model)
grammar = parser.tensors
[sst] = jaxparse.load_dataset("sst")


def batch_of(step):
    """Texts of one sentence each, so that a row has a label of its own. They depend only on the step."""
    chosen = np.random.default_rng(step).choice(len(sst.train.texts), 2 * ROWS, replace=False)
    tokens, owners = parser.encode([sst.train.texts[text] for text in chosen], length=LENGTH)
    rows = np.flatnonzero(np.bincount(owners)[owners] == 1)[:ROWS]
    return tokens[rows], sst.train.targets[chosen[owners[rows]]]


def with_ranker(ranker):
    return grammar.weights._replace(**ranker)


def loss(ranker, tokens, targets):
    """The cross-entropy that a tree has on average, if it is drawn from the beam by its score."""
    trees = parse(grammar._replace(weights=with_ranker(ranker)), tokens, BEAM, width)
    losses = optax.sigmoid_binary_cross_entropy(trees.logit, targets[:, None])
    return (jax.nn.softmax(trees.score) * losses).sum(axis=1).mean()


@jax.jit
def train_step(state, tokens, targets):
    value, gradients = jax.value_and_grad(loss)(state["ranker"], tokens, targets)
    changes, sums = optimiser.update(gradients, state["optimiser"])
    return {"ranker": optax.apply_updates(state["ranker"], changes), "optimiser": sums}, value


# One width that serves every batch, so that the step is compiled once.
width = parser.width_for(np.concatenate([batch_of(step)[0] for step in range(args.steps)]))
optimiser = optax.adagrad(0.5)
ranker = {name: getattr(grammar.weights, name) for name in RANKER}
state = {"ranker": ranker, "optimiser": optimiser.init(ranker)}

keeping = ocp.CheckpointManagerOptions(max_to_keep=2, save_interval_steps=50)
with ocp.CheckpointManager(args.out.resolve() / "steps", options=keeping) as manager:
    done = manager.latest_step() or 0
    if done:
        state = manager.restore(done, args=ocp.args.StandardRestore(state))
        print(f"resuming after step {done}")
    for step in range(done + 1, args.steps + 1):
        state, value = train_step(state, *batch_of(step - 1))
        if manager.save(step, args=ocp.args.StandardSave(state), force=step == args.steps):
            print(f"step {step}: loss {value:.3f}")

tuned = parser.with_weights(with_ranker(state["ranker"]))
tuned.save(args.out / "model.npz")
for name, each in (("before", parser), ("after", tuned)):
    is_right = (each.predict_proba(sst.dev.texts) > 0.5) == (sst.dev.targets > 0.5)
    print(f"development accuracy {name}: {is_right.mean():.1%}")

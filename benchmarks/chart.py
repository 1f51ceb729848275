"""The chart against a dense K x K CYK and a library's CYK, and its throughput by length, beam and batch."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from common import arguments, report, review_sentences, seconds
from jaxtyping import Array, Float

import jaxparse
from jaxparse.apps.registry import load_config
from jaxparse.chart import parse
from jaxparse.engines.jax.widths import measure_widths
from jaxparse.learn.chart_loss import ChartLoss, PieceBatch
from jaxparse.learn.starts.counted.corpus import Corpus
from jaxparse.learn.starts.counted.schedule import plan
from jaxparse.learn.starts.counted.skeleton import build_skeleton
from jaxparse.learn.starts.counted.start import CountedStart
from jaxparse.learn.step import State, compiled_step
from jaxparse.text.examples import Examples

LENGTH, BEAM, WIDTH = 24, 30, 3


def dense_chart(leaves: Float[Array, "length beam"]) -> Float[Array, " beam"]:
    """The textbook k-best CYK: every span, split and pair of entries. It has one label and no rules."""
    length, beam = leaves.shape
    starts, splits = jnp.arange(length)[:, None], jnp.arange(1, length)[None]

    def grow(size: Array, chart: Array) -> Array:
        left, right = (
            chart[splits, starts],
            chart[jnp.maximum(size - splits, 0), jnp.minimum(starts + splits, length - 1)],
        )
        pairs = left[..., :, None] + right[..., None, :]
        return chart.at[size].set(jax.lax.top_k(pairs.reshape(length, -1), beam)[0])

    chart = jnp.full((length + 1, length, beam), -jnp.inf).at[1].set(leaves)
    return jax.lax.fori_loop(2, length + 1, grow, chart)[length, 0]


def rate(work: Callable[[], Any], sentences: int) -> float:
    jax.block_until_ready(work())
    return sentences / seconds(lambda: jax.block_until_ready(work()), 5)


def training_rate(examples: Examples) -> float:
    """Whole steps, with gradient and update, over real sentences of `LENGTH` tokens at their own widths."""
    config = load_config()
    skeleton = build_skeleton(Corpus.of(examples, np.ones(len(examples), bool), config), config)
    start = CountedStart(skeleton, config)
    state, rates, fixed = jax.device_put((State.of(start.initial, 1.0), start.rates, start.constants))
    pieces = skeleton.corpus.pieces
    chosen = np.flatnonzero(pieces.lengths == LENGTH)[:512]
    widths = measure_widths(fixed.start.structure, pieces.take(chosen), config.decoding.max_sites)
    batches = plan(pieces.lengths[chosen], widths, np.arange(len(chosen)), 64, config.decoding.max_sites)
    batches = [batch._replace(pieces=chosen[batch.pieces]) for batch in batches]

    def epoch() -> Any:
        nonlocal state
        for batch in batches:
            loss = ChartLoss(True, "risk", BEAM, batch.width)
            state, _ = compiled_step()(state, rates, fixed, PieceBatch.of(skeleton, batch), loss)
        return state

    return rate(epoch, 64 * len(batches))


def library_rate() -> float | None:
    """torch-struct's best binary tree, which has span scores and no grammar."""
    try:
        import torch
        import torch_struct
    except ImportError:
        return None
    scores = torch.randn(256, LENGTH, LENGTH, 1)
    return rate(
        lambda: torch_struct.CKY_CRF(torch_struct.MaxSemiring).marginals(scores).detach().numpy(), len(scores)
    )


def main() -> None:
    options = arguments(__doc__)
    options.add_argument("--picture", type=Path, help="also plot throughput, into this file")
    args = options.parse_args()
    examples, parser = review_sentences(args.data_dir, 20_000), jaxparse.load()
    tokens = parser.encode(examples.texts)[0]
    words, trees = tokens[tokens >= 0], jax.jit(parse, static_argnums=(2, 3))

    def parsing_rate(length: int = LENGTH, beam: int = 1, batch: int = 256) -> float:
        rows = jnp.asarray(words[: batch * length].reshape(batch, length))
        return rate(partial(trees, parser.tensors, rows, beam, WIDTH), batch)

    leaves = jax.random.normal(jax.random.key(0), (2, LENGTH, BEAM))
    dense, ours = rate(partial(jax.jit(jax.vmap(dense_chart)), leaves), len(leaves)), training_rate(examples)
    report(beam=BEAM, training_step=ours, dense_forward=dense, ratio=ours / dense)
    ours, library = parsing_rate(), library_rate()
    report(beam=1, best_tree=ours, torch_struct=library, ratio=library and ours / library)
    if args.picture:
        import matplotlib.pyplot as plt

        sweeps = {"length": [8, 24, 64], "beam": [1, 4, 30], "batch": [4, 32, 256, 2048]}
        figure, panels = plt.subplots(1, 3, figsize=(9, 2.8), sharey=True, layout="constrained")
        for panel, (name, values) in zip(panels, sweeps.items(), strict=True):
            panel.loglog(values, [parsing_rate(**{name: value}) for value in values], "o-")
            panel.set(xlabel=name, xticks=values, xticklabels=values)
            panel.tick_params(axis="x", which="minor", bottom=False, labelbottom=False)
            panel.grid(alpha=0.3)
        panels[0].set_ylabel("sentences a second")
        figure.savefig(args.picture, dpi=110)


if __name__ == "__main__":
    main()

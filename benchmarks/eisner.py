"""The best dependency tree, batched, beside torch-struct's `DependencyCRF` on the same core and scores."""

import os
from statistics import median

os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])

import numpy as np
import torch
from common import report, seconds
from torch_struct import DependencyCRF

from jaxparse.chart.eisner import best_trees

BATCH, REPEATS = 64, 7


def main() -> None:
    torch.set_num_threads(1)
    torch.distributions.Distribution.set_default_validate_args(False)
    random = np.random.default_rng(0)
    for length in (16, 24, 40):
        lengths = np.full(BATCH, length, np.int32)

        def ours(arcs: np.ndarray, lengths: np.ndarray = lengths) -> np.ndarray:
            return np.asarray(best_trees(arcs, lengths).heads)[:, 0]

        def theirs(arcs: np.ndarray) -> np.ndarray:
            # It finds the tree as a gradient.
            scores = torch.from_numpy(arcs).requires_grad_()
            return DependencyCRF(scores, multiroot=False).argmax.argmax(dim=1).numpy()

        first, *rest = random.standard_normal((REPEATS + 1, BATCH, length, length), np.float32)
        heads = ours(first)
        assert (np.where(heads < 0, np.arange(length), heads) == theirs(first)).all()
        times = [[seconds(lambda run=run, arcs=arcs: run(arcs)) for run in (ours, theirs)] for arcs in rest]
        own, peer = (BATCH / median(column) for column in zip(*times, strict=True))
        report(words=length, sentences_a_second=own, torch_struct=peer, ratio=own / peer)


if __name__ == "__main__":
    main()

"""Compile prediction and the training step for a slice of four TPU v5e chips, with no TPU.

Nothing is run, so this shows compile time, memory and collectives, and no speed. Each program takes a minute
or more. Use a virtual environment of its own, with `pip install ".[tpu]"`, as the plugin changes which engine
jaxparse chooses. On Linux, `unshare -n python benchmarks/tpu_compile.py` leaves it no network.
"""

import os

# Unless told what its host is, libtpu asks a cloud metadata server. It reads these when it is loaded.
os.environ.update(
    TPU_SKIP_MDS_QUERY="1",
    JAX_PLATFORMS="cpu",
    TPU_ACCELERATOR_TYPE="v5litepod-4",
    TPU_WORKER_HOSTNAMES="localhost",
    TPU_LOG_DIR="disabled",
    JAX_ENABLE_COMPILATION_CACHE="false",
)

import argparse
import re
import time
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

import jax
import numpy as np
from common import report
from jax.experimental import topologies
from jax.sharding import Mesh, NamedSharding, PartitionSpec

from jaxparse.engines.jax.batching import Batch, prediction_shapes
from jaxparse.engines.jax.programs import Signature, batch_rows, lower
from jaxparse.grammar.tensors import compile_grammar
from jaxparse.io.files.labelled import read_labelled
from jaxparse.io.files.options import FileOptions
from jaxparse.learn.chart_loss import ChartLoss, PieceBatch
from jaxparse.learn.settings import Recipe
from jaxparse.learn.starts.counted.corpus import Corpus
from jaxparse.learn.starts.counted.skeleton import build_skeleton
from jaxparse.learn.starts.counted.start import CountedStart
from jaxparse.learn.step import State, compiled_step
from jaxparse.store.opening import load_model

REVIEWS = Path(__file__).parents[1] / "examples" / "reviews.csv"
TRAINING_ROWS, TRAINING_LENGTH, TRAINING_WIDTH = 1024, 32, 3
_COLLECTIVES = r" (all-reduce|all-gather|all-to-all|collective-permute|reduce-scatter)(?:-start)?\("


def lower_training(devices: Mesh) -> jax.stages.Lowered:
    """The default recipe's step, laid out as `Trainer` lays it out."""
    examples, recipe = read_labelled(REVIEWS, FileOptions())[0], Recipe()
    skeleton = build_skeleton(Corpus.of(examples, np.ones(len(examples), bool), recipe), recipe)
    start = CountedStart(skeleton, recipe)
    batch = PieceBatch.of(skeleton, Batch(np.zeros(TRAINING_ROWS, int), TRAINING_LENGTH, TRAINING_WIDTH))

    def placed(arrays: Any, *axes: str) -> Any:
        sharding = NamedSharding(devices, PartitionSpec(*axes))
        return jax.tree.map(lambda x: jax.ShapeDtypeStruct(x.shape, x.dtype, sharding=sharding), arrays)

    loss = ChartLoss(
        recipe.dictionary.additive, recipe.training.objective, recipe.training.beam, TRAINING_WIDTH
    )
    return compiled_step().lower(
        *placed((State.of(start.initial, 1.0), start.rates, start.constants)), placed(batch, "batch"), loss
    )


def main() -> None:
    grammar = load_model(None).grammar
    signature, beam = Signature.of(compile_grammar(grammar)), grammar.decoding.beam
    shapes = {f"predict-{s.length}x{s.width}": s for s in prediction_shapes(grammar.decoding.max_sites)}
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--only", nargs="+", choices=[*shapes, "train"], default=[*shapes, "train"])
    options.add_argument("--keep", type=Path, metavar="DIR", help="write each compiled program's text here")
    args = options.parse_args()

    topology = topologies.get_topology_desc(
        topology_name="v5e:2x2", platform="tpu", chips_per_host_bounds=(2, 2, 1), num_slices=1
    )
    devices = Mesh(np.array(topology.devices), ("batch",))
    programs = {
        name: (partial(lower, signature, shape, beam), batch_rows(shape, beam, devices))
        for name, shape in shapes.items()
    } | {"train": (lower_training, TRAINING_ROWS)}
    report(chips=devices.size, prediction_programs=len(shapes))
    for name in args.only:
        lowering, rows = programs[name]
        lowered, start, cpu_start = lowering(devices), time.perf_counter(), time.process_time()
        compiled = lowered.compile()
        seconds, cpu_seconds = time.perf_counter() - start, time.process_time() - cpu_start
        memory, text = compiled.memory_analysis(), compiled.as_text()
        report(
            program=name,
            sentences=rows,
            compile_seconds=seconds,
            compile_cpu_seconds=cpu_seconds,
            **{
                f"{part}_megabytes_a_chip": getattr(memory, f"{part}_size_in_bytes") / 1e6
                for part in ("argument", "temp", "output", "generated_code")
            },
            gathers=text.count(" gather("),
            collectives=Counter(re.findall(_COLLECTIVES, text)),
        )
        if args.keep:
            args.keep.mkdir(parents=True, exist_ok=True)
            (args.keep / f"{name}.txt").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()

"""Compile prediction, both training steps and `--quality best` for four TPU v5e chips, with no TPU.

Nothing is run, so this shows compile time, memory and collectives, and no speed. Each program takes up to a
minute. Use a virtual environment of its own, with `pip install ".[neural,tpu]"`, as JAX would otherwise look
for a TPU whenever it starts. On Linux, `unshare -n python benchmarks/tpu_compile.py` leaves it no network.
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

from jaxparse.api.loading import bundled_model
from jaxparse.cli.device_jobs import Request, chart_start, tree_start
from jaxparse.engines.jax.batching import PackedPieces, prediction_shapes
from jaxparse.engines.jax.devices import batch_sharding
from jaxparse.engines.jax.programs import Signature, batch_rows, lower
from jaxparse.grammar.tensors import compile_grammar
from jaxparse.learn.chart_loss import ChartLoss, PieceBatch
from jaxparse.learn.step import State, compiled_step
from jaxparse.neural.best.composing import compose, offers_of
from jaxparse.neural.best.reader import Reader, read_evidence, run_method
from jaxparse.neural.encoder.packing import Batch
from jaxparse.neural.reading import ROW_LENGTH
from jaxparse.store.opening import load_model
from jaxparse.text.pieces import MAX_PIECE_LENGTH

TRAINING = Request(sentences=2000, batch_size=1024)
TRAINING_LENGTH, TRAINING_WIDTH = 32, 3
# What `best` gives four accelerators at once.
ENCODER_ROWS, BEST_CHART_ROWS = 512, 2048
_COLLECTIVES = r" (all-reduce|all-gather|all-to-all|collective-permute|reduce-scatter)(?:-start)?\("


def copied(arrays: Any, devices: Mesh) -> Any:
    sharding = NamedSharding(devices, PartitionSpec())
    return jax.tree.map(lambda x: jax.ShapeDtypeStruct(x.shape, x.dtype, sharding=sharding), arrays)


def divided(arrays: Any, devices: Mesh) -> Any:
    return jax.tree.map(
        lambda x: jax.ShapeDtypeStruct(x.shape, x.dtype, sharding=batch_sharding(x.shape, devices)), arrays
    )


def lower_step(start: Any, batch: Any, objective: Any, devices: Mesh) -> jax.stages.Lowered:
    """Laid out as `Trainer` lays it out."""
    whole = copied((State.of(start.initial, 1.0), start.rates, start.constants), devices)
    return compiled_step().lower(*whole, divided(batch, devices), objective)


def lower_chart_step(devices: Mesh) -> jax.stages.Lowered:
    start, pieces = chart_start(TRAINING), np.arange(TRAINING.batch_size)
    batch = PieceBatch.of(start.skeleton, PackedPieces(pieces, TRAINING_LENGTH, TRAINING_WIDTH))
    settings = start.recipe.training
    return lower_step(
        start, batch, ChartLoss(True, settings.objective, settings.beam, TRAINING_WIDTH), devices
    )


def lower_tree_step(devices: Mesh) -> jax.stages.Lowered:
    start = tree_start(TRAINING)
    return lower_step(start, *next(start.batches(start.plans(0)[0], start.initial)), devices)


def lower_encoder(devices: Mesh) -> jax.stages.Lowered:
    reader = Reader(bundled_model("en", "best").network)
    batch = Batch(*np.zeros((3, ENCODER_ROWS, ROW_LENGTH), np.int32))
    return run_method.lower(
        read_evidence, reader.graph, copied(reader.state, devices), divided(batch, devices)
    )


def lower_best_chart(devices: Mesh) -> jax.stages.Lowered:
    grammar = bundled_model("en", "best").grammar
    tensors = compile_grammar(grammar)
    whole = copied((tensors, np.zeros(len(tensors.structure.is_rule), bool)), devices)
    tokens = np.zeros((BEST_CHART_ROWS, MAX_PIECE_LENGTH), np.int32)
    batch = divided((tokens, offers_of([], BEST_CHART_ROWS)), devices)
    return compose.lower(*whole, *batch, grammar.decoding.beam, grammar.decoding.max_sites)


# Each program, with the rows of its batch. A step on fixed trees takes 4,096 tokens.
OTHERS = {
    "chart-step": (lower_chart_step, TRAINING.batch_size),
    "tree-step": (lower_tree_step, None),
    "best-encoder": (lower_encoder, ENCODER_ROWS),
    "best-chart": (lower_best_chart, BEST_CHART_ROWS),
}


def main() -> None:
    grammar = load_model(None).grammar
    signature, beam = Signature.of(compile_grammar(grammar)), grammar.decoding.beam
    shapes = {f"predict-{s.length}x{s.width}": s for s in prediction_shapes(grammar.decoding.max_sites)}
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--only", nargs="+", choices=[*shapes, *OTHERS], default=[*shapes, *OTHERS])
    options.add_argument("--keep", type=Path, metavar="DIR", help="write each compiled program's text here")
    args = options.parse_args()

    topology = topologies.get_topology_desc(
        topology_name="v5e:2x2", platform="tpu", chips_per_host_bounds=(2, 2, 1), num_slices=1
    )
    devices = Mesh(np.array(topology.devices), ("batch",))
    programs = {
        name: (partial(lower, signature, shape, beam), batch_rows(shape, beam, devices))
        for name, shape in shapes.items()
    } | OTHERS
    report(chips=devices.size, prediction_programs=len(shapes))
    for name in args.only:
        lowering, rows = programs[name]
        lowered, start, cpu_start = lowering(devices), time.perf_counter(), time.process_time()
        compiled = lowered.compile()
        seconds, cpu_seconds = time.perf_counter() - start, time.process_time() - cpu_start
        memory, text = compiled.memory_analysis(), compiled.as_text()
        report(
            program=name,
            rows=rows,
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

"""What the benchmarks share: sentences, timing, and a process for each measurement."""

import argparse
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from jaxparse.text.examples import Examples

_WATCHER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss, file=sys.stderr)
sys.exit(status != 0)
"""


def arguments(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data-dir", type=Path, help="where the data sets are (or JAXPARSE_DATA)")
    return parser


def review_sentences(data_dir: Path | None, count: int) -> "Examples":
    """Distinct film snippets, and then restaurant sentences, shuffled together."""
    import numpy as np

    from jaxparse.evaluate.datasets import domains
    from jaxparse.evaluate.datasets.catalogue import locate
    from jaxparse.text.examples import Examples

    folder = locate("rt-critics", data_dir).parent
    examples = domains.films(folder).polar.train
    if len(examples) < count:
        examples = Examples.join(
            [examples, domains.restaurants(folder).polar.train.take(np.arange(count - len(examples)))]
        )
    return examples.take(np.random.RandomState(0).permutation(len(examples))[:count])


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The median of some runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return median(times)


class Process(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float
    output: str


def run_python(arguments: Sequence[Any], keep_output: bool = True, **environment: str) -> Process:
    """Wall time, CPU time and peak resident memory of a new interpreter. Linux only."""
    # A child's peak starts at its parent's size, so a small process stands between.
    command = [sys.executable, "-ISc", _WATCHER, sys.executable, *map(str, arguments)]
    out = subprocess.PIPE if keep_output else subprocess.DEVNULL
    done = subprocess.run(
        command, stdout=out, stderr=subprocess.PIPE, text=True, env=os.environ | environment
    )
    if done.returncode:
        sys.exit(f"{arguments} failed: {done.stderr}")
    elapsed, cpu, kilobytes = map(float, done.stderr.split()[-3:])
    return Process(elapsed, cpu, kilobytes / 1024, done.stdout or "")


def report(**figures: Any) -> None:
    rounded = {name: float(f"{x:.4g}") if isinstance(x, float) else x for name, x in figures.items()}
    print(json.dumps(rounded), flush=True)

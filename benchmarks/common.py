"""What the benchmarks share: sentences, timing, and a process for each measurement."""

import argparse
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from jaxparse.datasets import domains
from jaxparse.datasets.catalogue import locate
from jaxparse.files.examples import Examples


def arguments(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data-dir", type=Path, help="where the data sets are (or JAXPARSE_DATA)")
    return parser


def review_sentences(data_dir: Path | None, count: int) -> Examples:
    """Distinct film snippets, and then restaurant sentences, shuffled together."""
    import numpy as np

    folder = locate("rt-critics", data_dir).parent
    examples = domains.films(folder).polar.train
    if len(examples) < count:
        examples = Examples.join(
            [examples, domains.restaurants(folder).polar.train.take(np.arange(count - len(examples)))]
        )
    return examples.take(np.random.RandomState(0).permutation(len(examples))[:count])


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The shortest of some runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


class Process(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def run_python(arguments: Sequence[Any], **environment: str) -> Process:
    """Wall time and peak resident memory of a new interpreter. Linux only."""
    start = time.perf_counter()
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, env=os.environ | environment
    ) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command} failed")
    return Process(time.perf_counter() - start, usage.ru_maxrss / 1024, output)


def report(**figures: Any) -> None:
    rounded = {name: float(f"{x:.4g}") if isinstance(x, float) else x for name, x in figures.items()}
    print(json.dumps(rounded), flush=True)

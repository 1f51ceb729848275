"""`jaxparse devices`: whether this machine's accelerators give the CPU's results, and how fast."""

import argparse
import json
import logging
import os
import re
import subprocess
import sys
from collections.abc import Sequence

from jaxparse.cli.runtime import cache_compilations
from jaxparse.engines.available import native_is_built
from jaxparse.errors import InputError
from jaxparse.trees.printable import percent, table

logger = logging.getLogger(__name__)

_JOBS = ("chart", "step", "adapt", "sst", "best")
_LEAST_SENTENCES = 64
# Rounding may break a tie between two trees the other way, so one result in a hundred may differ.
_AGREEING_SHARE = 0.99


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--only", nargs="+", choices=_JOBS, default=_JOBS, help="default: all of them")
    parser.add_argument("--sentences", type=int, default=20_000, metavar="N", help="to time (default: 20000)")
    parser.add_argument("--batch-size", type=int, default=256, metavar="N", help="in training (default: 256)")
    parser.add_argument(
        "--sst-sentences", type=int, default=0, metavar="N", help="train on only this many of SST's sentences"
    )
    parser.add_argument("--data-dir", metavar="DIR", help="where SST is (or JAXPARSE_DATA)")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> None:
    if args.sentences < _LEAST_SENTENCES or args.batch_size < 1 or args.sst_sentences < 0:
        raise argparse.ArgumentError(
            None, f"give at least {_LEAST_SENTENCES} --sentences, and sizes that are positive"
        )
    import jax
    import numpy as np

    from jaxparse.cli.device_jobs import JOBS, Request, native_timing
    from jaxparse.engines.jax.devices import fit_to_devices

    cache_compilations()
    devices = f"{jax.device_count()} x {jax.devices()[0].device_kind}, with JAX {jax.__version__}"
    if jax.default_backend() == "cpu":
        logger.warning("JAX finds no GPU or TPU, so this compares the CPU with itself")
    request = Request(args.sentences, fit_to_devices(args.batch_size), args.sst_sentences, args.data_dir)
    names = [name for name in _JOBS if name in args.only and _can_run(name, args.data_dir)]
    logger.info("finding the CPU's results")
    expected = _on_the_cpu(json.dumps(request), names)

    found = {}
    for name in names:
        job = JOBS[name]
        logger.info("on the devices: %s", job.title)
        results, timing = job.run(request)
        assert timing is not None
        differences = abs(results - expected[name])
        agrees = bool(np.mean(differences <= job.tolerance) >= _AGREEING_SHARE)
        found[name] = {"agrees": agrees, "largest_difference": float(differences.max()), **timing._asdict()}
    native = native_timing(request) if "chart" in names and native_is_built() else None

    if args.json:
        speed = native and native.sentences_a_second
        print(json.dumps({"devices": devices, "jobs": found, "native_sentences_a_second": speed}))
    else:
        rows = [(JOBS[name].title, *_cells(**figures)) for name, figures in found.items()]
        print(f"Devices: {devices}\n")
        print(
            table(("", "the CPU's results", "largest difference", "sentences a second", "host's share"), rows)
        )
        if native:
            print(
                f"\nThe native engine parses {native.sentences_a_second:,.0f} sentences a second on the host."
            )
    if wrong := [JOBS[name].title for name, figures in found.items() if not figures["agrees"]]:
        raise InputError(f"these devices do not give the CPU's results: {'; '.join(wrong)}")


def _cells(
    agrees: bool, largest_difference: float, sentences_a_second: float, host_share: float
) -> list[str]:
    return [
        "yes" if agrees else "NO",
        f"{largest_difference:.1e}",
        f"{sentences_a_second:,.0f}",
        percent(host_share),
    ]


def _can_run(name: str, data_dir: str | None) -> bool:
    """A job that lacks its data or its extra is left out, with a warning."""
    from pathlib import Path

    from jaxparse.evaluate.datasets.catalogue import locate
    from jaxparse.extras import require_extra

    try:
        if name == "sst":
            locate("sst", Path(data_dir) if data_dir else None)
        elif name == "best":
            require_extra()
    except InputError as error:
        logger.warning("leaving out %s: %s", name, error)
        return False
    return True


def _on_the_cpu(request: str, names: Sequence[str]) -> dict[str, list[float]]:
    """Each job's results on one CPU device. That takes a process of its own, as JAX chooses devices once."""
    flags = re.sub(r"--xla_force_host_platform_device_count=\d+", "", os.environ.get("XLA_FLAGS", ""))
    environment = os.environ | {"JAX_PLATFORMS": "cpu", "JAX_NUM_CPU_DEVICES": "1", "XLA_FLAGS": flags}
    command = [sys.executable, "-m", "jaxparse.cli.device_jobs", request, *names]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", env=environment)
    if done.returncode:
        cause = done.stderr.strip().rpartition("\n")[2] or f"exit status {done.returncode}"
        raise InputError(f"the CPU's results could not be found: {cause}")
    return json.loads(done.stdout.splitlines()[-1])

"""Instructions for each text of a fixed batch, counted by callgrind, beside the stored figures.

A busy machine does not move the count, so it shows which change cost speed. It does depend on the compiler
and on the bundled model. After a change that is meant to move it, run this with `--store`.
"""

import argparse
import csv
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

STORED = Path(__file__).with_suffix(".json")
TEXTS = Path(__file__).parents[1] / "examples" / "cafes.csv"
CALLS = ("tokens", "predict_proba", "predict", "columns", "json_lines")
# Callgrind writes out its counts whenever this C function is entered, and nothing else here calls it.
MARK = "getppid"


def fixed_texts() -> list[str]:
    with TEXTS.open(encoding="utf-8", newline="") as file:
        return [row["text"] for row in csv.DictReader(file)]


def make_calls() -> None:
    """Each of `CALLS` between two marks, once its caches are warm. This runs under callgrind."""
    import jaxparse
    from jaxparse.engines.native.host import NativeHost

    parser, texts = jaxparse.load(engine="native", threads=1), fixed_texts()
    host = NativeHost(parser.model.grammar, threads=1)
    calls: dict[str, Callable[[], object]] = {
        "tokens": lambda: host.encode(texts),
        "predict_proba": lambda: parser.predict_proba(texts),
        "predict": lambda: parser.predict(texts),
        "columns": lambda: parser.columns(texts, "reason", "evidence", "tree"),
        "json_lines": lambda: sum(map(len, parser.json_lines(texts))),
    }
    for name in CALLS:
        calls[name]()
        os.getppid()
        calls[name]()
        os.getppid()


def count() -> dict[str, int]:
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "counts")
        options = ["--quiet", "--tool=callgrind", f"--dump-before={MARK}", f"--callgrind-out-file={out}"]
        steady = {"PYTHONHASHSEED": "0", "OPENBLAS_NUM_THREADS": "1"}
        command = ["valgrind", *options, sys.executable, __file__, "--make-calls"]
        subprocess.run(command, env=os.environ | steady, check=True)
        # The odd dumps hold what came before a call.
        dumps = [out.with_suffix(f".{2 * number}").read_text() for number in range(1, len(CALLS) + 1)]
    totals = [int(re.findall(r"^totals: (\d+)", dump, re.MULTILINE)[0]) for dump in dumps]
    return {name: round(total / len(fixed_texts())) for name, total in zip(CALLS, totals, strict=True)}


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--store", action="store_true", help="keep these counts as the stored figures")
    options.add_argument("--make-calls", action="store_true", help=argparse.SUPPRESS)
    args = options.parse_args()
    if args.make_calls:
        return make_calls()
    if not shutil.which("valgrind"):
        sys.exit("this benchmark needs valgrind")
    counts = count()
    stored = json.loads(STORED.read_text()) if STORED.exists() else counts
    print(f"{'instructions a text':20}{'now':>9}{'stored':>9}{'change':>9}")
    for name, now in counts.items():
        before = stored.get(name, now)
        print(f"{name:20}{now:9,}{before:9,}{now / before - 1:+9.1%}")
    if args.store:
        STORED.write_text(json.dumps(counts, indent=2) + "\n")


if __name__ == "__main__":
    main()

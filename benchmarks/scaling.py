"""Time and memory at 100,000 and 1,000,000 sentences: learning a grammar, beside fastText. With `--opinions`,
finding opinions in 10,000 and 100,000.

No data set here has a million sentences. Each is the first half of one review and the second half of another
with the same label, so new fragments keep appearing but new words do not.
"""

import json
import os
import tempfile
from pathlib import Path

import numpy as np
from common import arguments, report, review_sentences, run_python

from jaxparse.text.examples import Examples

_FASTTEXT = """
import sys, fasttext
fasttext.train_supervised(sys.argv[1], wordNgrams=2, dim=10, epoch=1, thread=int(sys.argv[2]), verbose=0)
"""


def write_spliced(examples: Examples, count: int, path: Path) -> None:
    random, words = np.random.RandomState(0), [text.split() for text in examples.texts]
    firsts = random.randint(len(words), size=count)
    seconds = np.zeros(count, int)
    for target in (0, 1):
        own = examples.targets[firsts] == target
        seconds[own] = random.choice(np.flatnonzero(examples.targets == target), own.sum())
    with path.open("w", encoding="utf-8") as file:
        for first, second in zip(firsts.tolist(), seconds.tolist(), strict=True):
            spliced = words[first][: len(words[first]) // 2] + words[second][len(words[second]) // 2 :]
            file.write(f"__label__{int(examples.targets[first])} {' '.join(spliced)}\n")


def learning(path: Path, count: int) -> None:
    """One epoch of each. `outside_steps` is the share of the run that only the host can do, or compiling."""
    run = path.with_suffix("")
    command = ["-m", "jaxparse", "train", "--data", path, "--out", run, "--from", "none"]
    ours = run_python([*command, "--set", "training.epochs=1"], JAX_ENABLE_COMPILATION_CACHE="false")
    peer = run_python(["-c", _FASTTEXT, path, len(os.sched_getaffinity(0))])
    lines = [json.loads(line) for line in (run / "metrics.jsonl").read_text().splitlines()]
    # The first line's steps include compiling, so they are taken to be as quick as the rest.
    first, last = lines[0], lines[-1]
    step_seconds = (last["time"] - first["time"]) * last["step"] / max(last["step"] - first["step"], 1)
    report(
        sentences=count,
        seconds=ours.seconds,
        a_second=count / ours.seconds,
        megabytes=ours.megabytes,
        a_second_in_steps=count / step_seconds,
        outside_steps=1 - step_seconds / ours.seconds,
        fasttext_a_second=count / peer.seconds,
        fasttext_times_as_fast=ours.seconds / peer.seconds,
        fasttext_megabytes=peer.megabytes,
    )


def opinions(path: Path, count: int) -> None:
    command = ["-m", "jaxparse", "opinions", "--summary", "--input", path]
    done = run_python(command, JAX_ENABLE_COMPILATION_CACHE="false")
    report(sentences=count, seconds=done.seconds, a_second=count / done.seconds, megabytes=done.megabytes)


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--sentences", type=int, nargs="+", help="the sizes to try")
    parser.add_argument("--opinions", action="store_true")
    args = parser.parse_args()
    counts = args.sentences or ([10_000, 100_000] if args.opinions else [100_000, 1_000_000])
    examples = review_sentences(args.data_dir, 100_000)
    with tempfile.TemporaryDirectory() as scratch:
        sizes = {count: Path(scratch, f"{count}.txt") for count in counts}
        for count, path in sizes.items():
            write_spliced(examples, count, path)
        for count, path in sizes.items():
            (opinions if args.opinions else learning)(path, count)


if __name__ == "__main__":
    main()

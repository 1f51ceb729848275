"""Time and memory at 100,000 and 1,000,000 sentences: learning a grammar, and parsing a file.

No data set here has a million sentences. Each is the first half of one review and the second half of another
with the same label, so new fragments keep appearing but new words do not.
"""

import os
import tempfile
from pathlib import Path

import numpy as np
from common import arguments, report, review_sentences, run_python

from jaxparse.files.examples import Examples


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


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--sentences", type=int, default=100_000, help="the smaller size")
    args = parser.parse_args()
    examples = review_sentences(args.data_dir, 100_000)
    with tempfile.TemporaryDirectory() as scratch:
        sizes = {count: Path(scratch, f"{count}.txt") for count in (args.sentences, 10 * args.sentences)}
        for count, path in sizes.items():
            write_spliced(examples, count, path)
        for name, tail in {
            "parse": ["--format", "jsonl", "--output", os.devnull, "--input"],
            "train": ["--out", Path(scratch, "run"), "--overwrite", "--set", "training.epochs=1", "--data"],
        }.items():
            small, large = (
                run_python(["-m", "jaxparse", name, *tail, path], JAX_ENABLE_COMPILATION_CACHE="false")
                for path in sizes.values()
            )
            for count, process in zip(sizes, (small, large), strict=True):
                report(command=name, sentences=count, seconds=process.seconds, megabytes=process.megabytes)
            report(
                command=name,
                time_ratio=large.seconds / small.seconds,
                memory_ratio=large.megabytes / small.megabytes,
            )


if __name__ == "__main__":
    main()

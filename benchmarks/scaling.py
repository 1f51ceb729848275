"""Time and memory at 100,000 and 1,000,000 sentences: learning a grammar. With `--opinions`, finding
opinions in 10,000 and 100,000.

No data set here has a million sentences. Each is the first half of one review and the second half of another
with the same label, so new fragments keep appearing but new words do not.
"""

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
    parser.add_argument("--sentences", type=int, help="the smaller size")
    parser.add_argument("--opinions", action="store_true")
    args = parser.parse_args()
    least = args.sentences or (10_000 if args.opinions else 100_000)
    examples = review_sentences(args.data_dir, 100_000)
    with tempfile.TemporaryDirectory() as scratch:
        sizes = {count: Path(scratch, f"{count}.txt") for count in (least, 10 * least)}
        for count, path in sizes.items():
            write_spliced(examples, count, path)
        out = ["--out", Path(scratch, "run"), "--overwrite", "--set", "training.epochs=1"]
        command = ["opinions", "--summary", "--input"] if args.opinions else ["train", *out, "--data"]
        for count, path in sizes.items():
            done = run_python(["-m", "jaxparse", *command, path], JAX_ENABLE_COMPILATION_CACHE="false")
            report(
                sentences=count, seconds=done.seconds, a_second=count / done.seconds, megabytes=done.megabytes
            )


if __name__ == "__main__":
    main()

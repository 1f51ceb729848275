"""What compiling costs, on one core and with an empty cache: in a small training run, and in prediction."""

import os
import tempfile
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from common import arguments, report, review_sentences, run_python, seconds

import jaxparse

REVIEWS = Path(__file__).parents[1] / "examples" / "reviews.csv"
FIRST_CALL, LATER_CALL, LATER_CALLS = 2_000, 4_000, 10
OTHER_CALLS = (1, 2, 7, 40, 333, 1_500)


def training(repeats: int) -> None:
    runs, imports = [], []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as scratch:
            command = [
                "-m",
                "jaxparse",
                "train",
                "--from",
                "none",
                "--data",
                REVIEWS,
                "--out",
                Path(scratch, "run"),
            ]
            runs.append(run_python(command, JAX_COMPILATION_CACHE_DIR=f"{scratch}/cache").seconds)
        imports.append(run_python(["-c", "import jax"]).seconds)
    report(
        train_seconds=median(runs), import_jax_seconds=median(imports), ratio=median(runs) / median(imports)
    )


def prediction(texts: Sequence[str]) -> None:
    """Every call has sentences that no call has had before."""
    import jax

    jax.config.update("jax_enable_compilation_cache", False)
    events: list[str] = []
    jax.monitoring.register_event_duration_secs_listener(lambda event, _, **__: events.append(event))
    parser, unseen = jaxparse.load(engine="jax"), iter(texts)

    def take(count: int) -> list[str]:
        return [next(unseen) for _ in range(count)]

    def call(count: int) -> float:
        own = take(count)
        return seconds(lambda: parser.predict_proba(own))

    first, later = call(FIRST_CALL), [call(LATER_CALL) for _ in range(LATER_CALLS)]
    for count in OTHER_CALLS:
        call(count)
        parser.parse(take(count))
    report(
        all_calls_seconds=first + sum(later),
        programs=sum(event.endswith("backend_compile_duration") for event in events),
        first_call_seconds=first,
        last_sentences_a_second=LATER_CALL / median(later[-3:]),
    )


def main() -> None:
    options = arguments(__doc__)
    options.add_argument("--repeats", type=int, default=3, help="of the training run; 0 leaves it out")
    args = options.parse_args()
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    count = FIRST_CALL + LATER_CALL * LATER_CALLS + 2 * sum(OTHER_CALLS)
    texts = review_sentences(args.data_dir, count).texts
    if args.repeats:
        training(args.repeats)
    prediction(texts)


if __name__ == "__main__":
    main()

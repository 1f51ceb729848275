"""The JAX engine's time on the host, against the native engine's whole time, on one core.

The chart runs in other threads, as it would on an accelerator. So the host's time is the CPU time of the
calling thread, and no device could make a call take less than that. Every call has sentences of its own.
"""

import os
import time
from collections.abc import Callable
from statistics import median

from common import arguments, report, review_sentences

import jaxparse

WARMING = 2_000


def thread_seconds(call: Callable[[list[str]], object], texts: list[str]) -> float:
    start = time.thread_time()
    call(texts)
    return time.thread_time() - start


def main() -> None:
    options = arguments(__doc__)
    options.add_argument("--sentences", type=int, default=6_000)
    options.add_argument("--repeats", type=int, default=3)
    args = options.parse_args()
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])

    from jaxparse.engines.jax import programs

    # Every program is compiled by the first call, and none while the clock runs.
    programs.PIECES_A_PROGRAM = 1
    methods = ("predict", "table")
    unseen = iter(
        review_sentences(args.data_dir, WARMING + len(methods) * args.repeats * args.sentences).texts
    )
    parsers = [jaxparse.load(engine=engine, threads=1) for engine in ("jax", "native")]
    first = [next(unseen) for _ in range(WARMING)]
    for parser in parsers:
        parser.table(first)
    for method in methods:
        runs = []
        for _ in range(args.repeats):
            texts = [next(unseen) for _ in range(args.sentences)]
            runs.append([thread_seconds(getattr(parser, method), texts) for parser in parsers])
        host, native = (1e6 * median(times) / args.sentences for times in zip(*runs, strict=True))
        report(call=method, host_microseconds=host, native_microseconds=native, ratio=host / native)


if __name__ == "__main__":
    main()

"""`jaxparse serve` on loopback, beside the same server answering a constant. It needs wrk and two cores."""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from common import arguments, report, review_sentences

CONNECTIONS, SECONDS, REQUESTS = 16, 4, 100_000
# Each run begins at a line of its own, so that no sentence is sent twice until all have been.
SCRIPT = """
local bodies, at = {}, tonumber(os.getenv("FIRST"))
for line in io.lines(os.getenv("BODIES")) do bodies[#bodies + 1] = line end
request = function() at = at + 1; return wrk.format("POST", "/parse", {}, bodies[at % #bodies + 1]) end
done = function(summary, latency)
  print("figures", summary.requests, summary.duration, latency:percentile(99), summary.errors.status)
end
"""
SERVER = """
import sys
from jaxparse.cli.main import main
from jaxparse.apps.serve.answers import Answers
if sys.argv[1] == "constant":
    answer = b'{"records": ["%b"]}' % (b"x" * int(sys.argv[2]))
    Answers.records = lambda self, question: answer
main(["serve", "--port", "0"])
"""


@contextmanager
def server(kind: str, size: int, core: int) -> Iterator[tuple[str, int]]:
    """Its address and its process number."""
    command = ["taskset", "-c", str(core), sys.executable, "-c", SERVER, kind, str(size)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert process.stderr
            yield process.stderr.readline().split()[-1], process.pid
        finally:
            process.terminate()


def load(address: str, folder: Path, first: int) -> tuple[int, float, float]:
    """The number of requests, requests a second, and the 99th percentile in milliseconds."""
    command = ["wrk", "-t1", f"-c{CONNECTIONS}", f"-d{SECONDS}s", "-s", str(folder / "post.lua"), address]
    environment = os.environ | {"BODIES": str(folder / "bodies"), "FIRST": str(first)}
    output = subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout
    requests, duration, slow, refused = map(int, output.partition("figures")[2].split())
    assert not refused
    return requests, 1e6 * requests / duration, slow / 1000


def megabytes(process: int) -> float:
    return int(re.findall(r"VmRSS:\s+(\d+)", Path(f"/proc/{process}/status").read_text())[0]) / 1024


def main() -> None:
    import jaxparse

    options = arguments(__doc__)
    options.add_argument("--repeats", type=int, default=3)
    args, (own, other, *_) = options.parse_args(), sorted(os.sched_getaffinity(0))
    texts = review_sentences(args.data_dir, 80_000).texts
    size = sum(map(len, jaxparse.load().json_lines(texts[:1000]))) // 1000
    os.sched_setaffinity(0, [own])
    with (
        tempfile.TemporaryDirectory() as scratch,
        server("parse", size, other) as (parsing, process),
        server("constant", size, other) as (constant, _),
    ):
        folder, sent = Path(scratch), 0
        (folder / "post.lua").write_text(SCRIPT)
        (folder / "bodies").write_text("\n".join(json.dumps({"texts": [text]}) for text in texts))
        runs: dict[str, list[tuple[int, float, float]]] = {"parse": [], "constant": []}
        memory = {0: megabytes(process)}
        while len(runs["parse"]) < args.repeats or sent < REQUESTS:
            runs["parse"].append(load(parsing, folder, sent))
            runs["constant"].append(load(constant, folder, sent))
            sent += runs["parse"][-1][0]
            memory[sent] = megabytes(process)
    rates = {name: median(run[1] for run in each) for name, each in runs.items()}
    for name, each in runs.items():
        report(server=name, requests_a_second=rates[name], p99_ms=median(run[2] for run in each))
    report(ratio=rates["parse"] / rates["constant"])
    report(**{f"megabytes_after_{count}": size for count, size in memory.items()})


if __name__ == "__main__":
    main()

"""A run's metrics: lines in `metrics.jsonl`, and TensorBoard events if `tensorboard` is installed.

A line is `{"step": 50, "loss": 0.61, "stage": "train", "epoch": 1, "examples_per_second": 4100.0,
"time": 1700000000.0}`. Held-out scores are further keys, such as `held_out/accuracy`.
"""

import json
import math
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from contextvars import ContextVar
from numbers import Real
from pathlib import Path
from typing import Any, SupportsFloat

from jaxparse.engines.jax.devices import is_first_host
from jaxparse.store.atomic import atomic_write

METRICS, TENSORBOARD = "metrics.jsonl", "tensorboard"
# Learners nest several deep, and each stage of a run writes to the one file at the top of its folder.
_folder: ContextVar[Path | None] = ContextVar("folder", default=None)

Line = dict[str, Any]


@contextmanager
def recording(folder: Path | None) -> Iterator[None]:
    """Training loops in this context write their metrics in `folder`, or with None nowhere."""
    token = _folder.set(folder if is_first_host() else None)
    try:
        yield
    finally:
        _folder.reset(token)


def record_scores(scores: Mapping[str, Any]) -> None:
    """Repeat the last line with held-out scores that were measured after the loop. They may be nested."""
    if (folder := _folder.get()) and (lines := _read(folder)):
        last = {key: value for key, value in lines[-1].items() if not key.startswith("held_out/")}
        with closing(Meter(last["stage"], last["step"])) as meter:
            meter.write(last, scores)


def record_stage(stage: str, scores: Mapping[str, Any]) -> None:
    """Write the one line of a stage that has held-out scores and no steps, in place of any earlier one."""
    with closing(Meter(stage, -1)) as meter:
        meter.write(meter.measure(0, 0), scores)


def clear_metrics(folder: Path) -> None:
    for path in [folder / METRICS, *folder.glob(f"{TENSORBOARD}/*/events.out.tfevents.*")]:
        path.unlink(missing_ok=True)


class Meter:
    """Measures and writes one stage of a run. It forgets the stage's lines after `step`, which will recur."""

    def __init__(self, stage: str, step: int) -> None:
        self._stage, self._folder, self._events = stage, _folder.get(), None
        self._losses: list[SupportsFloat] = []
        self._examples = 0
        if self._folder:
            kept = [line for line in _read(self._folder) if line["stage"] != stage or line["step"] <= step]
            with atomic_write(self._folder / METRICS) as file:
                file.writelines(json.dumps(line) + "\n" for line in kept)
            self._events = _new_events(self._folder / TENSORBOARD / stage)
            for line in kept:
                if line["stage"] == stage:
                    self._plot(line)
        self.restart_clock()

    def restart_clock(self) -> None:
        self._since = time.perf_counter()

    def add(self, loss: SupportsFloat | None, examples: int) -> None:
        """Count one step."""
        self._examples += examples
        if loss is not None:
            self._losses.append(loss)

    def measure(self, step: int, epoch: int) -> Line:
        """The mean loss and the speed since the last line. This waits for the device."""
        loss = sum(map(float, self._losses)) / len(self._losses) if self._losses else math.nan
        line = {"step": step, "loss": _rounded(loss), "stage": self._stage, "epoch": epoch}
        if self._examples:
            line["examples_per_second"] = _rounded(self._examples / (time.perf_counter() - self._since))
        self._losses, self._examples = [], 0
        self.restart_clock()
        return line

    def write(self, line: Line, held_out: Mapping[str, Any] | None = None) -> None:
        if self._folder:
            line = {**line, **dict(_numbers("held_out", held_out)), "time": round(time.time(), 3)}
            with (self._folder / METRICS).open("a", encoding="utf-8") as file:
                file.write(json.dumps(line) + "\n")
            self._plot(line)

    def close(self) -> None:
        if self._events:
            self._events.close()

    def _plot(self, line: Line) -> None:
        if self._events:
            for tag in line.keys() - {"step", "stage", "epoch", "time"}:
                if isinstance(line[tag], Real):
                    self._events.add_scalar(tag, line[tag], line["step"], wall_time=line.get("time"))
            self._events.flush()


def _new_events(folder: Path) -> Any:
    """A TensorBoard writer whose file replaces those in `folder`, or None without the library."""
    try:
        from tensorboard.summary import Writer
    except ImportError:
        return None
    for path in folder.glob("events.out.tfevents.*"):
        path.unlink()
    return Writer(str(folder))


def _read(folder: Path) -> list[Line]:
    """The lines so far, without one that a killed process left half written."""
    lines = []
    with suppress(FileNotFoundError):
        for text in (folder / METRICS).read_bytes().splitlines():
            with suppress(ValueError):
                lines.append(json.loads(text))
    return [line for line in lines if isinstance(line, dict) and {"stage", "step"} <= line.keys()]


def _numbers(name: str, value: Any) -> Iterator[tuple[str, float | None]]:
    if isinstance(value, Mapping):
        for key, inner in value.items():
            yield from _numbers(f"{name}/{key}", inner)
    elif isinstance(value, Real) or getattr(value, "shape", None) == ():
        yield name, _rounded(float(value))


def _rounded(value: float) -> float | None:
    """JSON has no NaN."""
    return float(f"{value:.6g}") if math.isfinite(value) else None

"""The training loop: epochs of steps with progress and metrics, early stopping, and when to save."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any, SupportsFloat, TypeVar

from tqdm import tqdm

from jaxparse.learn.runs.metrics import Meter
from jaxparse.learn.runs.mirror import upload
from jaxparse.learn.runs.termination import Termination

Batch = TypeVar("Batch")
_METRIC_STEPS = 50


@dataclass
class Position:
    """How far a run has come. `fits` has each finished epoch's figures on held-out text, if there is any."""

    step: int = 0
    epoch: int = 0
    batch: int = 0
    best_epoch: int = 0
    fits: list[Any] = field(default_factory=list)

    @property
    def at_best(self) -> bool:
        """Whether an epoch has just ended, and is the best so far."""
        return not self.batch and 0 < self.epoch == self.best_epoch


def run_epochs(
    position: Position,
    batches_of: Callable[[int], Sequence[Batch]],
    update: Callable[[Batch], SupportsFloat | None],
    save: Callable[[], None],
    checkpoint_steps: int,
    *,
    epochs: int = 1,
    patience: int = 0,
    is_best: Callable[[], bool] = lambda: True,
    name: str = "",
    examples_in: Callable[[Batch], int] = lambda batch: 0,
    held_out: Callable[[], Mapping[str, float]] = dict,
) -> None:
    """Go on from `position`, which moves, to the end.

    Inside `metrics.recording`, as all training into a folder is, the loop writes the run's metrics.
    On SIGTERM it finishes its step and saves before the signal takes effect.

    Args:
        batches_of: An epoch's batches. They must be the same in every process, or a run cannot resume.
        update: Takes one step, and returns its loss. That may stay on the device: it is read later.
        save: Called every `checkpoint_steps` steps, after each epoch, and on SIGTERM.
        patience: Stop after this many epochs in a row that are not the best. 0 never stops early.
        is_best: Judges the epoch that has just ended.
        name: The `stage` in the metrics. A loop replaces the lines of an earlier one of the same name.
        examples_in: The number of examples in a batch, without its padding.
        held_out: Scores on held-out text, by name. Called after each epoch, before `is_best`.
    """

    def unfinished() -> bool:
        return position.epoch < epochs and not 0 < patience <= position.epoch - position.best_epoch

    def checkpoint() -> None:
        save()
        upload()
        meter.restart_clock()

    if not unfinished():
        return
    with closing(Meter(name or "train", position.step)) as meter, Termination() as termination:
        while unfinished():
            epoch = position.epoch + 1
            batches = batches_of(position.epoch)
            todo, title = batches[position.batch :], name if name and epochs == 1 else f"epoch {epoch}"
            with tqdm(
                todo, title, len(batches), False, initial=position.batch, unit="batch", disable=None
            ) as bar:
                for batch in bar:
                    meter.add(update(batch), examples_in(batch))
                    position.step, position.batch = position.step + 1, position.batch + 1
                    if position.batch == len(batches):
                        break
                    stop = termination.requested()
                    due = stop or position.step % checkpoint_steps == 0
                    if due or position.step % _METRIC_STEPS == 0:
                        line = meter.measure(position.step, epoch)
                        meter.write(line)
                        bar.set_postfix(loss=line["loss"], refresh=False)
                    if due:
                        checkpoint()
                    if stop:
                        termination.deliver(position.step)
            line = meter.measure(position.step, epoch)
            position.epoch, position.batch = epoch, 0
            meter.write(line, held_out())
            if is_best():
                position.best_epoch = position.epoch
            checkpoint()
            if termination.requested():
                termination.deliver(position.step)

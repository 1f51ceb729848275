"""The training loop: epochs of steps with progress, early stopping, and when to save."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from tqdm import tqdm

Batch = TypeVar("Batch")


@dataclass
class Position:
    """How far a run has come. `fits` has each finished epoch's figures on held-out text, if there is any."""

    step: int = 0
    epoch: int = 0
    batch: int = 0
    best_epoch: int = 0
    fits: list[Any] = field(default_factory=list)


def run_epochs(
    position: Position,
    batches_of: Callable[[int], Sequence[Batch]],
    update: Callable[[Batch], float | None],
    save: Callable[[], None],
    checkpoint_steps: int,
    *,
    epochs: int = 1,
    patience: int = 0,
    is_best: Callable[[], bool] = lambda: True,
    name: str = "",
) -> None:
    """Go on from `position`, which moves, to the end.

    Args:
        batches_of: An epoch's batches. They must be the same in every process, or a run cannot resume.
        update: Takes one step. It may return the loss, to be shown.
        save: Called every `checkpoint_steps` steps, and after each epoch.
        patience: Stop after this many epochs in a row that are not the best. 0 never stops early.
        is_best: Judges the epoch that has just ended.
    """
    while position.epoch < epochs and not 0 < patience <= position.epoch - position.best_epoch:
        batches, title = batches_of(position.epoch), name or f"epoch {position.epoch + 1}"
        todo = batches[position.batch :]
        with tqdm(
            todo, title, len(batches), False, initial=position.batch, unit="batch", disable=None
        ) as bar:
            for batch in bar:
                if (loss := update(batch)) is not None:
                    bar.set_postfix(loss=f"{loss:.3f}", refresh=False)
                position.step, position.batch = position.step + 1, position.batch + 1
                if position.step % checkpoint_steps == 0 and position.batch < len(batches):
                    save()
        position.epoch, position.batch = position.epoch + 1, 0
        if is_best():
            position.best_epoch = position.epoch
        save()

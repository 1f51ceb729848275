import json
import signal
from dataclasses import replace

import numpy as np
import pytest

from jaxparse.learn.runs.epochs import Position, run_epochs
from jaxparse.learn.runs.metrics import record_scores, recording


def run(position, best=(1, 2, 3), patience=0):
    """The batches taken, and the position at each save."""
    taken, saved = [], []
    run_epochs(
        position,
        lambda epoch: [f"{epoch}{letter}" for letter in "abc"],
        taken.append,
        lambda: saved.append(replace(position)),
        2,
        epochs=3,
        patience=patience,
        is_best=lambda: position.epoch in best,
    )
    return taken, saved


def test_a_run_resumes_from_any_save_with_no_step_lost_or_repeated():
    taken, saved = run(Position())
    assert len(set(taken)) == 9 and [position.step for position in saved] == [2, 3, 4, 6, 8, 9]
    for position in saved:
        assert run(replace(position))[0] == taken[position.step :]


def test_patience_stops_a_run_that_no_longer_improves():
    last = run(Position(), best=[1], patience=1)[1][-1]
    assert (last.epoch, last.best_epoch) == (2, 1)


def lines(folder):
    return [json.loads(line) for line in (folder / "metrics.jsonl").read_text().splitlines()]


def follow(folder, position, name="", save=lambda: None):
    """Two epochs of the batches 1, 2, 3, whose loss is their number."""
    with recording(folder):
        run_epochs(
            position,
            lambda epoch: [1, 2, 3],
            np.float32,
            save,
            2,
            epochs=2,
            name=name,
            examples_in=lambda batch: 8,
            held_out=lambda: {"accuracy": position.epoch / 4},
        )


def test_metrics_hold_mean_losses_and_scores_and_a_resumed_stage_repeats_no_line(tmp_path):
    follow(tmp_path, Position(), "teacher")
    follow(tmp_path, Position())
    with (tmp_path / "metrics.jsonl").open("a") as file:
        file.write('{"step": 7, "lo')
    follow(tmp_path, Position(step=3, epoch=1))
    expected = [(2, 1.5, None), (3, 3, 0.25), (4, 1, None), (6, 2.5, 0.5)]
    found = lines(tmp_path)
    assert [(x["step"], x["loss"], x.get("held_out/accuracy")) for x in found] == 2 * expected
    assert [x["stage"] for x in found] == 4 * ["teacher"] + 4 * ["train"]
    assert all(x["examples_per_second"] > 0 for x in found)
    with recording(tmp_path):
        record_scores({"words": {"las": 0.75}, "data": "ewt"})
    last = lines(tmp_path)[-1]
    assert (last["step"], last["held_out/words/las"], "held_out/data" in last) == (6, 0.75, False)


def test_tensorboard_reads_the_same_losses(tmp_path):
    events = pytest.importorskip("tensorboard.backend.event_processing.event_accumulator")
    follow(tmp_path, Position())
    follow(tmp_path, Position(step=3, epoch=1))
    read = events.EventAccumulator(str(tmp_path / "tensorboard" / "train")).Reload().Tensors("loss")
    assert [(x.step, *x.tensor_proto.float_val) for x in read] == [(2, 1.5), (3, 3), (4, 1), (6, 2.5)]


@pytest.mark.parametrize("step", [1, 3, 5])
def test_sigterm_takes_effect_after_a_save(step):
    position, saved = Position(), []

    def update(batch):
        if position.step + 1 == step:
            signal.raise_signal(signal.SIGTERM)

    def leave(*_):
        raise SystemExit(143)

    usual = signal.signal(signal.SIGTERM, leave)
    try:
        with pytest.raises(SystemExit):
            run_epochs(position, lambda _: "abc", update, lambda: saved.append(position.step), 99, epochs=2)
        assert saved[-1] == position.step == step and signal.getsignal(signal.SIGTERM) is leave
    finally:
        signal.signal(signal.SIGTERM, usual)

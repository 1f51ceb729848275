from dataclasses import replace

from jaxparse.training.loop import Position, run_epochs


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

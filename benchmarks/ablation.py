"""Take one step at a time out of the default recipe, and score the development text."""

from common import arguments, report

from jaxparse.apps.registry import load_config
from jaxparse.apps.sentiment.experiments import evaluate_config

SMALL = {"data.train_size": 10_000}
# SST has one epoch, so the last steps are taken out elsewhere.
STEPS: list[tuple[str, str, dict[str, object]]] = [
    ("sst", "nothing", {}),
    ("sst", "graded and neutral phrases", {"data.graded": False}),
    ("sst", "counts once a sentence", {"dictionary.once_a_sentence": False}),
    ("sst", "counts that leave the sentence out", {"dictionary.leave_one_out": False}),
    ("sst", "stems", {"dictionary.stems": False}),
    ("sst", "polarities learned through the parser", {"training.polarity_rate": 0}),
    ("sst", "combination rules", {"rules.method": "none"}),
    ("sst", "scope features", {"training.scope_features": False}),
    ("rt-critics", "nothing", SMALL),
    ("rt-critics", "early stopping", SMALL | {"training.patience": 0}),
    ("rt-critics", "calibration", SMALL | {"training.calibrate": False}),
]

if __name__ == "__main__":
    data_dir = arguments(__doc__).parse_args().data_dir
    for name, step, changes in STEPS:
        found = evaluate_config(load_config(name, changes), data_dir, comparisons=False, on_dev=True)
        figures = {key: found[key] for key in ("accuracy", "brier_score", "calibration_error")}
        report(data=name, without=step, **figures)

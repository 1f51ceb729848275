"""Take one step at a time out of the default recipe, and score the development text."""

from common import arguments, report

from jaxparse.config import load_config
from jaxparse.experiments import evaluate_config

STEPS: dict[str, dict[str, object]] = {
    "nothing": {},
    "counts once a sentence": {"dictionary.once_a_sentence": False},
    "counts that leave the sentence out": {"dictionary.leave_one_out": False},
    "stems": {"dictionary.stems": False},
    "polarities learned through the parser": {"training.polarity_rate": 0},
    "combination rules": {"rules.method": "none"},
    "scope features": {"training.scope_features": False},
    "early stopping": {"training.patience": 0},
    "class weights": {"training.max_imbalance": 1000},
    "calibration": {"training.calibrate": False},
}

if __name__ == "__main__":
    parser = arguments(__doc__)
    parser.add_argument("config")
    args = parser.parse_args()
    for step, changes in STEPS.items():
        found = evaluate_config(
            load_config(args.config, changes), args.data_dir, comparisons=False, on_dev=True
        )
        report(without=step, accuracy=found["accuracy"], calibration_error=found["calibration_error"])

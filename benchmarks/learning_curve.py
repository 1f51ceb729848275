"""Test accuracy on rt-critics against the number of training sentences, beside naive Bayes."""

from pathlib import Path

import matplotlib.pyplot as plt
from common import arguments, report

from jaxparse.apps.registry import load_config
from jaxparse.evaluate.measures.baselines import naive_bayes
from jaxparse.evaluate.measures.metrics import accuracy
from jaxparse.learn.material import Material
from jaxparse.learn.pipeline import fit, splits_of
from jaxparse.parser import Parser

SIZES = (1_000, 3_000, 10_000, 30_000, 82_799)

if __name__ == "__main__":
    parser = arguments(__doc__)
    parser.add_argument("picture", type=Path)
    args = parser.parse_args()
    curves: dict[str, list[float]] = {"jaxparse": [], "bigram naive Bayes": []}
    for size in SIZES:
        config = load_config("rt-critics", {"data.train_size": size})
        [split] = splits_of(config, args.data_dir)
        ours = Parser(fit(Material(split.train, split.dev), config)).predict_proba(split.test.texts)
        for curve, p_positive in zip(
            curves.values(), (ours, naive_bayes(split.train, split.test.texts)), strict=True
        ):
            curve.append(100 * accuracy(p_positive, split.test.targets, tie=1).value)
        report(sentences=size, **{name: curve[-1] for name, curve in curves.items()})
    figure, panel = plt.subplots(figsize=(6, 3.4), layout="constrained")
    for (name, curve), style in zip(curves.items(), ("o-", "s--"), strict=True):
        panel.semilogx(SIZES, curve, style, label=name)
    panel.set(
        xlabel="training sentences",
        ylabel="test accuracy (%)",
        xticks=SIZES,
        xticklabels=[f"{n:,}" for n in SIZES],
    )
    panel.minorticks_off()
    panel.grid(alpha=0.3)
    panel.legend()
    figure.savefig(args.picture, dpi=110)

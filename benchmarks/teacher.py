"""The bundled model's teacher beside the grammar, on the same sample of the model card's text."""

from pathlib import Path

import numpy as np
from common import arguments, report
from scipy.special import expit
from sklearn.metrics import f1_score

import jaxparse
from jaxparse.apps.registry import load_config
from jaxparse.evaluate.datasets import three_classes
from jaxparse.evaluate.datasets.catalogue import locate
from jaxparse.learn.labels import public
from jaxparse.neural.teacher import train_three_class_teacher
from jaxparse.trees.arrays import LABELS

SAMPLE = 2000


def main() -> None:
    options = arguments(__doc__)
    options.add_argument("run", type=Path, help="the folder of `train english`; a missing teacher is trained")
    options.add_argument("--encoder", help="another encoder.model than the config's")
    options.add_argument("--part", choices=("dev", "test"), default="test")
    args = options.parse_args()
    corpora = three_classes.read_corpora(locate("rt-critics", args.data_dir).parent)
    parts = (getattr(corpora.sources[name], args.part) for name in three_classes.MEASURED)
    samples = [x.take(np.random.RandomState(0).permutation(len(x))[:SAMPLE]) for x in parts]

    def score(name, predict):
        found = [
            100 * f1_score((2 * x.targets).astype(int), predict(x.texts), average="macro") for x in samples
        ]
        # The two sets of review sentences count as one.
        report(system=name, macro_f1=np.average(found, weights=[1, 1, 2, 2]))

    score("grammar", lambda texts: LABELS.searchsorted(jaxparse.load().predict(texts)))
    settings = load_config("english", {"encoder.model": args.encoder} if args.encoder else {}).encoder
    labelled = public.teacher_targets(corpora, 0)
    teacher = train_three_class_teacher(labelled, settings, args.run / "encoder" / "checkpoints", 0)

    def predict(texts):
        positive, opinion = expit(teacher.outputs(texts).T)
        return np.argmax([opinion * (1 - positive), 1 - opinion, opinion * positive], axis=0)

    score("teacher", predict)


if __name__ == "__main__":
    main()

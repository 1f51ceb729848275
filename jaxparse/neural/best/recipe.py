"""The recipe of a bundled model of `--quality best`."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from jaxparse import __version__
from jaxparse.learn.encoder_settings import EncoderSettings
from jaxparse.learn.labels.lessons import Lesson
from jaxparse.learn.runs.folders import ENCODER
from jaxparse.neural.best.rules import best_grammar
from jaxparse.neural.best.training import train_network
from jaxparse.neural.best.weights import checksum, to_arrays, untrained
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.model import Model
from jaxparse.store.opening import CHECKPOINTS
from jaxparse.trees.verdict import SentenceWeights


def build_best(lessons: Sequence[Lesson], settings: EncoderSettings, directory: Path, seed: int) -> Model:
    """Go on from the checkpoint in `directory`. The model has the English rules, which `load` can replace."""
    themes = sorted({theme for lesson in lessons for theme in lesson.themes})
    network = train_network(lessons, themes, settings, Checkpoints(directory / ENCODER / CHECKPOINTS), seed)
    start = untrained(settings.model, len(themes))
    header = {"encoder": settings.model, "checksum": checksum(start.encoder), "themes": themes}
    sentences = SentenceWeights(*np.asarray(network.sentence_weights()).round(3).tolist())
    about = {"version": __version__, "texts": len(lessons), "majority": 1, "held_out": None}
    return Model(best_grammar("en", sentences), to_arrays(network, start, header), about=about)

"""What training on a user's labels starts from, and whether a teacher's labels of other text are added."""

import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.special import expit

from jaxparse.errors import InputError
from jaxparse.extras import require_extra
from jaxparse.learn.adapting.trials import Adaptation, Trials
from jaxparse.learn.encoder_settings import EncoderSettings
from jaxparse.learn.labels.targets import Targets, balanced
from jaxparse.learn.material import Material
from jaxparse.learn.runs.folders import ENCODER, or_scratch
from jaxparse.learn.settings import AdaptSettings
from jaxparse.store.bundled import bundled_languages, bundled_path
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.model import Model
from jaxparse.store.opening import CHECKPOINTS, load_model
from jaxparse.text.coverage import unknown_share
from jaxparse.text.detection import LanguageDetector

logger = logging.getLogger(__name__)

# The teacher reads its labels often enough to have seen this many, but no more than `_MOST_READINGS` times.
_TEACHER_TEXTS, _MOST_READINGS = 4_000, 8
_DETECTED_TEXTS = 1_000
_MOST_UNLABELLED, _TAUGHT_WEIGHT = 50_000, 0.5


def open_start(name: str, language: str = "", texts: Sequence[str] = ()) -> Model:
    """The model that a value of `adapt.start` names.

    Args:
        language: Which bundled model. By default, that of the language that most of `texts` are in.
    """
    if name not in ("auto", "bundled"):
        return load_model(name)
    if language not in ("", "auto"):
        return load_model(bundled_path(language))
    models = {code: load_model(bundled_path(code)) for code in bundled_languages()}
    detector = LanguageDetector({code: model.grammar.vocabulary for code, model in models.items()})
    found = Counter(detector.detect(texts[:: 1 + len(texts) // _DETECTED_TEXTS]))
    return models[max(found, key=found.__getitem__, default=None) or "en"]


def adapted_model(
    material: Material,
    settings: AdaptSettings,
    encoder: EncoderSettings,
    directory: Path | None,
    seed: int,
    language: str = "",
) -> Model | None:
    """The start fitted to the labels. None if the start is "auto", and nothing is the better start."""
    start = material.start or open_start(settings.start, language, material.train.texts)
    is_auto, code = settings.start == "auto", start.grammar.vocabulary.language.code
    if start.network or start.syntax or not start.grammar.decoding.linear:
        raise InputError(
            "training can start from a sentiment grammar with linear rules, and not from a neural parser, "
            "a dependency parser or a model of the paper's recipe"
        )
    if material.unlabelled:
        require_extra()
    elif is_auto and unknown_share(material.train.texts, start.grammar.vocabulary) > 0.5:
        logger.info("Learning from nothing: the bundled model does not know most of these words.")
        return None
    bundled = "the bundled model" + f" for {code}" * (code != "en")
    name = bundled if settings.start in ("auto", "bundled") else "the starting model"
    logger.info("Adapting %s to these labels. With --from none, training starts from nothing.", name)
    adaptation = Adaptation(start, material, settings, seed)
    trials = adaptation.cross_validate()
    if material.unlabelled:
        with or_scratch(directory) as folder:
            taught = _taught(material, adaptation, encoder, folder / ENCODER / CHECKPOINTS, seed)
        adaptation, trials = _better(adaptation, trials, Adaptation(start, material, settings, seed, taught))
    elif is_auto and (trials.baseline or 0) > max(trials.untouched, trials.adapted) + trials.texts**-0.5:
        logger.info("Learning from nothing: in cross-validation, counted words beat the adapted model.")
        return None
    model = adaptation.model(trials, Checkpoints(directory / CHECKPOINTS) if directory else None)
    earlier = [*start.about.get("earlier_data", []), start.about.get("data", "")]
    return replace(model, about={**model.about, "start": name, "earlier_data": list(filter(None, earlier))})


def _taught(
    material: Material, adaptation: Adaptation, encoder: EncoderSettings, directory: Path, seed: int
) -> Targets:
    """The unlabelled texts, labelled by a teacher that has not seen the first fold."""
    from jaxparse.neural.teacher import train_three_class_teacher

    known = material.train.take(np.flatnonzero(adaptation.folds > 0))
    columns = [1, material.three_classes]
    labelled = Targets.of(known, np.outer(balanced(known.targets, np.ones(len(known)), 1), columns))
    readings = max(min(_TEACHER_TEXTS // len(known), _MOST_READINGS), encoder.epochs)
    teacher = train_three_class_teacher(labelled, replace(encoder, epochs=readings), directory, seed)
    seen = set(material.train.texts)
    texts = [text for text in dict.fromkeys(material.unlabelled) if text not in seen][:_MOST_UNLABELLED]
    targets = expit(teacher.outputs(texts))
    targets[:, 1] = targets[:, 1] if material.three_classes else 1
    return Targets.soft(texts, targets, _TAUGHT_WEIGHT * np.array(columns))


def _better(plain: Adaptation, trials: Trials, taught: Adaptation) -> tuple[Adaptation, Trials]:
    without, with_teacher = plain.cross_validate(most_folds=1), taught.cross_validate(most_folds=1)
    helps = with_teacher.l2 is not None and with_teacher.adapted > without.adapted
    logger.info(
        "Macro-F1 on %d held-out texts is %.1f%% with the teacher's labels of the unlabelled text, "
        "and %.1f%% without, so they are %s.",
        without.texts,
        100 * with_teacher.adapted,
        100 * without.adapted,
        "used" if helps else "not used",
    )
    return (taught, with_teacher) if helps else (plain, trials)

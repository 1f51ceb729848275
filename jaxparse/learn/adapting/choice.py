"""What training on a user's labels starts from, and the steps from there to the model that is saved."""

import logging
import zlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from jaxparse import __version__
from jaxparse.errors import InputError
from jaxparse.extras import require_extra
from jaxparse.grammar.editing import with_classes
from jaxparse.learn.adapting.changes import changed_phrases, changed_sentences
from jaxparse.learn.adapting.teaching import better_of, taught_targets
from jaxparse.learn.adapting.trials import Adaptation, Trials
from jaxparse.learn.encoder_settings import EncoderSettings
from jaxparse.learn.material import Material
from jaxparse.learn.runs.fingerprint import check_same_run, fingerprint
from jaxparse.learn.runs.folders import ENCODER
from jaxparse.learn.runs.metrics import record_stage
from jaxparse.learn.settings import AdaptSettings
from jaxparse.parser import Parser
from jaxparse.store.bundled import bundled_languages, bundled_path
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.model import Model, is_best
from jaxparse.store.opening import CHECKPOINTS, load_model
from jaxparse.text.coverage import unknown_share
from jaxparse.text.detection import LanguageDetector
from jaxparse.text.examples import majority

logger = logging.getLogger(__name__)

_DETECTED_TEXTS = 1_000
_BUNDLED = ("auto", "bundled")


def open_start(name: str, language: str = "", texts: Sequence[str] = (), quality: str = "fast") -> Model:
    """The model that a value of `adapt.start` names.

    Args:
        language, quality: Which bundled model. By default, that of the language that most of `texts` are in.
    """
    if name not in _BUNDLED:
        return load_model(name)
    if language in ("", "auto"):
        sample = texts[:: 1 + len(texts) // _DETECTED_TEXTS]
        found = Counter(filter(None, LanguageDetector(bundled_languages()).detect(sample)))
        language = max(found, key=found.__getitem__, default="en")
    if quality == "fast":
        return load_model(bundled_path(language))
    require_extra()
    from jaxparse.neural.best.bundled import best_model

    return best_model(language)


def adapted_model(
    material: Material,
    settings: AdaptSettings,
    encoder: EncoderSettings,
    directory: Path | None,
    seed: int,
    language: str = "",
) -> Model | None:
    """The start fitted to the labels. None if the start is "auto", and nothing is the better start."""
    start, teacher = _starts(material, settings, language)
    if teacher and encoder != EncoderSettings():
        logger.warning("the teacher is the model of --quality best, so the encoder settings have no effect")
    may_begin_afresh = settings.start == "auto" and not (start.network or material.unlabelled)
    if may_begin_afresh and unknown_share(material.train.texts, start.grammar.vocabulary) > 0.5:
        logger.info("Learning from nothing: the bundled model does not know most of these words.")
        return None
    name = _name_of(start, settings)
    logger.info("Adapting %s to these labels. With --from none, training starts from nothing.", name)

    checkpoints = Checkpoints(directory / CHECKPOINTS) if directory else None
    record = _record(start, material, settings, seed, checkpoints)
    adaptation = Adaptation(start, material, settings, seed)
    with_teacher = None
    if teacher and record.get("is_taught", True):
        teachers = Checkpoints(directory / ENCODER / CHECKPOINTS) if directory else None
        taught = taught_targets(teacher, material, settings, seed, teachers, record["run"])
        with_teacher = Adaptation(start, material, settings, seed, taught)
    if "trials" in record:
        adaptation, trials = with_teacher or adaptation, Trials(**record["trials"])
    elif with_teacher:
        adaptation, trials = better_of(adaptation, with_teacher)
    else:
        trials = adaptation.cross_validate()
        if may_begin_afresh and _counting_wins(trials):
            logger.info("Learning from nothing: in cross-validation, counted words beat the adapted model.")
            return None
    record |= {"trials": trials._asdict(), "is_taught": adaptation is with_teacher}
    record_stage("cross-validation", {"untouched": trials.untouched, "adapted": trials.adapted})

    earlier = [*start.about.get("earlier_data", []), start.about.get("data", "")]
    model = _fitted(adaptation, trials, checkpoints, record)
    return replace(model, about={**model.about, "start": name, "earlier_data": list(filter(None, earlier))})


def _starts(material: Material, settings: AdaptSettings, language: str) -> tuple[Model, Model | None]:
    """The model to adapt and, if there is unlabelled text, the one that is adapted first to label it."""
    quality = "fast" if material.unlabelled else settings.quality
    start = material.start or open_start(settings.start, language, material.train.texts, quality)
    is_other_network = bool(start.network) and not is_best(start)
    if is_other_network or start.syntax or start.names or not start.grammar.decoding.linear:
        raise InputError(
            "training can start from a sentiment grammar with linear rules or a model of --quality best, "
            "and not from another network or a model of the paper's recipe"
        )
    if quality == "best" and not start.network:
        raise InputError("the starting model is a fast grammar, which cannot be adapted into quality 'best'")
    if start.network:
        require_extra()
    if not material.unlabelled:
        return start, None

    code = start.grammar.vocabulary.language.code
    if start.network:
        return open_start("bundled", code), start
    return start, open_start("bundled", code, quality="best")


def _name_of(start: Model, settings: AdaptSettings) -> str:
    if settings.start not in _BUNDLED:
        return "the starting model"
    code = start.grammar.vocabulary.language.code
    name = "the bundled best model" if start.network else "the bundled model"
    return name if code == "en" else f"{name} for {code}"


def _record(
    start: Model, material: Material, settings: AdaptSettings, seed: int, checkpoints: Checkpoints | None
) -> dict[str, Any]:
    """What each checkpoint holds: the run's fingerprint and, if it is being resumed, what it had chosen."""
    if checkpoints is None:
        return {"run": ""}
    run = fingerprint(
        material.train,
        material.is_mixed.tolist(),
        list(material.unlabelled),
        asdict(settings),
        seed,
        zlib.crc32(start.grammar.logits.tobytes()),
    )
    begun = checkpoints.meta()
    if begun and "trials" not in begun and "recipe" not in begun:
        logger.warning("an earlier release began this run, from its own bundled model; it begins again")
        checkpoints.clear()
    elif begun:
        check_same_run(begun["run"], run, checkpoints.directory)
        return {key: begun[key] for key in ("run", "trials", "is_taught")}
    return {"run": run}


def _counting_wins(trials: Trials) -> bool:
    """Whether the SVM leads by more than chance, and not at the cost of positive or negative texts."""
    if (
        trials.baseline is None
        or trials.baseline <= max(trials.untouched, trials.adapted) + trials.texts**-0.5
    ):
        return False
    counted, untouched = trials.recall["baseline"], trials.recall["untouched"]
    return all(counted[side] >= untouched[side] for side in counted.keys() - {"neutral"})


def _fitted(
    adaptation: Adaptation, trials: Trials, checkpoints: Checkpoints | None, record: dict[str, Any]
) -> Model:
    """The start fitted to all the labels as `trials` chose, with what `train` reports in its `about`."""
    start, rows = adaptation.start, adaptation.material.train
    classes = 3 if adaptation.material.three_classes else 2
    about: dict[str, Any] = {
        "version": __version__,
        "texts": len(rows),
        "majority": majority(rows.targets),
        "held_out": None,
        "trials": trials._asdict(),
        "classes": [2 if start.grammar.subjectivity is None else 3, classes],
        "changed": [],
    }
    if trials.l2 is None:
        return Model(with_classes(start.grammar, classes), start.network, about=about)
    model = adaptation.fit(trials.l2, trials.lean, checkpoints, record)
    before, after = Parser(start), Parser(model)
    distinct = list(dict.fromkeys(rows.texts))
    sample = distinct[:: 1 + (len(distinct) - 1) // adaptation.adaptable.most_judged]
    about["changed"] = changed_phrases(before, after, sample)
    about["plain"] = changed_sentences(before, after, adaptation.plain)
    return replace(model, about=about)

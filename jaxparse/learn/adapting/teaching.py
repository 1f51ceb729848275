"""Unlabelled text: the accurate model, adapted to the user's labels, labels it for a fast grammar."""

import logging

import numpy as np

from jaxparse.learn.adapting.folds import copy_numbers
from jaxparse.learn.adapting.trials import Adaptation, Trials
from jaxparse.learn.labels.targets import Targets
from jaxparse.learn.material import Material
from jaxparse.learn.runs.fingerprint import check_same_run
from jaxparse.learn.settings import AdaptSettings
from jaxparse.parser import Parser
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.model import Model

logger = logging.getLogger(__name__)

_MOST_UNLABELLED, _TAUGHT_WEIGHT = 50_000, 0.5


def taught_targets(
    teacher: Model,
    material: Material,
    settings: AdaptSettings,
    seed: int,
    checkpoints: Checkpoints | None,
    run: str,
) -> Targets:
    """The unlabelled texts, labelled by `teacher` once it is adapted to all but the first fold.

    Args:
        run: The fingerprint of the run, for the teacher's checkpoints.
    """
    if checkpoints and (begun := checkpoints.meta()):
        if "teaches" in begun:
            check_same_run(begun["teaches"], run, checkpoints.directory)
        else:
            # An earlier release's teacher was another network.
            checkpoints.clear()
    adaptation = Adaptation(teacher, material, settings, seed)
    # `adapt.l2` is meant for the grammar, so the teacher takes the middle one of its own.
    choices = adaptation.adaptable.l2_choices
    adapted = adaptation.fit(choices[len(choices) // 2], 0.0, checkpoints, {"teaches": run}, without_fold=0)

    rows = len(material.train)
    every = [*material.train.texts, *material.unlabelled]
    firsts = np.unique(copy_numbers(every), return_index=True)[1]
    texts = [every[at] for at in firsts[firsts >= rows][:_MOST_UNLABELLED].tolist()]
    logger.info("The adapted best model is labelling %s texts, to teach a fast grammar.", f"{len(texts):,}")
    found = Parser(adapted).columns(texts)
    p_opinion = 1 - np.nan_to_num(found["p_neutral"]) if material.three_classes else np.ones(len(texts))
    weights = _TAUGHT_WEIGHT * np.array([[1, material.three_classes]])
    return Targets.soft(texts, np.column_stack([found["p_positive"], p_opinion]), weights)


def better_of(alone: Adaptation, taught: Adaptation) -> tuple[Adaptation, Trials]:
    """The one that does better on the first fold, which the teacher has not seen, and its trials."""
    without, with_teacher = alone.cross_validate(most_folds=1), taught.cross_validate(most_folds=1)
    helps = with_teacher.l2 is not None and with_teacher.adapted > without.adapted
    logger.info(
        "Macro-F1 on %d held-out texts is %.1f%% with the teacher's labels of the unlabelled text, "
        "and %.1f%% without, so they are %s.",
        without.texts,
        100 * with_teacher.adapted,
        100 * without.adapted,
        "used" if helps else "not used",
    )
    return (taught, with_teacher) if helps else (alone, alone.cross_validate())

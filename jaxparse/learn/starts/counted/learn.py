"""Labelled texts in, a grammar out."""

import logging
import zlib
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from jaxtyping import Float

from jaxparse import __version__
from jaxparse.engines.choice import engine_for
from jaxparse.grammar.grammar import Grammar
from jaxparse.learn.calibration import Fit, measure, rescale
from jaxparse.learn.loop import Trainer
from jaxparse.learn.material import held_out_part, polar
from jaxparse.learn.runs.fingerprint import check_same_run, fingerprint
from jaxparse.learn.settings import Recipe
from jaxparse.learn.starts.counted.corpus import Corpus, class_weights
from jaxparse.learn.starts.counted.skeleton import build_skeleton
from jaxparse.learn.starts.counted.start import CountedStart, current_grammar, final_grammar
from jaxparse.learn.starts.given.third_class import ThirdClass, with_third_class
from jaxparse.learn.starts.names import find_names
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.model import Model
from jaxparse.text.examples import Examples, majority

logger = logging.getLogger(__name__)


def learn(
    train: Examples,
    dev: Examples | None,
    recipe: Recipe,
    checkpoints: Checkpoints | None = None,
    sources: Sequence[str] | None = None,
    weights: Float[np.ndarray, " texts"] | None = None,
    third: ThirdClass | None = None,
) -> Model:
    """Without `dev`, part of `train` is held out. It takes no gradient, but is counted in the end.

    Args:
        sources: The texts that `train` was cut from, if it was. Their capitals tell which words are names.
        weights: Of each text in the loss. A text counts once in the dictionary, whatever its weight.
        third: What to learn the class neutral from. Without `dev`, its examples are `train`.
    """
    names = find_names(train, sources or train.texts) if recipe.dictionary.neutral_names else set()
    counted = np.ones(len(train), bool)
    if dev is None:
        held = third.held if third else held_out_part(train, recipe)[1]
        counted[held], dev = False, train.take(held)
    # `p_positive` is the probability of positive as against negative, so only those two calibrate it.
    dev = polar(dev) if third else dev
    skeleton = build_skeleton(Corpus.of(train, counted, recipe, weights), recipe, names)
    logger.info(
        "%s fragments and %d patterns", f"{len(skeleton.facts) - 1:,}", len(skeleton.grammar.patterns)
    )

    record: dict[str, Any] = {"recipe": asdict(recipe)}
    if checkpoints:
        decisive = asdict(replace(recipe, training=replace(recipe.training, checkpoint_steps=1)))
        if not recipe.rules.same_sign:
            del decisive["rules"]["same_sign"]
        layout = [zlib.crc32(skeleton.grammar.trie.lasts.tobytes()), skeleton.grammar.patterns]
        record["run"] = fingerprint(train, fingerprint(dev), decisive, layout)
        begun = checkpoints.meta() or record
        check_same_run(begun["run"], record["run"], checkpoints.directory)
        record["recipe"] = begun["recipe"]
    dev_weights = class_weights(dev.targets, np.ones(len(dev)), recipe.training.max_imbalance)

    def on_dev(grammar: Grammar) -> Fit:
        return measure(engine_for(Model(grammar)).logits(dev.texts), dev.targets, dev_weights)

    start = CountedStart(skeleton, recipe)
    trainer = Trainer(start, recipe.training, on_dev if len(dev) else None)
    trainer.upcoming = start.blank_steps()
    best, fit = trainer.run(checkpoints, record), trainer.best_fit
    factor = fit.factor if fit and recipe.training.calibrate and recipe.decoding.linear else 1.0
    # The held-out texts are counted in the end.
    grammar = rescale(current_grammar(skeleton, skeleton.final_facts, best, recipe), factor)
    about: dict[str, Any] = {
        "version": __version__,
        "texts": len(train),
        "majority": majority(train.targets),
        "epochs": trainer.position.best_epoch,
        "held_out": fit
        and {"examples": int(np.sum(dev.targets != 0.5)), "accuracy": fit.accuracy, "loss": fit.loss},
    }
    if third:
        blind = rescale(start.grammar(best), factor)
        grammar, about["held_out_classes"] = with_third_class(grammar, blind, third, recipe.seed)
    return Model(final_grammar(grammar, skeleton.corpus, recipe, train.texts), about=about)

"""The class neutral for a counted grammar, fitted once its polarities are known."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxparse.evaluate.measures.classes import class_report
from jaxparse.grammar.editing import with_classes
from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.rules import RuleNumbers
from jaxparse.learn.labels.targets import Targets, balanced
from jaxparse.learn.loop import fit_briefly
from jaxparse.learn.objective import Parameters
from jaxparse.learn.settings import NeutralSettings
from jaxparse.learn.starts.given.existing import existing_origin
from jaxparse.learn.starts.given.start import GivenStart, Schedule
from jaxparse.learn.tree_loss import Penalties, Shared
from jaxparse.parser import Parser
from jaxparse.text.examples import Examples
from jaxparse.trees.arrays import LABELS

_STEPS, _RATE = 150, 0.3
# They keep a few held-out texts from moving the rows of `Shared.mix` far.
_MIX_L2 = np.array([[10.0], [10.0], [10.0], [400.0]])


class ThirdClass(NamedTuple):
    """Texts in which a target of one half is the class neutral, and those of them that are held out."""

    examples: Examples
    held: Int[np.ndarray, " held"]
    weights: Float[np.ndarray, " texts"]
    settings: NeutralSettings


def with_third_class(
    grammar: Grammar, blind: Grammar, third: ThirdClass, seed: int
) -> tuple[Grammar, dict[str, Any]]:
    """The grammar with three classes, and its figures on the held-out texts.

    A counted grammar is too sure of the texts that it counted. So the words' subjectivity is first fitted
    without its logits, and only the held-out texts say how the two go together.

    Args:
        blind: The same grammar, if it had not counted the held-out texts.
    """
    examples, held, weights, settings = third
    grammars = [with_classes(blind, 3), with_classes(grammar, 3)]

    def fit(
        chosen: Int[np.ndarray, " chosen"], power: float, l2: Penalties, rates: Parameters, logit_share: float
    ) -> Callable[[Grammar], Grammar]:
        own, start = examples.take(chosen), grammars[0]
        targets = Targets.of(own, np.outer(balanced(own.targets, weights[chosen], power), [0, 1]))
        is_word = start.is_entry & (start.trie.lengths == 1)
        origin = existing_origin(
            start, np.outer(is_word, [False, True, False]), is_word.astype(np.float32)[:, None]
        )
        origin.rules.reach[:] *= RuleNumbers(subjectivity_constant=1.0)
        given = GivenStart(
            origin, targets, l2, rates, Schedule.of_steps(own.texts, _STEPS, seed), logit_share
        )
        parameters = fit_briefly(given, given.schedule.training)
        return lambda each: given.grammar(parameters, each)

    l2 = Penalties(np.full(3, settings.l2), Shared(mix=_MIX_L2, probe=1.0, groups=1.0, uses=settings.l2))
    rates = Parameters(np.full(3, _RATE), Shared(probe=_RATE / 3, groups=_RATE, uses=_RATE))
    grammars = list(map(fit(np.setdiff1d(np.arange(len(examples)), held), 1, l2, rates, 0), grammars))
    if not len(held):
        return grammars[1], {}
    rates = Parameters(np.zeros(3), Shared(mix=np.array([[0, _RATE / 3]])))
    blind, grammar = map(fit(held, settings.balance, l2, rates, 1), grammars)
    labels = LABELS.searchsorted(Parser(blind).predict(examples.take(held).texts))
    return grammar, class_report(labels, examples.targets[held])

"""What a topic's name says about a text, by its own words and by the bundled themes that it means."""

from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxparse.apps.topics.theme_names import meant_themes
from jaxparse.apps.topics.themes import SUBJECT_COUNT, ThemeProbabilities
from jaxparse.store.word_vectors import Vectors, unit

# The topic that takes whatever fits no other, if a user gives it.
OTHER = "other"
# In examples, this stands for no topic.
NO_TOPIC = "(none)"
# Fewer texts than this say too little about how people speak of each topic.
LEAST_TEXTS = 100

# All of these are in cosines, and were chosen on development data.
# What it is worth that a text has a name's theme, in choosing a name and in judging whether it fits at all.
_CHOICE_WORTH, _FIT_WORTH = 0.25, 0.8
# What it costs that a text is a bare verdict, and that it is background or on an unlisted subject.
_BACKGROUND_COSTS = (0.35, 0.15)
# The least fit for a name that the themes do not know, and for one that means a theme. Only for the second
# is it a sign against a text that it has another theme.
_LEAST_FITS = (0.05, 0.36)
# Temperatures.
_SHARP, _SOFT = 0.03, 0.04


class Meanings(NamedTuple):
    """What is known of some texts: their vectors, their themes, and whether each is in English."""

    vectors: Vectors
    themes: ThemeProbabilities
    are_english: Bool[np.ndarray, " texts"]

    def take(self, rows: Int[np.ndarray, " chosen"] | slice) -> "Meanings":
        return Meanings(self.vectors[rows], self.themes[rows], self.are_english[rows])


class Names:
    """The names of some topics. Each has a share of each theme: all of one that it is a listed name of, and
    otherwise the probability that the name itself, read as a text, has that theme.
    """

    def __init__(self, names: Sequence[str], meanings: Meanings) -> None:
        self.vectors, self.themes = meanings.vectors, meanings.themes
        self._examples: list[Vectors] = []
        self._shares = np.maximum(meant_themes(names), meanings.themes)
        # A classifier calls any word that it does not know background, so that is no sign of its meaning.
        self._shares[:, SUBJECT_COUNT:] = meant_themes(names)[:, SUBJECT_COUNT:]
        known = self._shares[:, :SUBJECT_COUNT].max(axis=1)
        self._least_fits = np.interp(known, (0.4, 0.9), _LEAST_FITS)
        self._costs = (1 - self._shares[:, SUBJECT_COUNT:].max(axis=0)) * _BACKGROUND_COSTS

    def with_examples(self, examples: Vectors, topics: Int[np.ndarray, " texts"]) -> "Names":
        """These names, where a text that is near an example fits as if it were that near its topic's name."""
        widened = copy(self)
        widened._examples = [examples[topics == topic] for topic in range(len(self.vectors))]
        return widened

    def theme_shares(self, texts: Meanings) -> Float[np.ndarray, "texts topics"]:
        """How much of each text's themes each name has."""
        return texts.themes @ self._shares.T

    def margins(self, texts: Meanings) -> Float[np.ndarray, "texts topics"]:
        """Positive where a text fits a name better than it fits the other themes and background."""
        cosines = texts.vectors @ self.vectors.T
        for topic, own in enumerate(self._examples):
            cosines[:, topic] = np.maximum(cosines[:, topic], (texts.vectors @ own.T).max(axis=1, initial=-1))
        # To vectors that were made for English, all the words of another language are somewhat alike.
        cosines -= ~texts.are_english[:, None] * cosines.mean(axis=1, keepdims=True)
        cost = texts.themes[:, SUBJECT_COUNT:] @ self._costs
        fits = cosines + _FIT_WORTH * self.theme_shares(texts) - cost[:, None]
        return fits - self._least_fits

    def nearest(self, texts: Meanings) -> Int[np.ndarray, " texts"]:
        """The number of each text's name, or -1 if it does not fit that one.

        Each name first moves towards the texts that are nearest to it. Doubtful texts then go to the commoner
        topics, whose shares are estimated by expectation-maximisation. A text that fits no name has no say.
        """
        margins, from_themes = self.margins(texts), _CHOICE_WORTH * self.theme_shares(texts)
        says = (margins.max(axis=1, keepdims=True) > 0).astype(np.float32)
        memberships = says * _softmax((texts.vectors @ self.vectors.T + from_themes) / _SHARP)
        centres = unit(memberships.T @ texts.vectors) - unit(texts.vectors.mean(axis=0)) / 2
        logits = (texts.vectors @ unit(self.vectors + centres).T + from_themes) / _SOFT
        log_shares = np.zeros(len(self.vectors))
        for _ in range(3):
            shares = (says * _softmax(logits + log_shares)).sum(axis=0) / max(1, says.sum())
            log_shares = np.log(shares + 0.01)
        best = (logits + log_shares).argmax(axis=1)
        return np.where(margins[np.arange(len(best)), best] > 0, best, -1)


def _softmax(logits: Float[np.ndarray, "texts topics"]) -> Float[np.ndarray, "texts topics"]:
    odds = np.exp(logits - logits.max(axis=1, keepdims=True))
    return odds / odds.sum(axis=1, keepdims=True)

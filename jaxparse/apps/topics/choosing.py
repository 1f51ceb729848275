"""Choosing a topic, or none, for each text and each clause."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxparse.apps.topics.classifier import Classifier, Scores, leave_one_out_error
from jaxparse.apps.topics.languages import languages_of
from jaxparse.apps.topics.naming import Meanings, Names
from jaxparse.apps.topics.reading import ThemeReader
from jaxparse.apps.topics.sampling import sample
from jaxparse.apps.topics.theme_names import meant_themes
from jaxparse.apps.topics.themes import SUBJECT_COUNT, THEMES, ThemeProbabilities
from jaxparse.parser import Parser
from jaxparse.store.word_vectors import Vectors, word_vectors

# An example such as "theme:waiting" gives its topic the whole of that bundled theme.
THEME_PREFIX = "theme:"
# The `lead` of a whole text's word vectors is the one of these that best predicts up to so many examples.
_LEADS, _LEAD_EXAMPLES = (30, 10, 3), 600
# A named encoder reads a text if the word vectors' two best scores are this close, and it is this short.
_DOUBT, ENCODED_CHARACTERS = 0.35, 280
# It learns from at most this many examples, and its scores count this many times as much.
_ENCODED_EXAMPLES, _ENCODER_WEIGHT = 4000, 3
# A text or a clause has no topic by examples unless it is this near a name or an example.
_TEXT_NEARNESS, _CLAUSE_NEARNESS = 0.15, 0.3
# Nor has a clause, unless its best topic has this score.
_CLAUSE_SCORE = 0.3
# A text's main theme needs this probability. A clause has less context, and its theme needs more.
_TEXT_PROBABILITY, _CLAUSE_PROBABILITY = 0.2, 0.45
# Either needs this share of the probability of any theme that no topic has.
_LEAST_SHARE = 0.5
# A text that is this near an example follows the examples, whatever its theme.
_OVERRULING_NEARNESS = 0.7

Embed = Callable[[Sequence[str]], Vectors]


class Choices(NamedTuple):
    """For each text the number of its topic, or -1, and a score for every topic."""

    topics: Int[np.ndarray, " texts"]
    scores: Float[np.ndarray, "texts topics"]


def theme_of(example: str) -> str | None:
    """The theme that an example stands for, if it is `THEME_PREFIX` and a theme's word."""
    word = example.strip().casefold().removeprefix(THEME_PREFIX)
    return word if word in THEMES and example.strip().casefold().startswith(THEME_PREFIX) else None


def meanings_of(texts: Sequence[str], parser: Parser | None, embed: Embed = word_vectors) -> Meanings:
    """Of names, or of examples. One whose language is not known is taken for English."""
    languages = [code or "en" for code in (languages_of(texts, parser) if parser else [None] * len(texts))]
    return Meanings(embed(texts), ThemeReader(parser)(texts, languages), _are_english(languages))


def spoken(names: Sequence[str]) -> list[str]:
    return [name.replace("_", " ") for name in names]


class Chooser:
    """Topics, fitted to the way in which one parser reads themes.

    Args:
        examples: Texts, each with the number of its topic among `names`, or -1 for none.
        encode: A sentence encoder for the whole texts that word vectors leave in doubt.
    """

    def __init__(
        self, names: Sequence[str], examples: Sequence[tuple[str, int]], parser: Parser, encode: Embed | None
    ) -> None:
        self.read_themes, self._encode = ThemeReader(parser), encode
        self._owned_themes = np.zeros((len(THEMES), len(names)), np.float32)
        for text, topic in examples:
            if (theme := theme_of(text)) and topic >= 0:
                self._owned_themes[THEMES.index(theme), topic] = 1
        written = [(text, topic) for text, topic in examples if not theme_of(text)]
        self._owned_abroad = self._owned_themes + _named_themes(names, self._owned_themes)
        # The topics that have written examples. The classifiers number these alone.
        self._taught = np.array(sorted({topic for _, topic in written} - {-1}), int)
        if len(self._taught):
            self._fit([names[topic] for topic in self._taught], written, parser)

    def _fit(self, names: list[str], written: list[tuple[str, int]], parser: Parser) -> None:
        texts, given = [text for text, _ in written], np.array([topic for _, topic in written])
        topics = np.where(given < 0, -1, self._taught.searchsorted(given))
        of_names, of_texts = meanings_of(spoken(names), parser), meanings_of(texts, parser)

        def embedded(embed: Embed, most: int = len(texts)) -> tuple[Names, Meanings, np.ndarray]:
            rows = np.array(sample(range(len(texts)), most))
            examples = of_texts.take(rows)._replace(vectors=embed([texts[row] for row in rows]))
            return Names(names, of_names._replace(vectors=embed(spoken(names)))), examples, topics[rows]

        self._embed_whole: Embed = min(
            (partial(word_vectors, lead=lead) for lead in _LEADS),
            key=lambda embed: leave_one_out_error(*embedded(embed, _LEAD_EXAMPLES)),
        )
        self._of_clauses = Classifier(Names(names, of_names), of_texts, topics)
        self._of_texts = Classifier(*embedded(self._embed_whole))
        self._slow = self._encode and Classifier(*embedded(self._encode, _ENCODED_EXAMPLES))

    def of_clauses(
        self, clauses: Sequence[str], themes: ThemeProbabilities, languages: Sequence[str | None]
    ) -> Choices:
        by_themes = self._by_themes(themes, languages, _CLAUSE_PROBABILITY)
        if not len(self._taught):
            return by_themes
        scores = self._of_clauses(Meanings(word_vectors(clauses), themes, _are_english(languages)))
        is_clear = (scores.nearness >= _CLAUSE_NEARNESS) & (scores.topics.max(axis=1) >= _CLAUSE_SCORE)
        return self._combined(by_themes, scores._replace(fit=scores.fit * is_clear))

    def of_texts(
        self, texts: Sequence[str], themes: ThemeProbabilities, languages: Sequence[str | None]
    ) -> Choices:
        by_themes = self._by_themes(themes, languages, _TEXT_PROBABILITY)
        if not len(self._taught):
            return by_themes
        meanings = Meanings(self._embed_whole(texts), themes, _are_english(languages))
        scores = self._of_texts(meanings)
        if self._encode and self._slow and len(doubtful := _doubtful(texts, scores)):
            encoded = self._encode([texts[row] for row in doubtful])
            better = self._slow(meanings.take(doubtful)._replace(vectors=encoded))
            scores.topics[doubtful] += _ENCODER_WEIGHT * better.topics
            scores.fit[doubtful] = (scores.fit[doubtful] + _ENCODER_WEIGHT * better.fit) / (
                1 + _ENCODER_WEIGHT
            )
            scores.nearness[doubtful] = np.maximum(scores.nearness[doubtful], better.nearness)
        fit = scores.fit * (scores.nearness >= _TEXT_NEARNESS)
        return self._combined(by_themes, scores._replace(fit=fit))

    def _by_themes(
        self, themes: ThemeProbabilities, languages: Sequence[str | None], least: float
    ) -> Choices:
        """The topic that has a text's likeliest theme, unless background or another theme is likelier.

        The word vectors know only English, so in other languages a topic also has the themes of its name.
        """
        is_english = _are_english(languages)[:, None]
        scores = np.where(is_english, themes @ self._owned_themes, themes @ self._owned_abroad)
        is_owned = np.where(is_english, self._owned_themes.any(axis=1), self._owned_abroad.any(axis=1))
        unowned = themes * ~is_owned
        rival = np.maximum(
            unowned[:, SUBJECT_COUNT:].max(axis=1), _LEAST_SHARE * unowned[:, :SUBJECT_COUNT].max(axis=1)
        )
        is_clear = scores.max(axis=1) >= np.maximum(rival, least)
        return Choices(np.where(is_clear, scores.argmax(axis=1), -1), scores)

    def _combined(self, by_themes: Choices, by_examples: Scores) -> Choices:
        """Themes choose first, and examples decide what they leave."""
        fits = by_examples.fit > 0.5
        follows_examples = fits & ((by_themes.topics < 0) | (by_examples.nearness >= _OVERRULING_NEARNESS))
        by_themes.scores[:, self._taught] += by_examples.topics
        best = self._taught[by_examples.topics.argmax(axis=1)]
        return Choices(np.where(follows_examples, best, by_themes.topics), by_themes.scores)


def _named_themes(
    names: Sequence[str], owned: Float[np.ndarray, "themes topics"]
) -> Float[np.ndarray, "themes topics"]:
    """The themes that each name means, but for those that are `owned`. The narrowest name gets a theme."""
    is_free = ~owned.any(axis=1, keepdims=True)
    meant = meant_themes(spoken(names)).T & is_free
    # A name's breadth is the number of themes that it means.
    breadths = np.where(meant, meant.sum(axis=0), np.inf)
    least_breadths = breadths.min(axis=1, keepdims=True, initial=np.inf)
    is_narrowest = meant & (breadths == least_breadths)
    return is_narrowest.astype(np.float32)


def _are_english(languages: Sequence[str | None]) -> np.ndarray:
    return np.array([code == "en" for code in languages], bool)


def _doubtful(texts: Sequence[str], scores: Scores) -> Int[np.ndarray, " doubtful"]:
    ranked = np.sort(scores.topics, axis=1)
    lead = ranked[:, -1] - ranked[:, -2] if ranked.shape[1] > 1 else ranked[:, -1]
    is_short = np.array([len(text) <= ENCODED_CHARACTERS for text in texts], bool)
    return np.flatnonzero((lead < _DOUBT) & is_short & (scores.nearness > 0))

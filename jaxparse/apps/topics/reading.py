"""Each text's themes, by the classifier that suits its language and the parser's quality."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from jaxparse.apps.topics.languages import model_of
from jaxparse.apps.topics.themes import NONE, THEMES, ThemeProbabilities, theme_probabilities
from jaxparse.errors import InputError
from jaxparse.extras import require_extra
from jaxparse.parser import Parser
from jaxparse.store.model import Model

Classify = Callable[[Sequence[str]], ThemeProbabilities]


class ThemeReader:
    """A model with an encoder has its own head of themes. Otherwise English has the fast classifier, and the
    other languages borrow the head of their most accurate model.
    """

    def __init__(self, parser: Parser | None = None) -> None:
        self._parser = parser

    def __call__(self, texts: Sequence[str], languages: Sequence[str | None]) -> ThemeProbabilities:
        """A text whose language is None is `NONE`. One that is there several times is read once."""
        probabilities = np.zeros((len(texts), len(THEMES)), np.float32)
        probabilities[:, THEMES.index(NONE)] = 1
        for code in filter(None, dict.fromkeys(languages)):
            rows, distinct = [row for row, own in enumerate(languages) if own == code], dict[str, int]()
            places = [distinct.setdefault(texts[row], len(distinct)) for row in rows]
            probabilities[rows] = self._classifier(code)(list(distinct))[places]
        return probabilities

    def _classifier(self, code: str) -> Classify:
        if self._parser and (head := _head_of(model_of(self._parser, code))):
            return head
        return theme_probabilities if code == "en" else _borrowed_head(code)


def _head_of(model: Model) -> Classify | None:
    if not model.network:
        return None
    from jaxparse.neural import themes

    if not themes.has_themes(model):
        return None
    columns = list(map(themes.theme_names(model).index, THEMES))
    return lambda texts: themes.theme_probabilities(model, texts)[:, columns]


@cache
def _borrowed_head(code: str) -> Classify:
    try:
        require_extra()
    except InputError as error:
        raise InputError(f"topics in the language {code!r} are read by an encoder, and {error}") from None
    from jaxparse.neural.best.bundled import best_model

    head = _head_of(best_model(code))
    assert head is not None
    return head

"""Text in, opinions out."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import overload

import numpy as np

from jaxparse.apps.opinions import meanings
from jaxparse.apps.opinions.describing import describe
from jaxparse.apps.opinions.extraction import BATCH_TOKENS, Extraction
from jaxparse.apps.opinions.head import OPINION_FORMAT, Head
from jaxparse.apps.opinions.passages import Passages, Run
from jaxparse.apps.opinions.records import Mention, Opinion, Opinions
from jaxparse.apps.topics.themes import SUBJECT_COUNT, likeliest_themes, theme_probabilities
from jaxparse.engines.jax.engine import JaxEngine
from jaxparse.errors import InputError
from jaxparse.evaluate.datasets.annotated import TARGET
from jaxparse.neural.heads import read_header
from jaxparse.store.model import Model
from jaxparse.text.inputs import as_texts
from jaxparse.trees.nodes import Node

# The encoder's states take about 600 bytes for each character, so texts are read in parts.
_PART_CHARACTERS = 200_000


class OpinionFinder:
    """Finds opinions with their targets and holders. Get one from `jaxparse.load_opinions`."""

    def __init__(self, model: Model, encoder: str | None = None) -> None:
        self._engine, self._head = JaxEngine(model.grammar), Head.from_arrays(model.opinions, encoder)
        self._model, self._encoder = model, encoder and self._head.features.pinned

    def __reduce__(self) -> tuple[type, tuple[Model, str | None]]:
        """Like a model file, a pickle only names the encoder."""
        return OpinionFinder, (self._model, self._encoder)

    @overload
    def find(self, texts: str, categories: Iterable[str] = ()) -> Opinions: ...  # type: ignore[overload-overlap]
    @overload
    def find(self, texts: Iterable[str], categories: Iterable[str] = ()) -> list[Opinions]: ...
    def find(self, texts: str | Iterable[str], categories: Iterable[str] = ()) -> Opinions | list[Opinions]:
        """An `Opinions` for one text, or a list of them for many. A missing value counts as a blank text.

        Args:
            categories: Names to sort the opinions under, in place of those that the model has learned.
        """
        listed, names = as_texts(texts), list(filter(None, map(str.strip, as_texts(categories))))
        if names and not self._knows_meanings:
            raise InputError(f"categories of your own need a model whose encoder is {meanings.ENCODER}")
        parts = np.cumsum(list(map(len, listed))) // _PART_CHARACTERS
        found = [
            record
            for part in np.unique(parts)
            for record in self._find(listed[slice(*parts.searchsorted([part, part + 1]))], names)
        ]
        return found[0] if isinstance(texts, str) else found

    def synonyms(self) -> meanings.Synonyms | None:
        """A new grouping of targets, for one summary. None if the encoder cannot make one."""
        return meanings.Synonyms(self._head.features) if self._knows_meanings else None

    @property
    def _knows_meanings(self) -> bool:
        return read_header(self._model.opinions, "opinion", OPINION_FORMAT)["encoder"].startswith(
            meanings.ENCODER
        )

    def _find(self, texts: Sequence[str], names: Sequence[str]) -> list[Opinions]:
        passages = Passages(texts, self._engine, self._head.features, BATCH_TOKENS)
        extraction = Extraction(self._head, passages)
        found = extraction.opinions()
        if self._head.facets:
            found = describe(self._head.facets, passages, found, extraction.spans.get(TARGET, []))
        scopes = np.array([opinion.scope for opinion in found if opinion.scope], int).reshape(-1, 2)
        trees = iter(passages.trees_of(scopes))

        def mention(run: Run) -> Mention:
            start, end = passages.span_of(run)
            return Mention(start, end, texts[passages.text_of[run[0]]][start:end])

        if names:
            said = [
                (mention(x.target).text if x.target else "", mention(x.scope or x.expression or (0, 1)).text)
                for x in found
            ]
            closest = meanings.categorise(self._head.features, said, names)
            # A category that was learned is surer than a likeness of words.
            learned = {name.casefold(): name for name in names}
            found = [
                x._replace(category=learned.get(x.category or "", name))
                for x, name in zip(found, closest, strict=True)
            ]
        own_words = [
            " ".join(mention(run).text for run in (x.target, x.scope or x.expression) if run) for x in found
        ]
        sentences = [mention(passages.sentence(x.expression[0])).text if x.expression else "" for x in found]
        expressions = [mention(x.expression).text if x.expression else "" for x in found]
        themes = _themes_of(expressions, own_words, sentences)
        opinions: list[list[Opinion]] = [[] for _ in texts]
        for (run, target, holder, scope, _, *facets), theme in zip(found, themes, strict=True):
            if run:
                # "wasn't fresh", and not "n't fresh".
                expression = mention((run[0] - int(passages.is_clitic[run[0]]), run[1]))
                # With no scope there is no evidence, as for a word that the grammar does not know.
                tree = next(trees) if scope else Node(expression.start, expression.end, "unknown", 0.0)
                roles = expression, target and mention(target), holder and mention(holder)
                opinions[passages.text_of[run[0]]].append(
                    replace(Opinion(*roles, tree, *facets), theme=theme)
                )
        return [
            Opinions(parse.text, parse.label, parse.trees, parse.scores, tuple(own))
            for parse, own in zip(passages.parses, opinions, strict=True)
        ]


def _themes_of(expressions: list[str], own_words: list[str], sentences: list[str]) -> list[str | None]:
    """Each opinion's theme, from its expression, its target with its scope, and its whole sentence."""
    of_expressions = theme_probabilities(expressions)
    # "overpriced" has a theme of its own, whatever its target. "great" has none, and no say.
    of_expressions[:, SUBJECT_COUNT:] = 0
    return likeliest_themes(of_expressions + theme_probabilities(own_words) + theme_probabilities(sentences))

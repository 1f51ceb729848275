"""Text in, opinions out."""

from collections.abc import Iterable, Sequence
from typing import overload

import numpy as np

from jaxparse.engines.jax.engine import JaxEngine
from jaxparse.store.model import Model
from jaxparse.tasks.opinions.extraction import BATCH_TOKENS, Extraction
from jaxparse.tasks.opinions.head import Head
from jaxparse.tasks.opinions.passages import Passages, Run
from jaxparse.tasks.opinions.records import Mention, Opinion, Opinions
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
    def find(self, texts: str) -> Opinions: ...  # type: ignore[overload-overlap]
    @overload
    def find(self, texts: Iterable[str]) -> list[Opinions]: ...
    def find(self, texts: str | Iterable[str]) -> Opinions | list[Opinions]:
        """An `Opinions` for one text, or a list of them for many. A missing value counts as a blank text."""
        listed = as_texts(texts)
        parts = np.cumsum(list(map(len, listed))) // _PART_CHARACTERS
        found = [
            record
            for part in np.unique(parts)
            for record in self._find(listed[slice(*parts.searchsorted([part, part + 1]))])
        ]
        return found[0] if isinstance(texts, str) else found

    def _find(self, texts: Sequence[str]) -> list[Opinions]:
        passages = Passages(texts, self._engine, self._head.features, BATCH_TOKENS)
        found = Extraction(self._head, passages).opinions()
        scopes = np.array([opinion.scope for opinion in found if opinion.scope], int).reshape(-1, 2)
        trees = iter(self._engine.run_trees(texts, scopes))

        def mention(run: Run) -> Mention:
            start, end = passages.span_of(run)
            return Mention(start, end, texts[passages.text_of[run[0]]][start:end])

        opinions: list[list[Opinion]] = [[] for _ in texts]
        for run, target, holder, scope, _ in found:
            if run:
                expression = mention(run)
                # With no scope there is no evidence, as for a word that the grammar does not know.
                tree = next(trees) if scope else Node(expression.start, expression.end, "unknown", 0.0)
                opinions[passages.text_of[run[0]]].append(
                    Opinion(expression, target and mention(target), holder and mention(holder), tree)
                )
        return [
            Opinions(parse.text, parse.label, parse.trees, parse.scores, tuple(own))
            for parse, own in zip(passages.parses, opinions, strict=True)
        ]

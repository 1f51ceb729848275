"""Texts as the opinion finder reads them: sentences of tokens, in packed rows.

Tokens are numbered through all the texts, and a run is a first token and the one after its last.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from jaxtyping import Bool, Float, Float16, Int

from jaxparse.apps.opinions.network import Rows
from jaxparse.engines.choice import engine_name
from jaxparse.engines.jax.engine import JaxEngine
from jaxparse.evaluate.datasets.annotated import Span
from jaxparse.neural.encoder.packing import pack
from jaxparse.neural.features import Features
from jaxparse.neural.reading import ROW_LENGTH, Plan, Reading
from jaxparse.parser import Parser
from jaxparse.store.model import Model
from jaxparse.text.markers import ASIDE, CON, NAME, PRO, RATINGS
from jaxparse.trees.nodes import Node
from jaxparse.trees.parse import Parse

Run = tuple[int, int]


class Passages:
    def __init__(
        self, texts: Sequence[str], engine: JaxEngine, features: Features, batch_tokens: int
    ) -> None:
        self.texts, self.engine = texts, engine
        self.pieces, self.offsets = engine.locator.locate(texts)
        architecture = features.encoder.architecture
        self.piece_of = np.repeat(np.arange(len(self.pieces)), self.pieces.lengths)
        self.text_of = self.pieces.owners[self.piece_of]
        written = dict.fromkeys(self._places_of(ASIDE, PRO, CON), "-")
        written |= {
            at: texts[self.text_of[at]][slice(*self.offsets[at])] for at in self._places_of(NAME, *RATINGS)
        }
        self.reading = Reading(texts, self.pieces, architecture, features.wordpieces, batch_tokens, written)
        self._features = features.read(self.reading.ids)

    def _places_of(self, *words: str) -> list[int]:
        known = self.engine.grammar.vocabulary.numbers
        return np.flatnonzero(np.isin(self.pieces.tokens, [known[x] for x in words if x in known])).tolist()

    @cached_property
    def _parser(self) -> Parser:
        is_native = engine_name(Model(self.engine.grammar)) == "native"
        return Parser(self.engine.grammar, "native" if is_native else self.engine)

    @cached_property
    def parses(self) -> list[Parse]:
        return self._parser.parse(list(self.texts))

    def logits_of(self, runs: Int[np.ndarray, "runs 2"]) -> Float[np.ndarray, " runs"]:
        """Each run of tokens, parsed alone."""
        engine: Any = self._parser._engine
        return engine.piece_logits(self.pieces.cut(runs))

    def trees_of(self, runs: Int[np.ndarray, "runs 2"]) -> list[Node]:
        engine: Any = self._parser._engine
        return engine.piece_trees(self.pieces.cut(runs), self.offsets)

    def states_of(self, *runs: Run) -> Float16[np.ndarray, "wordpieces taps width"]:
        """The encoder's, for some runs that each lie in one sentence."""
        parts = []
        for first, end in runs:
            piece, (start, _) = self.piece_of[first], self.sentence(first)
            sizes = self.reading.sizes[piece]
            parts.append(
                self._features[piece][1 + sum(sizes[: first - start]) : 1 + sum(sizes[: end - start])]
            )
        return np.concatenate(parts) if parts[1:] else parts[0]

    def sentences(self, text: int) -> list[Run]:
        low, high = self.pieces.owners.searchsorted([text, text + 1])
        return [self.sentence(first) for first in self.pieces.starts[low:high]]

    @cached_property
    def is_clitic(self) -> Bool[np.ndarray, " tokens"]:
        """Whether a token is the end of a word such as "doesn't", where no phrase should begin."""
        places = zip(self.reading.words, self.text_of.tolist(), self.offsets[:, 0].tolist(), strict=True)
        return np.array([word == "not" and self.texts[text][:at][-1:].isalpha() for word, text, at in places])

    def can_be_target(self, run: Run) -> bool:
        """Links, mentions, what is set aside and a banner such as "*** UPDATE ***" name no subject."""
        words = self.reading.words
        is_banner = words[max(run[0] - 1, 0)] == words[min(run[1], len(words) - 1)] == "*"
        return not is_banner and any(x == NAME or x[:1].isalnum() for x in words[slice(*run)])

    def run_of(self, text: int, span: Span) -> Run | None:
        """The tokens that a span of characters touches, as far as they are in one sentence."""
        low, high = self.text_of.searchsorted([text, text + 1])
        starts, ends = self.offsets[low:high].T
        first, end = low + ends.searchsorted(span[0], "right"), low + starts.searchsorted(span[1])
        return (int(first), min(int(end), self.sentence(first)[1])) if first < end else None

    def span_of(self, run: Run) -> Span:
        start, end = self.offsets.item(run[0], 0), self.offsets.item(run[1] - 1, 1)
        # A hyphen belongs to the token before it.
        word = self.texts[self.text_of[run[0]]][start:end]
        return start, end - (word.endswith("-") and word[-2:-1].isalnum())

    def sentence(self, token: int) -> Run:
        piece = self.piece_of[token]
        return int(self.pieces.starts[piece]), int(self.pieces.starts[piece] + self.pieces.lengths[piece])

    def rows(self, plan: Plan) -> tuple[Rows, dict[int, int]]:
        """One batch, and for each of its sentences what to add to a token's number to get its slot."""
        batch, members = pack(self.reading.ids, plan, self.reading.rows, ROW_LENGTH)
        features = np.zeros((batch.ids.size, *self._features[0].shape[1:]), np.float16)
        slots, shifts = np.full(batch.ids.size, -1, np.int32), {}
        starts = np.flatnonzero((batch.positions == 0) & (batch.segments >= 0)).tolist()
        for start, piece in zip(starts, members, strict=True):
            sizes = self.reading.sizes[piece]
            features[start : start + len(self._features[piece])] = self._features[piece]
            slots[start + 1 : start + 1 + sum(sizes)] = start + 1 + np.repeat(np.arange(len(sizes)), sizes)
            shifts[piece] = start + 1 - int(self.pieces.starts[piece])
        shape = batch.ids.shape
        arrays: Any = features.reshape(*shape, *features.shape[1:]), slots.reshape(shape)
        return Rows(*arrays), shifts

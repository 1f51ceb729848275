"""The engine of `--quality best`: the encoder's evidence gives the leaves, and the chart composes them."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import jax
import numpy as np
from jaxtyping import Array, Bool, Int

from jaxparse.engines.jax.devices import fit_to_devices, replicate, shard, to_host
from jaxparse.engines.jax.engine import ChartEngine
from jaxparse.engines.jax.tables import ParsedBatch
from jaxparse.grammar import scopes
from jaxparse.neural.best.composing import compose, offers_of
from jaxparse.neural.best.passages import Passages
from jaxparse.neural.best.reader import reader_for
from jaxparse.neural.best.rules import PHRASE_FACTORS, RuleWords
from jaxparse.neural.best.stretches import Entries, Sentence, Stretch, find_stretches
from jaxparse.store.model import Model
from jaxparse.text.pieces import MAX_PIECE_LENGTH, Pieces

# The sentences of a batch on each device.
_CPU_ROWS, _ACCELERATOR_ROWS = 8, 512
# A phrase is shown as negated only if, read alone, it has the other side with at least this logit.
_CLEAR_ALONE = 1.0


class BestEngine(ChartEngine):
    def __init__(self, model: Model) -> None:
        super().__init__(model.grammar)
        self.reader = reader_for(model.network)
        self._rule_words = RuleWords(model.grammar)

    def parse_pieces(self, texts: Sequence[str], pieces: Pieces, beam: int) -> Iterator[ParsedBatch]:
        stretches = self.stretches(texts)
        rows = chart_rows()
        order = np.argsort(-pieces.lengths, kind="stable")
        for first in range(0, len(order), rows):
            members = order[first : first + rows]
            chosen = np.pad(members, (0, rows - len(members)), constant_values=-1)
            offers = offers_of([stretches[piece] for piece in members], rows)
            batch = shard((pieces.padded(chosen, MAX_PIECE_LENGTH), offers))
            trees = compose(self.tensors, self.is_phrase_rule, *batch, beam, self.grammar.decoding.max_sites)
            yield ParsedBatch(chosen, to_host(trees), np.asarray(offers.subjectivities), is_levelled=False)

    def stretches(self, texts: Sequence[str]) -> list[list[Stretch]]:
        """Those of each piece of the texts."""
        pieces, token_spans = self.host.locate(texts)
        passages = Passages(texts, pieces, token_spans, self.reader.speller)
        values = self.reader.read(passages.ids()).values
        logits, subjectivities = passages.token_sums(values).T
        sides = np.sign(passages.token_means(values)[:, 0]).astype(int)
        is_mark = self._is_mark[pieces.tokens]
        ends_clause = is_mark & (pieces.tokens != self.grammar.vocabulary.numbers["?"])
        columns = (pieces.tokens, logits, subjectivities, sides, is_mark, ends_clause)

        found = []
        for start, length in zip(pieces.starts.tolist(), pieces.lengths.tolist(), strict=True):
            sentence = Sentence._make(column[start : start + length].tolist() for column in columns)
            found.append(find_stretches(sentence, self._rule_words, self._entries))
        self._keep_idioms_whole(found, texts, pieces, token_spans)
        return found

    def _keep_idioms_whole(
        self,
        found: list[list[Stretch]],
        texts: Sequence[str],
        pieces: Pieces,
        token_spans: Int[np.ndarray, "tokens 2"],
    ) -> None:
        """Read each negated leaf alone, and keep its negation only if it then has the other side.

        "good" is the opposite of "not good", but "wait" is not the opposite of "can't wait".
        """
        places, phrases = [], []
        for piece, stretches in enumerate(found):
            for number, stretch in enumerate(stretches):
                if not stretch.is_entry and stretch.without_negation() != stretch:
                    first, end = np.add(stretch.leaf, pieces.starts[piece])
                    places.append((piece, number))
                    phrases.append(
                        texts[pieces.owners[piece]][token_spans[first, 0] : token_spans[end - 1, 1]]
                    )

        passages = self.reader.speller.passages(phrases)
        owners = np.arange(len(phrases)).repeat([len(ids) - 2 for ids in passages])
        alone = np.bincount(owners, self.reader.read(passages).values[:, 0], len(phrases))
        for (piece, number), logit in zip(places, alone.tolist(), strict=True):
            stretch = found[piece][number]
            if logit * np.sign(stretch.leaf_logit) < _CLEAR_ALONE:
                found[piece][number] = stretch.without_negation()

    @cached_property
    def is_phrase_rule(self) -> Bool[Array, " patterns"]:
        phrase_rules = {
            x.pattern for x in self.grammar.rules if x.kind in PHRASE_FACTORS and not x.pattern.middle
        }
        flags = np.zeros(len(self.tensors.structure.is_rule), bool)
        flags[: len(self.grammar.patterns)] = [pattern in phrase_rules for pattern in self.grammar.patterns]
        return replicate(flags)

    @cached_property
    def _is_mark(self) -> Bool[np.ndarray, " words"]:
        return np.isin(scopes.token_classes(self.grammar.vocabulary), (scopes.MARK, scopes.FULL_STOP))

    @cached_property
    def _entries(self) -> Entries:
        """The dictionary holds only ratings and the user's overrides."""
        nodes = np.flatnonzero(self.grammar.is_entry)
        phrases, values = (
            self.grammar.trie.sequences[nodes].tolist(),
            self.grammar.entry_values[nodes].tolist(),
        )
        return {
            tuple(filter(None, phrase)): (logit, subjectivity)
            for phrase, (logit, subjectivity, _) in zip(phrases, values, strict=True)
        }


def chart_rows() -> int:
    per_device = _CPU_ROWS if jax.default_backend() == "cpu" else _ACCELERATOR_ROWS
    return per_device * fit_to_devices(1)

"""Batches to train on: packed passages, and how their wordpieces add up to sentences and texts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Array, Float, Int

from jaxparse.grammar.grammar import Grammar
from jaxparse.neural.best.passages import NOWHERE, Passages
from jaxparse.neural.best.rules import RuleWords, token_gains
from jaxparse.neural.best.spelling import Speller
from jaxparse.neural.encoder.packing import Batch, pack
from jaxparse.neural.reading import ROW_LENGTH, Plan
from jaxparse.text.offsets import Locator


class Passage(NamedTuple):
    """What the encoder reads at once. The arrays leave out the opening and the closing wordpiece of `ids`.

    Attributes:
        text: The number of its text.
        spans: Each wordpiece's offsets in that text.
        gains: The multiple by which the rules pass on each wordpiece's logit.
        sentences: Each wordpiece's sentence, in rising order within a text, or `NOWHERE`.
    """

    text: int
    ids: list[int]
    spans: Int[np.ndarray, "wordpieces 2"]
    gains: Float[np.ndarray, " wordpieces"]
    sentences: Int[np.ndarray, " wordpieces"]


class Layout(NamedTuple):
    """How the places of a batch make up sentences and texts. Both are numbered from 0 within the batch.

    Attributes:
        gains: As in `Passage`, and 0 where there is no text.
        sentences: Each place's sentence, or `NOWHERE`.
        texts: Each place's text, or `NOWHERE` at padding.
        owners: Each sentence's text. The sentences that are only padding belong to the last number.
    """

    gains: Float[Array, " places"]
    sentences: Int[Array, " places"]
    texts: Int[Array, " places"]
    owners: Int[Array, " places"]


class LaidOut(NamedTuple):
    """One batch. `texts` are its passages' texts in the order of their numbers, and `spans` is 0 off them."""

    wordpieces: Batch
    layout: Layout
    texts: list[int]
    spans: Int[np.ndarray, "places 2"]


def passages_of(texts: Sequence[str], grammar: Grammar, speller: Speller) -> list[Passage]:
    """The passages of all the texts, in order. A blank text has none."""
    pieces, token_spans = Locator(grammar.vocabulary).locate(texts)
    passages = Passages(texts, pieces, token_spans, speller)
    gains = token_gains(RuleWords(grammar), pieces.tokens, pieces.starts)
    wordpiece_gains = np.append(gains, np.float32(0))[passages.tokens]
    columns = passages.spelled.spans, wordpiece_gains, passages.sentences
    return [
        Passage(text, ids, *(column[start:end] for column in columns))
        for text, ids, (start, end) in zip(
            passages.owners.tolist(), passages.ids(), passages.bounds.tolist(), strict=True
        )
    ]


def lay_out(passages: Sequence[Passage], plan: Plan, rows: int) -> LaidOut:
    """The batch that has the passages `plan[r]` in row `r`."""
    members = [number for row in plan for number in row]
    packed, _ = pack({number: passages[number].ids for number in members}, plan, rows, ROW_LENGTH)
    places = rows * ROW_LENGTH
    gains, spans = np.zeros(places, np.float32), np.zeros((places, 2), np.int32)
    sentences, place_texts = np.full((2, places), NOWHERE, np.int32)
    texts = sorted({passages[number].text for number in members})
    for segment, passage in enumerate(passages[number] for number in members):
        own = np.flatnonzero(packed.segments.ravel() == segment)
        place_texts[own] = texts.index(passage.text)
        inner = own[1:-1]
        gains[inner], spans[inner], sentences[inner] = passage.gains, passage.spans, passage.sentences

    in_sentence = sentences != NOWHERE
    pairs = np.column_stack([place_texts, sentences])[in_sentence]
    distinct, sentences[in_sentence] = np.unique(pairs, axis=0, return_inverse=True)
    owners = np.full(places, places - 1, np.int32)
    owners[: len(distinct)] = distinct[:, 0]
    return LaidOut(packed, Layout._make((gains, sentences, place_texts, owners)), texts, spans)

"""Text in, dependency trees out."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, overload

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from jaxparse.apps.syntax.head import Head
from jaxparse.chart.eisner import best_trees
from jaxparse.chart.semicrf import Segmentation, best_segmentations
from jaxparse.engines.jax.devices import check_not_forked, shard, to_host
from jaxparse.evaluate.datasets.conllu import spaced_out
from jaxparse.neural.encoder.bert import nnx
from jaxparse.neural.features import Features
from jaxparse.neural.units.network import Network, Rows, States
from jaxparse.neural.units.reading import ROW_LENGTH, Reading
from jaxparse.neural.units.words import spaced_sentences, unspaced_sentences
from jaxparse.store.model import Model
from jaxparse.text.inputs import as_texts, is_one_text
from jaxparse.trees.analysis import Analysis
from jaxparse.trees.dependencies import Sentence, Word, spelt

_BATCH_TOKENS = 512
# The encoder's states take some kilobytes for each word, so about this many are read at once.
_WORDS_AT_ONCE = 20_000
# The shapes for which the chart is compiled: how many words, and how many sentences.
_CHARTS = {16: 32, 40: 8, ROW_LENGTH: 1}


class Analyser:
    """Tags words and finds their dependency trees. Get one from `jaxparse.load_syntax`."""

    def __init__(self, model: Model, encoder: Features | str | None = None) -> None:
        check_not_forked()
        self._model, self._head = model, Head.from_arrays(model.syntax, encoder)
        self._encoder, self._parts = encoder and self._head.features.pinned, nnx.split(self._head.network)
        self.segments = self._head.network.settings.max_segment > 0

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return Analyser, (self._model, self._encoder)

    @overload
    def parse(self, texts: str) -> Analysis: ...  # type: ignore[overload-overlap]
    @overload
    def parse(self, texts: Iterable[str]) -> list[Analysis]: ...
    def parse(self, texts: str | Iterable[str]) -> Analysis | list[Analysis]:
        """An `Analysis` of one text, or a list of them for many. A missing value counts as a blank text."""
        listed = as_texts(texts)
        cut = list(map(unspaced_sentences, listed)) if self.segments else spaced_sentences(listed)
        found = self._analyse([sentence for each in cut for sentence in each], self.segments)
        analyses = [
            Analysis(text, tuple(next(found) for _ in each)) for text, each in zip(listed, cut, strict=True)
        ]
        return analyses[0] if is_one_text(texts) else analyses

    def parse_words(self, sentences: Iterable[Sequence[str]]) -> list[Analysis]:
        """Sentences that are already cut into words, which are kept as they are."""
        given = [spaced_out(as_texts(words)) for words in sentences]
        found = self._analyse(list(filter(None, given)), False)
        return [Analysis(" ".join(x.text for x in each), (next(found),) if each else ()) for each in given]

    def _analyse(self, sentences: Sequence[Sentence], segment: bool) -> Iterator[Sentence]:
        groups = np.cumsum(list(map(len, sentences))) // _WORDS_AT_ONCE
        for start, end in pairwise([*np.unique(groups, return_index=True)[1].tolist(), len(sentences)]):
            yield from self._analyse_some(sentences[start:end], segment)

    def _analyse_some(self, sentences: Sequence[Sentence], segment: bool) -> list[Sentence]:
        head, reading = self._head, Reading(sentences, self._head.features, self.segments, _BATCH_TOKENS)
        parts, batches = reading.parts, []
        words = [list(sentences[part.sentence][part.first :][: len(part)]) for part in parts]
        arcs: list[Any] = [None] * len(parts)
        for plan in reading.plans(sorted(range(len(parts)), key=lambda part: -len(parts[part].ids))):
            rows, starts = reading.rows(plan)
            units = _units(*self._parts, shard(rows))
            if segment:
                labels, sizes = (array.ravel() for array in to_host(_segment(*self._parts, units)))
                for part, start in starts.items():
                    own = slice(start, start + len(words[part]))
                    words[part] = _joined(words[part], labels[own], sizes[own], head.tags)
                    parts[part].words = np.arange(len(words[part])).repeat(sizes[own][sizes[own] > 0])
                rows = reading.rows(plan)[0]
            states, scores, tags = _words(*self._parts, units, shard(rows))
            scores, tags = to_host((scores, tags))
            for part, start in starts.items():
                row, own = (
                    start // ROW_LENGTH,
                    slice(start % ROW_LENGTH, start % ROW_LENGTH + len(parts[part])),
                )
                arcs[part] = scores[row, own, own].copy()
                if not segment:
                    tagged = zip(words[part], tags[row, own].tolist(), strict=True)
                    words[part] = [word._replace(upos=head.tags[tag]) for word, tag in tagged]
            batches.append((states, starts))

        heads, relations = _best_heads(arcs), dict[int, list[int]]()
        for states, starts in batches:
            places = np.zeros(states.filled.size, np.int32)
            for part, start in starts.items():
                places[start : start + len(heads[part])] = start % ROW_LENGTH + heads[part]
            found = to_host(_relate(*self._parts, states, shard(places.reshape(states.filled.shape)))).ravel()
            relations |= {part: found[start:][: len(heads[part])].tolist() for part, start in starts.items()}

        analysed: list[list[Word]] = [[] for _ in sentences]
        for number, each in enumerate(parts):
            named = [head.relations[relation] for relation in relations[number]]
            _append(analysed[each.sentence], words[number], heads[number].tolist(), named)
        return list(map(tuple, analysed))


def _joined(
    units: Sequence[Word],
    labels: Int[np.ndarray, " units"],
    sizes: Int[np.ndarray, " units"],
    tags: list[str],
) -> list[Word]:
    runs = [
        (tuple(units[end - size : end]), labels[end - 1])
        for end, size in enumerate(sizes.tolist(), 1)
        if size
    ]
    return [Word(spelt(run), run[0].start, run[-1].end, tags[label - 1]) for run, label in runs]


def _best_heads(arcs: Sequence[Float[np.ndarray, "words words"]]) -> list[Int[np.ndarray, " words"]]:
    heads: list[Any] = [None] * len(arcs)
    for size, count in _CHARTS.items():
        waiting = [number for number, each in enumerate(arcs) if heads[number] is None and len(each) <= size]
        for chosen in (waiting[start : start + count] for start in range(0, len(waiting), count)):
            batch, lengths = np.zeros((count, size, size), np.float32), np.ones(count, np.int32)
            for row, number in enumerate(chosen):
                lengths[row] = len(arcs[number])
                batch[row, : lengths[row], : lengths[row]] = arcs[number]
            for number, length, found in zip(
                chosen,
                lengths,
                np.asarray(best_trees(jnp.asarray(batch), jnp.asarray(lengths)).heads),
                strict=False,
            ):
                heads[number] = found[0, :length]
    return heads


def _append(
    sentence: list[Word], words: Sequence[Word], heads: Sequence[int], relations: Sequence[str]
) -> None:
    """The root of a later part hangs from the root of the first."""
    before, root = len(sentence), next((number for number, x in enumerate(sentence, 1) if not x.head), 0)
    for word, head, relation in zip(words, heads, relations, strict=True):
        if head < 0:
            sentence.append(word._replace(head=root, deprel="parataxis" if root else "root"))
        else:
            sentence.append(word._replace(head=before + head + 1, deprel=relation))


@jax.jit(static_argnums=0)
@jax.default_matmul_precision("highest")
def _units(graph: nnx.GraphDef[Network], state: Any, rows: Rows) -> States:
    return nnx.merge(graph, state).units(rows)


@jax.jit(static_argnums=0)
@jax.default_matmul_precision("highest")
def _segment(graph: nnx.GraphDef[Network], state: Any, units: States) -> Segmentation:
    scores, transitions = nnx.merge(graph, state).segments(units)
    return best_segmentations(scores, transitions[None])[1]


@jax.jit(static_argnums=0)
@jax.default_matmul_precision("highest")
def _words(
    graph: nnx.GraphDef[Network], state: Any, units: States, rows: Rows
) -> tuple[States, Array, Array]:
    network = nnx.merge(graph, state)
    words = network.words(units, rows)
    return words, network.arcs(words), network.tags(words.values).argmax(axis=2)


@jax.jit(static_argnums=0)
@jax.default_matmul_precision("highest")
def _relate(
    graph: nnx.GraphDef[Network], state: Any, words: States, heads: Array
) -> Int[Array, "rows length"]:
    return nnx.merge(graph, state).relations(words, heads).argmax(axis=2)

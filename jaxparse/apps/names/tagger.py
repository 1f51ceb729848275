"""Names as the segments of a semi-Markov CRF, on the network that finds the dependency parser's words."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from jaxparse.apps.names.settings import NameConfig, NameSettings
from jaxparse.chart.semicrf import IMPOSSIBLE, Segmentation, best_segmentations, log_partition, score_of
from jaxparse.engines.jax.devices import shard, to_host
from jaxparse.errors import InputError
from jaxparse.evaluate.datasets.annotated import Annotated
from jaxparse.neural import heads
from jaxparse.neural.encoder.bert import nnx
from jaxparse.neural.features import Features
from jaxparse.neural.finetuning import fine_tune, run_of, shuffled_plans
from jaxparse.neural.reading import Plan
from jaxparse.neural.tagging import segments
from jaxparse.neural.units.network import Network, Rows
from jaxparse.neural.units.reading import Reading
from jaxparse.neural.units.words import unspaced_sentences
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.model import Model
from jaxparse.text.examples import Examples
from jaxparse.text.inputs import as_texts
from jaxparse.trees.dependencies import Sentence

NAMES_FORMAT = 1
# The CRF's labels are the gap between sentences, a unit outside any name, and then the types of name.
_GAP, _OUTSIDE, _FIRST_TYPE = range(3)
# The encoder's states take about 5 kB for each character, so long inputs are read in parts.
_BATCH_TOKENS, _PART_CHARACTERS = 768, 40_000


class Name(NamedTuple):
    """A name, in characters of its text."""

    start: int
    end: int
    type: str
    text: str


class NameNetwork(Network):
    def __init__(self, width: int, types: int, settings: NameSettings, rngs: nnx.Rngs) -> None:
        super().__init__(width, 1 + types, 1, settings, rngs)
        del self.upper, self.tags, self.arcs, self.relations

    @jax.default_matmul_precision("highest")
    def crf(
        self, rows: Rows, key: Array | None = None
    ) -> tuple[Float[Array, "rows length depth labels"], Float[Array, "1 labels labels"]]:
        """The scores of segments and of transitions. `key` turns dropout on."""
        scores, transitions = self.segments(self.units(rows, key))
        return scores.at[:, :, 1:, _OUTSIDE].set(IMPOSSIBLE), transitions[None]


class NameTagger:
    """Finds names with a model of the kind `names`. `encoder` is a folder to use in place of a download."""

    def __init__(self, model: Model, encoder: Features | str | None = None) -> None:
        if not model.names:
            raise InputError("this model finds no names; see docs/names.md")
        header = heads.read_header(model.names, "name", NAMES_FORMAT)
        self.types, settings = header["types"], NameSettings(**header["settings"])
        self._features = heads.encoder_of(header, encoder, settings.layers)
        network = NameNetwork(self._features.width, len(self.types), settings, nnx.Rngs(0))
        heads.read_weights(network, model.names)
        self._network = nnx.split(network)

    def find(self, texts: Iterable[str]) -> list[list[Name]]:
        """The names of each text, in order."""
        texts = as_texts(texts)
        found, sentences = [list[Name]() for _ in texts], _sentences(texts)
        groups = np.cumsum([len(sentence) for _, sentence in sentences]) // _PART_CHARACTERS
        for group in np.unique(groups):
            some = sentences[slice(*groups.searchsorted([group, group + 1]))]
            reading, parts = _read(some, self._features, _BATCH_TOKENS)
            for plan in reading.plans(range(len(parts))):
                rows, starts = reading.rows(plan)
                labels, sizes = (x.ravel().tolist() for x in to_host(_best(*self._network, shard(rows))))
                for part, slot in starts.items():
                    owner, units = parts[part]
                    for last, unit in enumerate(units):
                        if (size := sizes[slot + last]) and labels[slot + last] >= _FIRST_TYPE:
                            start, kind = units[last + 1 - size].start, labels[slot + last] - _FIRST_TYPE
                            text = texts[owner][start : unit.end]
                            found[owner].append(Name(start, unit.end, self.types[kind], text))
        return list(map(sorted, found))


def learn_names(
    texts: Sequence[Annotated], features: Features, config: NameConfig, checkpoints: Checkpoints
) -> dict[str, np.ndarray]:
    """The arrays of a trained tagger, for `Model.names`."""
    types, settings = sorted({kind for text in texts for kind in text.spans}), config.names
    if not types:
        raise InputError("the training texts have no names marked")
    examples = Examples.of(list(map(repr, texts)), np.zeros(len(texts)))
    run = run_of(examples, config.encoder, asdict(settings), config.seed)
    network = NameNetwork(features.width, len(types), settings, nnx.Rngs(config.seed))
    reading, parts = _read(_sentences([text.text for text in texts]), features, config.encoder.batch_tokens)
    network.standardise.fit(reading.states)
    answers = [_segmentation(texts[owner], units, types, settings.max_segment) for owner, units in parts]

    def batch(plan: tuple[Plan, int]) -> tuple[Any, ...]:
        rows, starts = reading.rows(plan[0])
        table = np.repeat(np.array([[_GAP], [1]], np.int32), rows.units.size, axis=1)
        for part, start in starts.items():
            table[:, start : start + answers[part].shape[1]] = answers[part]
        return rows, *table.reshape(2, *rows.units.shape), np.full(len(rows.units), plan[1], np.int32)

    def loss(network: NameNetwork, batch: tuple[Any, ...]) -> Float[Array, ""]:
        rows, labels, sizes, seeds = batch
        crf = network.crf(rows, jax.random.key(seeds[0]))
        return jnp.sum(log_partition(*crf) - score_of(*crf, labels, sizes)) / labels.size

    plans = shuffled_plans([len(x.ids) for x in reading.parts], reading.plans, config.encoder, config.seed)
    fine_tune(network, plans, batch, loss, config.encoder, checkpoints, run)
    fields = {"format": NAMES_FORMAT, "types": types, "settings": asdict(settings)}
    return heads.write_header(features, fields) | heads.write_weights(network)


def _sentences(texts: Sequence[str]) -> list[tuple[int, Sentence]]:
    """Each with the number of its text. A unit is a character, or a run of Latin letters or of digits."""
    return [(number, each) for number, text in enumerate(texts) for each in unspaced_sentences(text)]


def _read(
    sentences: Sequence[tuple[int, Sentence]], features: Features, batch_tokens: int
) -> tuple[Reading, list[tuple[int, Sentence]]]:
    """The encoder's reading, and for each of its parts the number of the text and the units."""
    reading = Reading([sentence for _, sentence in sentences], features, False, batch_tokens)
    wholes = ((part, *sentences[part.sentence]) for part in reading.parts)
    return reading, [(owner, units[part.first : part.first + len(part)]) for part, owner, units in wholes]


def _segmentation(
    text: Annotated, units: Sentence, types: list[str], depth: int
) -> Int[np.ndarray, "2 units"]:
    """Labels and sizes. A name longer than `depth` is learned as several, and one inside another alone."""
    starts, ends = np.array([(unit.start, unit.end) for unit in units]).T
    runs = {
        (int(ends.searchsorted(start, "right")), int(starts.searchsorted(end))): _FIRST_TYPE
        + types.index(kind)
        for kind, spans in text.spans.items()
        for start, end in spans
    }
    table = segments(runs, len(units), depth)
    labels = np.full(len(units), _OUTSIDE)
    for first, end in sorted(runs, key=lambda run: run[0] - run[1]):
        labels[first:end] = runs[first, end]
    table[0] = np.where(table[0], labels, _OUTSIDE)
    return table


@jax.jit(static_argnums=0)
def _best(graph: nnx.GraphDef[NameNetwork], state: Any, rows: Rows) -> Segmentation:
    return best_segmentations(*nnx.merge(graph, state).crf(rows))[1]

"""What `Parser.table` returns."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa
from jaxtyping import Int

from jaxparse.engines.derivations import subjectivities, text_logits, text_subjectivities
from jaxparse.engines.engine import Engine
from jaxparse.frames.drivers import DRIVERS, driver_lists
from jaxparse.frames.forest import forest_of
from jaxparse.store.model import Model
from jaxparse.text.offsets import Locator
from jaxparse.trees.arrays import LABELS, label_numbers, neutralities, sigmoids
from jaxparse.trees.drivers import strongest
from jaxparse.trees.nodes import Verdict

SCHEMA = pa.schema(
    [("label", pa.string()), ("p_positive", pa.float64()), ("p_neutral", pa.float64()), ("drivers", DRIVERS)]
)
# The working arrays are some 50 times the size of their text.
_BATCH_CHARACTERS = 500_000


def schema_of(drivers: bool) -> pa.Schema:
    return SCHEMA if drivers else SCHEMA.remove(SCHEMA.get_field_index("drivers"))


def table_of(model: Model, engine: Engine, texts: Sequence[str], drivers: bool) -> pa.Table:
    if not drivers:
        columns, _ = _verdict_columns(*engine.verdicts(texts), model.grammar.band)
        return pa.table(columns, schema=schema_of(drivers))
    locator = Locator(model.grammar.vocabulary)
    batches = (
        _from_trees(model, engine, batch) if model.network else _from_arrays(model, engine, batch, locator)
        for batch in _batches(texts)
    )
    return pa.Table.from_batches((pa.record_batch(columns, schema=SCHEMA) for columns in batches), SCHEMA)


def _batches(texts: Sequence[str]) -> Iterator[Sequence[str]]:
    ends = (np.fromiter(map(len, texts), int, len(texts)) + 1).cumsum()
    start = 0
    while start < len(texts):
        end = int(ends.searchsorted(ends[start] + _BATCH_CHARACTERS))
        yield texts[start:end]
        start = end


def _verdict_columns(
    logits: np.ndarray, subjectivity: np.ndarray | None, band: float | None
) -> tuple[list[pa.Array], Int[np.ndarray, " texts"]]:
    labels = label_numbers(logits, subjectivity, band)
    return [pa.array(LABELS).take(labels), sigmoids(logits), neutralities(logits, subjectivity)], labels


def _from_arrays(model: Model, engine: Engine, texts: Sequence[str], locator: Locator) -> list[pa.Array]:
    grammar, table = model.grammar, engine.derivations(texts)
    is_root, subjectivity = table.parent < 0, None
    logits = text_logits(grammar, table.logit[is_root], table.owners, len(texts))
    if grammar.subjectivity is not None:
        subjectivity = text_subjectivities(subjectivities(grammar, table)[is_root], table.owners, len(texts))
    columns, labels = _verdict_columns(logits, subjectivity, grammar.band)
    wanted = (LABELS != "neutral")[labels] | (subjectivity is None)
    return [*columns, driver_lists(grammar, forest_of(grammar, table, texts, locator), texts, wanted)]


def _from_trees(model: Model, engine: Engine, texts: Sequence[str]) -> list[pa.Array]:
    """An encoder's leaves are in no dictionary, so only the trees say where they lie."""
    trees = [found[0].tree for found in engine.trees(texts, 1)]
    subjectivity = None if model.grammar.subjectivity is None else np.array([x.subjectivity for x in trees])
    columns, labels = _verdict_columns(np.array([x.logit for x in trees]), subjectivity, model.grammar.band)
    lists = [
        [(driver.phrase, driver.weight) for driver in strongest(Verdict(text, label, (tree,), ()))]
        for text, label, tree in zip(texts, LABELS[labels], trees, strict=True)
    ]
    return [*columns, pa.array(lists, DRIVERS)]

"""What `Parser.table` returns."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from jaxparse.engines.engine import Engine
from jaxparse.engines.frames.arrays import arrow_array
from jaxparse.store.model import Model
from jaxparse.trees.arrays import LABELS
from jaxparse.trees.strings import Strings
from jaxparse.trees.verdict import label_number, neutrality, sigmoid

DRIVERS = pa.list_(pa.struct([("phrase", pa.string()), ("weight", pa.float64())]))
_VERDICT = [("label", pa.string()), ("p_positive", pa.float64()), ("p_neutral", pa.float64())]
SCHEMA = pa.schema([*_VERDICT, ("drivers", DRIVERS), ("reason", pa.string()), ("mixed", pa.bool_())])
MORE_FIELDS = pa.schema([("stars", pa.int64()), ("language", pa.string()), ("quality", pa.string())])
# Without the native module, a batch's trees are objects some 100 times the size of its text.
_BATCH_CHARACTERS = 1_000_000


def schema_of(drivers: bool) -> pa.Schema:
    return SCHEMA if drivers else pa.schema(_VERDICT)


def table_of(
    model: Model, engine: Engine, texts: Sequence[str], drivers: bool, more: Mapping[str, Any] | None = None
) -> pa.Table:
    """`more` has some of `MORE_FIELDS`. They come before `mixed`, so that they keep their released places."""
    if drivers:
        table = pa.Table.from_batches((_with_drivers(engine, part) for part in _batches(texts)), SCHEMA)
    else:
        logits, subjectivity = engine.verdicts(texts)
        labels = pa.array(LABELS).take(label_number(logits, subjectivity, model.grammar.band))
        table = pa.table([labels, sigmoid(logits), neutrality(logits, subjectivity)], schema=schema_of(False))
    first_place = SCHEMA.get_field_index("mixed") if drivers else table.num_columns
    for place, (name, values) in enumerate((more or {}).items(), first_place):
        field = MORE_FIELDS.field(name)
        table = table.add_column(place, field, pa.array(values, field.type))
    return table


def _batches(texts: Sequence[str]) -> Iterator[Sequence[str]]:
    ends = (np.fromiter(map(len, texts), int, len(texts)) + 1).cumsum()
    start = 0
    while start < len(texts):
        end = int(ends.searchsorted(ends[start] + _BATCH_CHARACTERS))
        yield texts[start:end]
        start = end


def _with_drivers(engine: Engine, texts: Sequence[str]) -> pa.RecordBatch:
    found = engine.columns(texts, ("strongest", "reason", "mixed"))
    bounds, _, _, weight, phrase = found["strongest"]
    pairs = pa.StructArray.from_arrays([arrow_array(phrase), arrow_array(weight)], ["phrase", "weight"])
    drivers = pa.ListArray.from_arrays(arrow_array(bounds.astype(np.int32)), pairs)
    verdicts = map(arrow_array, (Strings.of(found["label"]), found["p_positive"], found["p_neutral"]))
    explanations = [drivers, arrow_array(found["reason"]), arrow_array(found["mixed"])]
    return pa.RecordBatch.from_arrays([*verdicts, *explanations], schema=SCHEMA)

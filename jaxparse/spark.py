"""Parsing a column of a Spark DataFrame, on the cluster's workers."""

import pickle
from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from typing import TYPE_CHECKING

import pyarrow as pa

from jaxparse.api.loading import load
from jaxparse.errors import InputError
from jaxparse.parser import Parser
from jaxparse.text.messages import listed, quoted

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

__all__ = ["with_sentiment"]


def with_sentiment(
    frame: "DataFrame", column: str, parser: Parser | None = None, *, prefix: str = "", drivers: bool = True
) -> "DataFrame":
    """`frame` with the columns of `Parser.table` added. Like any transformation, it runs when it is needed.

    Args:
        column: The column of texts. A null counts as a blank text.
        parser: By default, the bundled model. Workers need jaxparse installed, but not the model's file.
        prefix: What the new columns' names begin with.
        drivers: Whether to add the column of drivers.
    """
    from pyspark.sql.pandas.types import from_arrow_schema
    from pyspark.sql.types import StructField, StructType

    if frame.columns.count(column) != 1:
        raise InputError(f"expected one column named {quoted(column)} among {listed(frame.columns)}")
    if not (kind := frame.schema[column].dataType.simpleString()).startswith(("string", "varchar", "char")):
        raise InputError(f"the column {quoted(column)} holds {kind}, not strings")
    # Spark runs a task on each core.
    parser = (parser or load()).edited(lambda grammar: grammar, threads=1)
    own = parser.table([], drivers=drivers).schema
    added = pa.schema(field.with_name(prefix + field.name) for field in own)
    if taken := [name for name in frame.columns if name.lower() in map(str.lower, added.names)]:
        raise InputError(f"the frame already has {listed(taken)}; give a prefix, such as prefix='sentiment_'")

    # Spark broadcasts a task's function to each executor.
    pickled = pickle.dumps(parser)
    parse = partial(_parse, pickled, frame.columns.index(column), drivers)
    # mapInArrow looks each column up by its name, which fails if that has a dot or is not unique.
    fields = [*frame.schema, *from_arrow_schema(added)]
    numbered = [StructField(f"_{at}", f.dataType, f.nullable, f.metadata) for at, f in enumerate(fields)]
    schema = StructType(numbered)
    parsed = frame.toDF(*schema.names[: len(frame.columns)]).mapInArrow(parse, schema)
    return parsed.toDF(*frame.columns, *added.names)


def _parse(
    pickled: bytes, column: int, drivers: bool, batches: Iterable[pa.RecordBatch]
) -> Iterator[pa.RecordBatch]:
    for batch in batches:
        found = _parser(pickled).table(batch.column(column), drivers=drivers)
        columns = [*batch.columns, *found.columns]
        yield from pa.table(columns, [f"_{at}" for at in range(len(columns))]).to_batches()


@lru_cache(maxsize=2)
def _parser(pickled: bytes) -> Parser:
    """A worker's process outlives its tasks, and opens the model once."""
    return pickle.loads(pickled)

"""A table's rows some thousands at a time, as columns where the file is plain enough."""

from collections.abc import Iterator
from itertools import islice

from jaxparse.io.files.rows import SAMPLE_ROWS, Block, Row, Table

# Enough texts at once to fill the chart's batches, and few enough to keep memory flat.
CHUNK_ROWS = 8000
CHUNK_CHARACTERS = 1_000_000

Chunk = list[Row] | Block


class Chunks(Iterator[list[Row]]):
    """Gives lists of rows. A reader that can use columns takes `as_read` in its place."""

    def __init__(self, as_read: Iterator[Chunk]) -> None:
        self.as_read = as_read

    def __next__(self) -> list[Row]:
        return rows_of(next(self.as_read))


def chunks_of(table: Table, most: int = CHUNK_ROWS) -> Iterator[Chunk]:
    """The table's rows in order, at most `most` at a time."""
    take_block = table.take_block if most > 1 else None
    # The rows from which the layout was judged are objects already.
    size = most if take_block is None else min(most, SAMPLE_ROWS)
    while chunk := (take_block and take_block(most, CHUNK_CHARACTERS)) or _some_rows(table.rows, size):
        yield chunk
        size = most


def rows_of(chunk: Chunk) -> list[Row]:
    return chunk.rows() if isinstance(chunk, Block) else chunk


def texts_of(chunk: Chunk) -> list[str]:
    return chunk.texts if isinstance(chunk, Block) else [row.text for row in chunk]


def _some_rows(rows: Iterator[Row], most: int) -> list[Row]:
    chunk, size = list[Row](), 0
    # Short rows are taken several at a time.
    while size < CHUNK_CHARACTERS and (
        some := list(islice(rows, min(16 if size < 1000 * len(chunk) else 1, most - len(chunk))))
    ):
        chunk += some
        # Measuring the other columns would take as long as reading them, so one row stands for the rest.
        size += sum([len(row[1]) for row in some]) + len(some) * len(str(some[0].fields))
    return chunk

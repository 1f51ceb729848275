"""A command's rows on their way from the input to the output, a chunk at a time."""

import logging
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from typing import IO, TYPE_CHECKING, Any, TypeVar

from jaxparse.io.files.chunks import Chunk, Chunks, rows_of, texts_of
from jaxparse.io.files.rows import Block, Row
from jaxparse.io.reports.records import ALTERNATIVES, Record, other_columns, write_jsonl, write_utf8
from jaxparse.text.messages import counted
from jaxparse.trees.nodes import Verdict
from jaxparse.trees.terminal import draw, wants_color

if TYPE_CHECKING:
    from jaxparse.io.reports.tables import Batch
    from jaxparse.parser import Parser

Result = TypeVar("Result", bound=Verdict)
Found = TypeVar("Found")
# From some texts to further columns about them, by name.
More = Callable[[list[str]], Mapping[str, Any]]


@dataclass(frozen=True)
class Job:
    """The rows to read, and the stream to write.

    Attributes:
        opening: The first texts of a file or a pipe.
        columns, is_untyped, names: As in `files.rows.Table`.
        name: The name of the file that is read.
    """

    chunks: Iterator[list[Row]]
    opening: list[str]
    columns: Sequence[str] | None
    name: str
    form: str
    out: IO[str]
    is_untyped: bool = False
    names: Sequence[str] = ()

    @property
    def binary_out(self) -> IO[bytes]:
        return self.out.buffer  # type: ignore[attr-defined, no-any-return]

    def watched(self, watch: Callable[[list[str]], object]) -> "Job":
        """The same job, in which each chunk's texts are shown to `watch` as they are read."""

        def shown(chunk: Chunk) -> Chunk:
            watch(texts_of(chunk))
            return chunk

        return replace(self, chunks=Chunks(map(shown, self._as_read())))

    def records(
        self, read: Callable[[list[str]], Sequence[Found]]
    ) -> Iterator[tuple[Found, Mapping[str, Any]]]:
        """What `read` makes of each row's text, beside the row's other columns."""
        for rows in self.chunks:
            yield from zip(read([row.text for row in rows]), (row.fields for row in rows), strict=True)
            self.out.flush()

    def columns_of(
        self, parser: "Parser", names: Collection[str], top_k: int = 1, details: bool = False
    ) -> Iterator[tuple[list[Row], dict[str, Any]]]:
        """Each chunk's rows and their `Parser.columns`. An empty input gives one empty chunk."""
        for chunk in self._at_least_one_chunk():
            yield rows_of(chunk), _columns(parser, texts_of(chunk), names, top_k, details)

    def write_verdicts(
        self, parser: "Parser", top_k: int = 1, details: bool = False, more: More | None = None
    ) -> None:
        """In any format but HTML. What `more` gives becomes keys of records, and a table's last columns."""
        if self.form == "tree":
            found = self.records(lambda texts: parser.parse(texts, top_k=top_k))
            self.write_drawings(partial(draw, details=details), (verdict for verdict, _ in found))
        elif self.form == "jsonl":
            for chunk in self._at_least_one_chunk():
                self._write_lines(parser, chunk, top_k, more)
        else:
            self.write_batches(self._batches(parser, top_k, details, more))

    def write_table(
        self,
        records: Iterable[Record],
        more: Sequence[str] = (),
        more_cells: Callable[[Any], list[str]] = lambda verdict: [],
        details: bool = False,
        last: Sequence[str] = (),
    ) -> None:
        """Verdicts that are already objects. The arguments are those of `tables.record_batches`."""
        from jaxparse.io.reports.tables import record_batches

        self.write_batches(record_batches(records, more, more_cells, details, last))

    def write_bytes(self, parts: Iterable[bytes]) -> None:
        write_utf8(self.out, parts)

    def write_drawings(
        self, draw: Callable[[Result, bool, int | None, str | None], str], results: Iterable[Result]
    ) -> None:
        out = self.out
        color, encoding = wants_color(out), getattr(out, "encoding", None)
        for number, result in enumerate(results):
            out.write(
                ("\n" if number else "") + draw(result, color, None if out.isatty() else 100, encoding) + "\n"
            )

    def _as_read(self) -> Iterator[Chunk]:
        """The chunks, which are columns where the file is plain."""
        return self.chunks.as_read if isinstance(self.chunks, Chunks) else self.chunks

    def _at_least_one_chunk(self) -> Iterator[Chunk]:
        chunks = self._as_read()
        yield next(chunks, [])
        yield from chunks

    def _write_lines(self, parser: "Parser", chunk: Chunk, top_k: int, more: More | None) -> None:
        if not (texts := texts_of(chunk)):
            return
        added = more(texts) if more else {}
        if isinstance(chunk, Block) and top_k == 1 and more and not added:
            from jaxparse.engines.native.tables import json_openings

            openings = json_openings({**other_columns(chunk.columns), "text": texts})
            write_utf8(self.out, parser._engine.json_lines(texts, openings))
            return
        fields = [row.fields for row in rows_of(chunk)]
        taken, names = (*added, *(ALTERNATIVES if top_k > 1 else ())), dict.fromkeys(set().union(*fields))
        if other_columns(names, taken).keys() != names.keys():
            fields = [other_columns(each, taken) for each in fields]
        for name, values in added.items():
            fields = [{**each, name: value} for each, value in zip(fields, values, strict=True)]
        if top_k == 1:
            write_utf8(self.out, parser.json_lines(texts, fields))
        else:
            write_jsonl(zip(parser.parse(texts, top_k=top_k), fields, strict=True), self.out)

    def _batches(self, parser: "Parser", top_k: int, details: bool, more: More | None) -> Iterator["Batch"]:
        from jaxparse.io.reports.tables import NAMES, Batch, verdict_columns

        for chunk in self._at_least_one_chunk():
            texts = texts_of(chunk)
            found = _columns(parser, texts, (*NAMES, *["alternatives"] * (top_k > 1)), top_k, details)
            ours = verdict_columns(texts, found, {}, more(texts) if more else {})
            yield Batch(chunk if isinstance(chunk, Block) else [row.fields for row in chunk], ours)

    def write_batches(self, batches: Iterable["Batch"]) -> None:
        # Each format's module is imported only to write it.
        write = import_module(f"jaxparse.io.reports.{self.form}").write_batches
        if self.form == "csv":
            write(batches, self.out, self.columns)
        else:
            write(batches, self.binary_out, self.columns, self.is_untyped)


def _columns(
    parser: "Parser", texts: list[str], names: Collection[str], top_k: int, details: bool
) -> dict[str, Any]:
    from jaxparse.trees.columns import columns_of

    if top_k > 1 or details:
        return columns_of(parser.parse(texts, top_k=top_k), names, details)
    return parser.columns(texts, *names)


def warn_of_unread(unread: int, total: int, noun: str = "text") -> None:
    """Says how many texts `--language auto` found to be in no bundled language, if any were."""
    if unread:
        logging.getLogger(__name__).warning(
            f"not read: {unread:,} of {counted(total, noun)}, in languages that no bundled model reads. "
            "Each is written as neutral with no language, and should be left out of any share"
        )

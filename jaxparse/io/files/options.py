"""What a user can say about a file when it cannot be told from the file itself."""

from collections.abc import Mapping
from dataclasses import dataclass

INPUT_FORMATS = ("text", "csv", "tsv", "jsonl", "json", "xlsx", "xls", "ods", "parquet", "arrow", "fasttext")


@dataclass(frozen=True)
class FileOptions:
    """Each field is the command-line flag of the same name. None means: detect it.

    Attributes:
        text_column: A name, or a number from 1. So are `label_column` and `sheet`. Dots lead into
            nested records and lists, as in `data.text` or `turns.0.text`.
        labels: Maps a label as written to `positive`, `negative`, `neutral`, `mixed`, or `skip` to set
            it aside.
        more_text_columns: Those of each further `--text-column`. They follow `text_column` in one text.
    """

    text_column: str | None = None
    label_column: str | None = None
    input_format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    sheet: str | None = None
    labels: Mapping[str, str] | None = None
    more_text_columns: tuple[str, ...] = ()


DETECT = FileOptions()

"""A user's examples of topics: a table with the columns `text` and `topic`."""

import re

from jaxparse.errors import InputError
from jaxparse.io.files.columns import name_key
from jaxparse.io.files.options import FileOptions
from jaxparse.io.files.rows import as_text
from jaxparse.io.files.tables import open_table
from jaxparse.text.messages import listed, quoted
from jaxparse.text.streams import FilePath

_TOPIC_NAMES = ("topic", "topics", "category", "theme", "reason", "label")
# The apostrophe that keeps a spreadsheet from running a cell which jaxparse wrote.
_GUARD = re.compile(r"^'(?=\s*[-=+@＝＋－＠])")


def read_topic_examples(path: FilePath) -> tuple[list[str], list[str]]:
    """The texts, and the topic of each. Blank rows are skipped, and half-filled ones refused."""
    texts, topics = [], []
    with open_table(path, FileOptions(header=True)) as table:
        for row in table.rows:
            cells = {name_key(name): cell for name, cell in row.fields.items()}
            column = next((name for name in _TOPIC_NAMES if name in cells), None)
            if column is None and row.text.strip():
                others = f"beside the texts it has {listed(row.fields)}" if cells else "it has only texts"
                raise InputError(f"{table.name} needs the columns 'text' and 'topic'; {others}")
            text, topic = (_GUARD.sub("", x).strip() for x in (row.text, as_text(cells.get(column or ""))))
            if text and topic:
                texts.append(text)
                topics.append(topic)
            elif text or topic:
                fault = f"{quoted(text)} has no topic" if text else f"the topic {quoted(topic)} has no text"
                raise InputError(f"{table.name}, row {row.number}: {fault}")
    if len({topic.casefold() for topic in topics}) < 2:
        found = f"only the topic {quoted(topics[0])}" if topics else "no examples"
        raise InputError(f"{table.name} has {found}; at least two topics are needed, and one may be 'other'")
    return texts, topics

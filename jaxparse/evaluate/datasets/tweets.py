"""SemEval-2013's message polarity task: tweets that are positive, negative or neutral."""

import html
import re
from collections.abc import Sequence
from pathlib import Path

from jaxparse.errors import InputError
from jaxparse.text.encoding import read_lines
from jaxparse.text.examples import Examples, Split
from jaxparse.text.streams import open_source

_TARGETS = {"negative": 0.0, "neutral": 0.5, "positive": 1.0}


def last_tested(paths: Sequence[Path]) -> list[Split]:
    """The last file is tested on, and all the others are trained on."""
    *train, test = map(_read, paths)
    return [Split(Examples.join(train), None, test)]


def unescaped(text: str) -> str:
    if text.startswith('"') and text.endswith('"'):
        text = text[1:-1]
    text = re.sub(r"\\u([0-9a-fA-F]{4})", lambda escape: chr(int(escape[1], 16)), re.sub(r'\\?"+', '"', text))
    # An emoji was escaped as two surrogates.
    return html.unescape(text.encode("utf-16", "surrogatepass").decode("utf-16", "replace"))


def _read(path: Path) -> Examples:
    with open_source(path) as source:
        lines = list(read_lines(source, None))
    texts, targets = [], []
    for number, cells in enumerate((line.strip().split("\t") for line in lines), 1):
        if len(cells) >= 3 and cells[1] in _TARGETS:
            texts.append(unescaped(cells[2]))
            targets.append(_TARGETS[cells[1]])
        elif any(cells):
            raise InputError(f"{path}, line {number}: expected an id, a label and a text, with tabs between.")
    if not texts:
        raise InputError(f"{path} holds no texts.")
    return Examples.of(texts, targets)

"""The lists of words in `speech.toml`, and where a sentence ends."""

import re
import tomllib
from functools import cache
from importlib.resources import files

_SENTENCE_END = re.compile(r"(?<!\.\.)(?<!\b[DM]r)(?<!\bMs)(?<!\bMrs)[.!?。！？][\"'”’»)\]]*$")


@cache
def known(name: str) -> frozenset[str]:
    """The list of that name."""
    lists = tomllib.loads((files("jaxparse.apps.transcripts") / "speech.toml").read_text("utf-8"))
    return frozenset(map(str.strip, lists[name].split(",")))


def folded(text: str) -> str:
    """As the lists write it."""
    return " ".join(text.lower().replace("’", "'").split())


def ends_sentence(text: str) -> bool:
    return bool(_SENTENCE_END.search(text[-9:]))

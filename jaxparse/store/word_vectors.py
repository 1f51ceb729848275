"""A text's meaning as the sum of its wordpieces' vectors, which were distilled from a sentence encoder."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import cache
from importlib.resources import files
from itertools import chain

import numpy as np
from jaxtyping import Float
from scipy import sparse

from jaxparse.errors import InputError

# The bundled file, which benchmarks/word_vectors.py writes, and the version of its layout.
WORD_VECTORS, VERSION = "word-vectors.npz", 1
_MOST_CHARACTERS = 5000
_ACCENTS = "\u0300-\u036f"
_WORD = re.compile(rf"(?:[^\W_]|[{_ACCENTS}]){{1,40}}|\S")
# Links, addresses and mentions say nothing of a topic.
_NOT_WORDS = re.compile(r"(?:https?://|www\.)\S+|(?<![\w.])[\w.]*@\w[\w.]*")

Vectors = Float[np.ndarray, "texts width"]


def only_words(text: str) -> str:
    return _NOT_WORDS.sub(" ", text) if "@" in text or "http" in text or "www." in text else text


def unit(vectors: Vectors) -> Vectors:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-9)


class _Memo(dict[str, list[int]]):
    """The wordpieces of runs of text between spaces. It keeps a bounded number, and only short ones."""

    def __init__(self, cut: Callable[[str], list[int]]) -> None:
        self._cut = cut

    def __missing__(self, run: str) -> list[int]:
        if len(self) >= 1 << 16:
            self.clear()
        return self.setdefault(run, self._cut(run)) if len(run) <= 40 else self._cut(run)


class PieceCounter:
    """Cuts words as BERT does, the longest piece first. Word vectors need no optional library."""

    def __init__(self, pieces: Sequence[str]) -> None:
        self._numbers = {piece: number for number, piece in enumerate(pieces)}
        self._known = _Memo(lambda run: [x for word in _WORD.findall(run) for x in self._cut_word(word)])

    def __call__(self, texts: Sequence[str], most: int | None = None) -> sparse.csr_array:
        """A row for each text and a column for each wordpiece. A row has its first `most`, in order."""
        plain = (unicodedata.normalize("NFKD", only_words(text[:_MOST_CHARACTERS])).lower() for text in texts)
        ids = [list(chain.from_iterable(map(self._known.__getitem__, text.split())))[:most] for text in plain]
        bounds = np.cumsum([0, *map(len, ids)])
        flat = np.fromiter(chain.from_iterable(ids), int, bounds[-1])
        return sparse.csr_array(
            (np.ones(len(flat), np.float32), flat, bounds), (len(ids), len(self._numbers))
        )

    def _cut_word(self, word: str) -> list[int]:
        pieces, prefix, rest = [], "", re.sub(f"[{_ACCENTS}]", "", word)
        while rest:
            end = next((end for end in range(len(rest), 0, -1) if prefix + rest[:end] in self._numbers), 0)
            if not end:
                return []
            pieces.append(self._numbers[prefix + rest[:end]])
            prefix, rest = "##", rest[end:]
        return pieces


def word_vectors(texts: Sequence[str], lead: int | None = None) -> Vectors:
    """A vector of length 1 for each text, or of 0 if it has no known word.

    Args:
        lead: Earlier words count for more: the wordpiece at position `i` has the weight `lead / (lead + i)`.
    """
    count_pieces, table = bundled_vectors()
    counts = count_pieces(texts)
    if lead is not None:
        positions = np.arange(len(counts.data)) - counts.indptr[:-1].repeat(np.diff(counts.indptr))
        counts.data *= lead / (lead + positions)
    return unit(counts @ table)


@cache
def bundled_vectors() -> tuple[PieceCounter, Float[np.ndarray, "pieces width"]]:
    """What cuts texts into wordpieces, and the vector of each."""
    with (files("jaxparse") / "models" / WORD_VECTORS).open("rb") as file, np.load(file) as stored:
        if stored["version"] != VERSION:
            raise InputError(f"{WORD_VECTORS} has the version {stored['version']}; install jaxparse again")
        pieces = stored["pieces"].tobytes().decode().split("\n")
        table = stored["levels"] * stored["scales"].astype(np.float32)[:, None]
    return PieceCounter(pieces), table

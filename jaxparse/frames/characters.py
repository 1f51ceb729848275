"""Many texts as one array of characters, from which phrases are cut."""

import re
from collections.abc import Sequence
from functools import cache

import numpy as np
import pyarrow as pa
from jaxtyping import Bool, Int

from jaxparse.trees.drivers import PHRASE_COLUMNS
from jaxparse.trees.words import APOSTROPHES, HYPHENS, LETTERS, LONGEST_WORD

_GAP = "  "
# No character before this one takes two columns.
_FIRST_WIDE = 0x1100
_Places = Int[np.ndarray, " some"]


class Characters:
    """A place in text `t` is its offset plus `origins[t]`."""

    def __init__(self, texts: Sequence[str]) -> None:
        self._codes = np.frombuffer(_GAP.join(["", *texts, ""]).encode("utf-32-le", "surrogatepass"), "<u4")
        lengths = np.fromiter(map(len, texts), int, len(texts))
        self.origins = (lengths + len(_GAP)).cumsum() - lengths

    def widened(self, places: _Places, step: int) -> _Places:
        """Where `trees.words.widened` moves starts, with a step of -1, or ends, with 1."""
        places, moving = places.copy(), np.arange(len(places))
        for _ in range(LONGEST_WORD):
            if not len(moving := moving[self._is_inside(places[moving])]):
                break
            places[moving] += step
        return places

    def phrases(self, starts: _Places, ends: _Places) -> tuple[pa.Array, Bool[np.ndarray, " some"]]:
        """Each span's text, and whether to discard it because `shortened` might change it."""
        lengths = np.minimum(ends - starts, PHRASE_COLUMNS + 1)
        bounds, owner = np.append(0, lengths.cumsum()), np.arange(len(starts)).repeat(lengths)
        codes = self._codes[(starts - bounds[:-1])[owner] + np.arange(bounds[-1])]
        is_odd = _classes()[2].take(codes, mode="clip") & (codes <= 0xFFFF)
        is_odd[1:] |= (codes[1:] == ord(" ")) & (codes[:-1] == ord(" "))
        columns = lengths + np.bincount(owner[codes >= _FIRST_WIDE], minlength=len(starts))
        needs_care = (columns > PHRASE_COLUMNS) | (np.bincount(owner[is_odd], minlength=len(starts)) > 0)

        codes[is_odd] = ord(" ")
        sizes = 1 + np.searchsorted([0x80, 0x800, 0x10000], codes, "right")
        offsets = np.append(0, sizes.cumsum())[bounds].astype(np.int32)
        encoded = codes.tobytes().decode("utf-32-le").encode()
        return pa.StringArray.from_buffers(
            len(starts), pa.py_buffer(offsets), pa.py_buffer(encoded)
        ), needs_care

    def _is_inside(self, places: _Places) -> Bool[np.ndarray, " some"]:
        around = self._codes[places + np.arange(-2, 2)[:, None]]
        letter, joiner = (table.take(around, mode="clip") for table in _classes()[:2])
        return letter[1] & (letter[2] | joiner[2] & letter[3]) | letter[0] & joiner[1] & letter[2]


@cache
def _classes() -> Bool[np.ndarray, "3 65536"]:
    """Which characters are letters, which join letters, and which may not be printable."""
    plane, classes = "".join(map(chr, range(0x10000))), np.zeros((3, 0x10000), bool)
    for row, members in enumerate((LETTERS, APOSTROPHES + HYPHENS)):
        classes[row, list(map(ord, re.findall(f"[{members}]", plane)))] = True
    classes[2] = [not character.isprintable() for character in plane]
    return classes

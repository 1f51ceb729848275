"""Plain sentences of a language, on which an adapted model is held to the verdicts of its start.

A user's labels cover one subject, and say nothing of most of the language. Without these sentences, the
numbers that all words share drift to suit that subject, and take "bad" and "not good" with them.
"""

from collections import defaultdict
from random import Random
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Int

from jaxparse.languages import FOLDER, read_table, written
from jaxparse.learn.labels.frames import each_filler

# The sections of `words.txt` whose entries are opinions when they stand alone, or in the shortest frames.
_OPINION_SECTIONS = ("adjective", "feeling", "verb", "clause")
# Of each section and strength, how many of the commonest are used, and how many in every frame.
_COMMONEST, _FULLY_FRAMED = 30, 3
# A longer sentence, in bytes of UTF-8, is not plain.
_LONGEST = 48


class Plain(NamedTuple):
    """Short texts whose meaning nobody would dispute.

    Attributes:
        classes: Each one's place in `LABELS`.
        is_outright: Whether it is an opinion word, alone or in a frame such as "it is not ...". The other
            polar ones often only imply a verdict, as "The tent leaked" does, and users differ on those.
    """

    texts: list[str]
    classes: Int[np.ndarray, " texts"]
    is_outright: Bool[np.ndarray, " texts"]


def plain_sentences(code: str, most: int) -> Plain:
    """Up to `most`, from the language's folder: opinion words alone and in frames, and written sentences."""
    if not (FOLDER / code / "sentences.txt").exists():
        return Plain([], np.zeros(0, int), np.zeros(0, bool))
    by_kind = defaultdict(list)
    for entry in written.read(code, "words"):
        if entry.section in _OPINION_SECTIONS and entry.logit:
            by_kind[entry.section, entry.logit].append(entry)
    words = [own[rank] for rank in range(_COMMONEST) for own in by_kind.values() if rank < len(own)]
    alone = [(word.text, word.logit) for word in words if word.section != "verb"]
    subjects = read_table(code, "frames")["subjects"][:8]
    # The commonest words get every frame, and the later ones a third of them.
    framed = [
        lesson
        for rank, word in enumerate(words)
        for at, lesson in enumerate(each_filler([word], subjects, rank, code))
        if lesson[1] and (rank < _FULLY_FRAMED * len(by_kind) or (rank + at) % 3 == 0)
    ]
    sentences = [
        (x.text, x.logit) for x in written.read(code, "sentences") if len(x.text.encode()) <= _LONGEST
    ]
    Random(0).shuffle(sentences)

    # Each source has a share, so that a small `most` still has some of all three.
    outright = dict([*alone[: most // 4], *framed[: 2 * most // 5]])
    chosen = outright | dict(sentences[: most - len(outright)])
    classes = 1 + np.sign(list(chosen.values())).astype(int)
    return Plain(list(chosen), classes, np.arange(len(chosen)) < len(outright))

"""What the teacher of a bundled model says of texts and of single words. Its answers are kept on disk."""

import json
import logging
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np
from jaxtyping import Float, Int
from scipy.special import expit

from jaxparse.learn.labels.marks import Marks
from jaxparse.learn.labels.targets import Targets
from jaxparse.store.atomic import atomic_write

logger = logging.getLogger(__name__)

# The texts that are labelled, and saved, together.
_SHARD = 4000
# A teacher's log-odds are cut off here: beyond it they say little.
_SUREST = 4.0


class Answers(Protocol):
    """A teacher's reading of some texts, such as `jaxparse.neural.labelling.Taught`."""

    @property
    def classes(self) -> Float[np.ndarray, "texts 3"]:
        """The probabilities of negative, neutral and positive."""

    @property
    def spans(self) -> Int[np.ndarray, "tokens 2"]:
        """Where each of the teacher's tokens is in its text."""

    @property
    def sides(self) -> Float[np.ndarray, "tokens 2"]:
        """The probability that the token is negative evidence, and positive evidence."""

    @property
    def starts(self) -> Int[np.ndarray, " texts_and_one"]:
        """The first token of each text, and then the number of tokens."""


class Teacher(NamedTuple):
    """`label` reads texts. `word_features` gives a vector for each word, of unit variance in each column."""

    label: Callable[[Sequence[str]], Answers]
    word_features: Callable[[Sequence[str]], Float[np.ndarray, "words features"]]


class Labels(NamedTuple):
    """A teacher's labels. `logits` are the log-odds of "is positive" and of "holds an opinion"."""

    texts: list[str]
    logits: Float[np.ndarray, "texts 2"]
    marks: list[Marks]

    def targets(self, temperature: float, weight: float, marks_weight: float) -> Targets:
        marks: list[Marks | None] = [own._replace(weight=marks_weight) for own in self.marks]
        return Targets.soft(self.texts, expit(self.logits / temperature), weight)._replace(marks=marks)


class Lessons:
    """The answers in `DIRECTORY/labels`, by text. The teacher is asked only for those that are missing."""

    def __init__(self, directory: Path) -> None:
        self.folder = Path(directory) / "labels"

    def labels(self, texts: Sequence[str], teacher: Callable[[], Teacher]) -> Labels:
        """`teacher` is called only if there is something to ask."""
        known = self._read()
        missing = [text for text in dict.fromkeys(texts) if text not in known]
        for start in range(0, len(missing), _SHARD):
            asked = missing[start : start + _SHARD]
            self.add(asked, teacher().label(asked))
            logger.info("teacher: labelled %d of %d texts", start + len(asked), len(missing))
        known = self._read() if missing else known
        classes = np.reshape([known[text][0] for text in texts], (-1, 3))
        negative, neutral, positive = classes.clip(1e-6).T
        logits = np.log(np.column_stack([positive / negative, (positive + negative) / neutral]))
        return Labels(list(texts), logits.clip(-_SUREST, _SUREST), [known[text][1] for text in texts])

    def features(
        self, words: Sequence[str], teacher: Callable[[], Teacher]
    ) -> Float[np.ndarray, "words features"]:
        """They are principal components over all the words, so they are made again for any other list."""
        path = self.folder / "features.npz"
        if path.exists():
            with np.load(path) as stored:
                if json.loads(stored["texts"].tobytes()) == list(words):
                    return stored["features"]
        features = teacher().word_features(words).astype(np.float32)
        self.add_features(words, features)
        return features

    def add(self, texts: Sequence[str], answers: Answers) -> None:
        """Keep the answers for `texts`, which may have been made elsewhere."""
        arrays = {name: getattr(answers, name) for name in ("classes", "spans", "sides", "starts")}
        self._write(f"{len(self._shards()):05d}.npz", texts, arrays)

    def add_features(self, words: Sequence[str], features: Float[np.ndarray, "words features"]) -> None:
        self._write("features.npz", words, {"features": features.astype(np.float32)})

    def _shards(self) -> list[Path]:
        return sorted(self.folder.glob("[0-9]*.npz"))

    def _write(self, name: str, texts: Sequence[str], arrays: dict[str, np.ndarray]) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        spelt = np.frombuffer(json.dumps(list(texts)).encode(), np.uint8)
        with atomic_write(self.folder / name, "wb") as file:
            np.savez(file, allow_pickle=False, texts=spelt, **arrays)

    def _read(self) -> dict[str, tuple[Float[np.ndarray, " 3"], Marks]]:
        known = {}
        for path in self._shards():
            with np.load(path) as stored:
                texts, starts = json.loads(stored["texts"].tobytes()), stored["starts"].tolist()
                classes, spans, sides = (stored[name] for name in ("classes", "spans", "sides"))
            for text, own, first, end in zip(texts, classes, starts[:-1], starts[1:], strict=True):
                known[text] = own, Marks(spans[first:end], sides[first:end])
        return known

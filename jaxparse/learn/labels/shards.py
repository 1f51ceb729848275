"""The teacher's labels on disk, raw, so that the mix and the temperature can change with no relabelling."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float, Int, Shaped
from scipy.special import expit

from jaxparse.errors import InputError
from jaxparse.learn.labels.settings import DistillSettings
from jaxparse.text.examples import Examples


class Query(NamedTuple):
    """A text for the teacher. The fields are those of `TransferSet`."""

    text: str
    kind: str
    group: int
    expected: float = 0.0


@dataclass(frozen=True)
class TransferSet:
    """Model-labelled texts.

    Attributes:
        kinds: "word", "filler", "ngram", "scope", "clause", "composed" or "sentence".
        groups: Shared by a sentence and its scopes and clauses. A labelled sentence keeps the group it had.
        expected: For a composed text, the logit that its frame leads one to expect. Otherwise 0.
    """

    texts: list[str]
    kinds: Shaped[np.ndarray, " texts"]
    groups: Int[np.ndarray, " texts"]
    expected: Float[np.ndarray, " texts"]
    logits: Float[np.ndarray, "texts outputs"]

    def examples(self, settings: DistillSettings) -> Examples:
        """The teacher tells "slightly dull" from "dull" only faintly, so a frame may have a say too."""
        own = self.logits[:, 0]
        logits = own + settings.frame_weight * (self.kinds == "composed") * (self.expected - own)
        return Examples.of(self.texts, expit(logits / settings.temperature), self.groups)


class Shards:
    """Numbered JSON files, each written whole or not at all, and a manifest of the run they belong to."""

    def __init__(self, directory: Path) -> None:
        self.directory = Path(directory) / "labels"

    def manifest(self) -> dict[str, Any] | None:
        """`run` is the fingerprint of the inputs, and `shards` the number of files once all are written."""
        path = self.directory / "manifest.json"
        return _read(path) if path.exists() else None

    def write_manifest(self, run: str, shards: int | None) -> None:
        _write(self.directory / "manifest.json", {"run": run, "shards": shards})

    def count(self) -> int:
        """How many shards there are before the first gap."""
        count = 0
        while self._path(count).exists():
            count += 1
        return count

    def has(self, number: int) -> bool:
        return self._path(number).exists()

    def write(
        self, number: int, queries: Sequence[Query], logits: Float[np.ndarray, "texts outputs"]
    ) -> None:
        rounded = logits.astype(float).round(4).tolist()
        rows = [(*query, logit) for query, logit in zip(queries, rounded, strict=True)]
        _write(self._path(number), rows)

    def read(self, count: int) -> TransferSet:
        """The first `count` shards."""
        rows = [row for number in range(count) for row in _read(self._path(number))]
        texts, kinds, groups, expected, logits = ([row[column] for row in rows] for column in range(5))
        return TransferSet(
            texts,
            np.array(kinds, str),
            np.array(groups, np.int64),
            np.array(expected, np.float32),
            # Version 0.1.0 wrote a single output as a bare number.
            np.array(logits, np.float32).reshape(len(rows), -1 if rows else 1),
        )

    def _path(self, number: int) -> Path:
        return self.directory / f"{number:05d}.json"


def _write(path: Path, content: object) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(".partial")
    partial.write_text(json.dumps(content), "ascii")
    partial.replace(path)


def _read(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except ValueError as error:
        raise InputError(f"{path} is damaged ({error}); delete it to have it made again") from error

"""Digests of what a run was given, so that it is never resumed with something else."""

import hashlib
import json
from pathlib import Path

from jaxparse.errors import InputError
from jaxparse.text.examples import Examples


class OtherRunError(InputError):
    """A checkpoint was made with other data or settings."""


def fingerprint(examples: Examples, *rest: object) -> str:
    """`rest` is anything that JSON can hold."""
    parts = [examples.texts, examples.targets.tolist(), examples.groups.tolist(), *rest]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def check_same_run(saved: str, given: str, directory: Path) -> None:
    if saved != given:
        raise OtherRunError(
            f"{directory} holds a run with other data, settings or seed; delete it or choose another folder"
        )

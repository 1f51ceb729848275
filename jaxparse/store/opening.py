"""Finding a model: the bundled one, a file, a training folder, or a URL."""

import io
import logging
import os
from pathlib import Path

from jaxparse.errors import InputError
from jaxparse.store.bundled import BUNDLED
from jaxparse.store.format import read_model
from jaxparse.store.model import Model
from jaxparse.store.remote import read_url, url_of

# An opinion run's checkpoint does not hold its grammar, so each one that was released as bundled is kept.
EARLIER_BUNDLED = tuple(BUNDLED.with_name(f"english-{number}.npz") for number in (1, 2, 3))
BUNDLED_OPINIONS = BUNDLED.with_name("opinions.npz")
BUNDLED_SYNTAX = BUNDLED.with_name("syntax.npz")
# What a training folder holds.
MODEL_FILE, CHECKPOINTS = "model.npz", "checkpoints"
# Where `train --overwrite` of version 0.2 kept the old model until the new one was written.
_SET_ASIDE = "replaced.npz"


def load_model(path: str | os.PathLike[str] | None) -> Model:
    if path is not None and (url := url_of(path)):
        return read_model(io.BytesIO(read_url(url, MODEL_FILE)), url)
    place = BUNDLED if path is None else Path(path).expanduser()
    file = place / MODEL_FILE if place.is_dir() else place
    if place.is_dir() and not file.exists():
        from jaxparse.store.checkpoints import Checkpoints

        if model := Checkpoints(place / CHECKPOINTS).model():
            logging.getLogger(__name__).warning(
                "training in %s has not finished; using its latest checkpoint (train --resume goes on)", place
            )
        # A folder of checkpoints may be given itself, as `run/checkpoints/best` is.
        if model or (CHECKPOINTS in place.parts[-2:] and (model := Checkpoints(place).model())):
            return read_model(io.BytesIO(model), place)
        if (place / _SET_ASIDE).exists():
            file = place / _SET_ASIDE
    try:
        with file.open("rb") as stream:
            return read_model(stream, file)
    except OSError as error:
        cause = f"the folder has no {MODEL_FILE}" if place.is_dir() and not file.exists() else error.strerror
        raise InputError(f"cannot open the model {str(place)!r}: {cause}") from None


def load_opinion_model(path: str | os.PathLike[str] | None) -> Model:
    model = load_model(BUNDLED_OPINIONS if path is None else path)
    if not model.opinions:
        raise InputError(f"{path} is a sentiment grammar alone, and finds no opinions; see docs/opinions.md")
    return model


def load_syntax_model(path: str | os.PathLike[str] | None) -> Model:
    model = load_model(BUNDLED_SYNTAX if path is None else path)
    if not model.syntax:
        raise InputError(f"{path} is not a dependency parser; see docs/syntax.md")
    return model

"""A training folder: the model, and the work from which an interrupted run goes on."""

import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory

import jax

from jaxparse.engines.jax.devices import is_first_host, wait_for_hosts
from jaxparse.errors import InputError
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.format import write_model
from jaxparse.store.model import Model
from jaxparse.store.opening import CHECKPOINTS, MODEL_FILE, load_model
from jaxparse.store.remote import url_of
from jaxparse.learn.runs.config import Config, with_settings
from jaxparse.learn.runs.metrics import METRICS, TENSORBOARD, clear_metrics, recording
from jaxparse.learn.runs.mirror import is_mirrored, mirrored, upload

ENCODER = "encoder"
_REPLACED = "replaced.npz"


@contextmanager
def run_folder(out: str | os.PathLike[str], everything: bool = False) -> Iterator[Path]:
    """The local folder to train in for `--out`, which may be a URL. Metrics are recorded there.

    Args:
        everything: Download all that is at the URL, and not only the parts of a single run.
    """
    parts = ["*"] if everything else [MODEL_FILE, _REPLACED, CHECKPOINTS, ENCODER, METRICS, TENSORBOARD]
    url = url_of(out)
    with mirrored(url, parts) if url else nullcontext(Path(out).expanduser()) as folder, recording(folder):
        yield folder


def kept_model(directory: Path | None, config: Config, train: Callable[[Path | None], Model]) -> Model:
    """The model that `config` has already left in the folder, or else one trained now and left there."""
    if directory is None:
        return train(None)
    if not (directory / MODEL_FILE).exists():
        return write_into(directory, train)
    return finished_model(directory, config)


def finished_model(directory: Path, config: Config) -> Model:
    """The model in the folder, which must have been trained with `config`."""
    model = load_model(directory)
    # Reading fills in the defaults of settings that are newer than the model.
    stored = with_settings(type(config)(), {"kind": Config.kind, **model.about.get("config", {})})
    if stored.kind != config.kind or stored.record() != config.record():
        how = "" if model.syntax or model.opinions else f", and pass --from {directory} to train it further"
        raise InputError(f"{directory} holds a model with other settings; choose another folder{how}")
    return model


def check_one_host(config: Config) -> None:
    if jax.process_count() > 1:
        raise InputError(f"a model of kind {config.kind!r} trains on one host, with all of its devices")


@contextmanager
def or_scratch(directory: Path | None) -> Iterator[Path]:
    """A folder for a learner that cannot do without one."""
    if directory is not None:
        yield directory
    else:
        with TemporaryDirectory(prefix="jaxparse-") as scratch:
            yield Path(scratch)


def check_folder(directory: Path, resume: bool, overwrite: bool) -> bool:
    """Refuse to lose earlier work unasked. Returns whether there is any training left to do."""
    if directory.exists() and not directory.is_dir():
        raise InputError(f"{directory} is a file; --out takes a folder")
    if overwrite:
        return True
    if (directory / MODEL_FILE).exists():
        if resume:
            return False
        raise InputError(f"{directory} holds a finished model; choose another folder, or pass --overwrite")
    if not resume and any(any((directory / part).glob("*")) for part in (CHECKPOINTS, ENCODER)):
        raise InputError(f"{directory} holds an unfinished run; pass --resume to go on, or --overwrite")
    return True


def write_into(directory: Path, train: Callable[[Path], Model], overwrite: bool = False) -> Model:
    """Train, going on from the work in the folder, and write the model.

    An earlier one is kept aside until the new one is whole.
    """
    wait_for_hosts()
    try:
        directory.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {directory}: {error.strerror}") from None
    # Each host has its own copy of a folder in a bucket.
    if overwrite and (is_first_host() or is_mirrored()):
        _clear(directory)
        upload()
    wait_for_hosts()
    with recording(directory):
        model = train(directory)
    if is_first_host():
        write_model(model, directory / MODEL_FILE)
        (directory / _REPLACED).unlink(missing_ok=True)
        upload()
    wait_for_hosts()
    return model


def _clear(directory: Path) -> None:
    """Remove what a run wrote, and nothing else that the user keeps in the folder."""
    if (directory / MODEL_FILE).exists():
        # Under its own name it would make an interrupted run look finished.
        (directory / MODEL_FILE).replace(directory / _REPLACED)
    for part in (CHECKPOINTS, f"{ENCODER}/{CHECKPOINTS}"):
        Checkpoints(directory / part).clear()
    clear_metrics(directory)
    shutil.rmtree(directory / ENCODER / "labels", ignore_errors=True)

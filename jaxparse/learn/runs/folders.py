"""A training folder: the model, and the work from which an interrupted run goes on."""

import os
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import jax

from jaxparse.engines.jax.devices import is_first_host, wait_for_hosts
from jaxparse.errors import InputError
from jaxparse.learn.runs.config import Config, with_settings
from jaxparse.learn.runs.metrics import METRICS, TENSORBOARD, clear_metrics, recording
from jaxparse.learn.runs.mirror import is_mirrored, mirrored, upload
from jaxparse.store.atomic import atomic_write
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.format import write_model
from jaxparse.store.model import Model
from jaxparse.store.opening import CHECKPOINTS, MODEL_FILE, load_model
from jaxparse.store.remote import url_of

ENCODER = "encoder"
# While this file is there, the folder's model is an earlier one, which a run has yet to replace.
_UNFINISHED = "unfinished"
# Where earlier releases kept that model.
_REPLACED = "replaced.npz"


@contextmanager
def run_folder(out: str | os.PathLike[str], everything: bool = False) -> Iterator[Path]:
    """The local folder to train in for `--out`, which may be a URL. Metrics are recorded there.

    Args:
        everything: Download all that is at the URL, and not only the parts of a single run.
    """
    if url := url_of(out):
        parts = [MODEL_FILE, _UNFINISHED, _REPLACED, CHECKPOINTS, ENCODER, METRICS, TENSORBOARD]
        place = mirrored(url, ["*"] if everything else parts)
    else:
        place = _locked(Path(out).expanduser())
    with place as folder, recording(folder):
        yield folder


@contextmanager
def _locked(directory: Path) -> Iterator[Path]:
    """The folder, which no other run may use meanwhile. The system lifts the lock however the run ends."""
    if sys.platform == "win32" or not is_first_host() or directory.is_file():
        yield directory
        return
    import fcntl

    made = [folder for folder in (directory, *directory.parents) if not os.path.lexists(folder)]
    _make(directory)
    try:
        descriptor = os.open(directory, os.O_RDONLY)
    except OSError as error:
        raise InputError(f"cannot open the folder {directory}: {error.strerror}") from None
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        raise InputError(f"another run is training in {directory}; wait, or choose another folder") from None
    except OSError:
        pass  # Some network file systems have no locks.
    try:
        yield directory
    finally:
        # A run that was refused leaves no empty folder.
        with suppress(OSError):
            for folder in made:
                folder.rmdir()
        os.close(descriptor)


def kept_model(directory: Path | None, config: Config, train: Callable[[Path | None], Model]) -> Model:
    """The model that `config` has already left in the folder, or else one trained now and left there."""
    if directory is None:
        return train(None)
    if not _is_finished(directory):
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
    if _is_finished(directory):
        if resume:
            return False
        raise InputError(f"{directory} holds a finished model; choose another folder, or pass --overwrite")
    has_work = any(any((directory / part).glob("*")) for part in (CHECKPOINTS, ENCODER))
    if not resume and (has_work or (directory / _UNFINISHED).exists()):
        raise InputError(f"{directory} holds an unfinished run; pass --resume to go on, or --overwrite")
    return True


def write_into(directory: Path, train: Callable[[Path], Model], overwrite: bool = False) -> Model:
    """Train, going on from the work in the folder, and write the model.

    An earlier model stays in its place until the new one replaces it, so the folder always opens.
    """
    wait_for_hosts()
    _make(directory)
    # Each host has its own copy of a folder in a bucket.
    if overwrite and (is_first_host() or is_mirrored()):
        _clear(directory)
        upload()
    wait_for_hosts()
    with recording(directory):
        model = train(directory)
    if is_first_host():
        write_model(model, directory / MODEL_FILE)
        for name in (_UNFINISHED, _REPLACED):
            (directory / name).unlink(missing_ok=True)
        upload()
    wait_for_hosts()
    return model


def _is_finished(directory: Path) -> bool:
    return (directory / MODEL_FILE).exists() and not (directory / _UNFINISHED).exists()


def _make(directory: Path) -> None:
    try:
        directory.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {directory}: {error.strerror}") from None


def _clear(directory: Path) -> None:
    """Remove a run's work, but not its model, nor anything that the user keeps in the folder."""
    has_model, draft = (directory / MODEL_FILE).exists(), b""
    if not has_model:
        # An unfinished run opens as its checkpoint, which is about to go.
        with suppress(InputError):
            draft = Checkpoints(directory / CHECKPOINTS).model()
    if has_model or draft:
        with atomic_write(directory / _UNFINISHED) as file:
            file.write(
                f"{MODEL_FILE} is the earlier model. `jaxparse train --resume` finishes the new one.\n"
            )
        upload()
    if draft:
        with atomic_write(directory / MODEL_FILE, "wb") as file:
            file.write(draft)
    for part in (CHECKPOINTS, f"{ENCODER}/{CHECKPOINTS}"):
        Checkpoints(directory / part).clear()
    clear_metrics(directory)
    shutil.rmtree(directory / ENCODER / "labels", ignore_errors=True)

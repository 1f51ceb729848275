"""What `train` and `eval` ask of a task."""

from collections.abc import Callable, Iterable
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple, Protocol, cast

from jaxparse.io.files.options import FileOptions
from jaxparse.learn.runs.config import Config
from jaxparse.parser import Parser
from jaxparse.text.vocabulary import Vocabulary


class Source(NamedTuple):
    """Where the data is: in a user's `file`, or without one in the config's data set under `data_dir`."""

    file: str | None
    options: FileOptions
    data_dir: Path | None
    unlabelled: str | None = None


class Trial(NamedTuple):
    """What to evaluate, and how.

    Attributes:
        model: A stored model. Without it, a file scores the bundled one, and a data set one trained now.
        on_dev: Score the development text, for choosing settings.
        quick: Skip ablations, baselines and the like.
        out: Keep each split's training here, so that an interrupted evaluation goes on where it stopped.
        load: Opens that model as a sentiment parser, with any corrections that were asked for.
        check_words: Called with a file's texts and the model's vocabulary, to warn of another language.
    """

    model: str | None
    on_dev: bool
    quick: bool
    out: Path | None
    load: Callable[[], Parser]
    check_words: Callable[[Iterable[str], Vocabulary], None]


class Commands(Protocol):
    """The functions of a task's `commands` module. `config` is of the task's own class."""

    def train(self, config: Any, source: Source, out: Path, overwrite: bool) -> list[str]:
        """Leave a model in `out`, and return some paragraphs about it."""

    def evaluate(self, config: Any, source: Source, trial: Trial) -> dict[str, Any]:
        """Figures, as JSON."""

    def describe(self, report: dict[str, Any]) -> str:
        """Those figures, for people."""


class Task(NamedTuple):
    """An entry of the registry.

    Attributes:
        kinds: The values of a config's `kind` that choose it.
        config: Its default settings.
        module: Its `Commands`, which are imported only when they run.
        used_by: The command that runs its models.
    """

    kinds: tuple[str, ...]
    config: Config
    module: str
    used_by: str
    takes_unlabelled: bool = False

    def commands(self) -> Commands:
        return cast(Commands, import_module(self.module))

"""Every task, and the config that chooses one."""

from collections.abc import Mapping
from pathlib import Path

from jaxparse.apps.names.settings import NameConfig
from jaxparse.apps.opinions.settings import OpinionConfig
from jaxparse.apps.syntax.settings import KINDS, SyntaxConfig
from jaxparse.apps.task import Task
from jaxparse.errors import one_of
from jaxparse.learn.recipes import RECIPES, SentimentConfig
from jaxparse.learn.runs.config import Config, keys, read_settings, refuse_unknown, with_settings

TASKS = {
    "sentiment": Task(
        tuple(RECIPES), SentimentConfig(), "jaxparse.apps.sentiment.commands", "parse", takes_unlabelled=True
    ),
    "opinions": Task(("opinions",), OpinionConfig(), "jaxparse.apps.opinions.commands", "opinions"),
    "syntax": Task(KINDS, SyntaxConfig(), "jaxparse.apps.syntax.commands", "syntax"),
    "names": Task(("names",), NameConfig(), "jaxparse.apps.names.commands", "names"),
}


def task_of(config: Config) -> Task:
    by_kind = {kind: task for task in TASKS.values() for kind in task.kinds}
    one_of(config, kind=tuple(by_kind))
    return by_kind[config.kind]


def every_key() -> list[str]:
    return list(dict.fromkeys(key for task in TASKS.values() for key in keys(task.config)))


def default_start(name: str | Path | None, changes: Mapping[str, object]) -> str:
    """What training on a user's labels starts from, unless it is told: the value of `adapt.start`.

    A config, or a setting that only training from nothing reads, asks for training from nothing.
    """
    sections = {key.partition(".")[0] for key in read_settings(None, changes)}
    adapting = {"seed", "language", "adapt", "neutral", "stars", "encoder"}
    return "auto" if name is None and sections <= adapting else "none"


def load_config(name: str | Path | None = None, changes: Mapping[str, object] | None = None) -> Config:
    """A config file, a packaged config by name or else the defaults, with `changes` by dotted key."""
    values = read_settings(name, changes or {})
    refuse_unknown(values, every_key())
    # Another task's sections are checked and then left out, so that one file can serve several kinds.
    for task in TASKS.values():
        with_settings(task.config, values)
    return with_settings(task_of(with_settings(Config(), values)).config, values)

"""Modules that have moved, found under their old names for the programs and pickles of earlier releases."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# An old name, and the module that now has its contents. A package's submodules move with it.
MOVED = {
    "datasets": "evaluate.datasets",
    "encoder": "neural.encoder",
    "encoder.extra": "extras",
    "encoder.settings": "learn.encoder_settings",
    "engines.jax.nodes": "engines.nodes",
    "engines.neural": "neural",
    "engines.neural.settings": "learn.encoder_settings",
    "files": "io.files",
    "files.annotated": "evaluate.datasets.annotated",
    "files.annotations": "evaluate.datasets.annotations",
    "files.conllu": "evaluate.datasets.conllu",
    "files.encoding": "text.encoding",
    "files.examples": "text.examples",
    "files.messages": "text.messages",
    "files.streams": "text.streams",
    "frames": "engines.frames",
    "reports": "io.reports",
    "reports.opinion_page": "apps.opinions.page",
    "reports.opinions": "apps.opinions.tables",
    "serve": "apps.serve",
    "tasks": "apps",
    "tasks.opinions.metrics": "evaluate.measures.spans",
    "tasks.opinions.tagging": "neural.tagging",
    "tasks.sentiment": "learn",
    "tasks.sentiment.commands": "apps.sentiment.commands",
    "tasks.sentiment.experiments": "apps.sentiment.experiments",
    "tasks.sentiment.fitting": "learn",
    "tasks.sentiment.labels.teacher": "neural.teacher",
    "tasks.sentiment.languages": "languages",
    "tasks.sentiment.measures": "evaluate.measures",
    "tasks.sentiment.neural": "neural",
    "tasks.sentiment.report": "apps.sentiment.report",
    "tasks.sentiment.starts.counted.assembly": "learn.starts.counted.start",
    "tasks.sentiment.starts.counted.evidence": "learn.starts.counted.counts",
    "tasks.sentiment.starts.counted.loss": "learn.chart_loss",
    "tasks.sentiment.starts.given.loss": "learn.tree_loss",
    "tasks.sentiment.starts.given.rules": "languages.rules",
    "tasks.syntax.network": "neural.units.network",
    "tasks.syntax.reading": "neural.units.reading",
    "tasks.syntax.words": "neural.units.words",
    "topics": "apps.topics",
    "training": "learn.runs",
    "training.finetuning": "neural.finetuning",
    "training.loop": "learn.runs.epochs",
}


def present_name(module: str) -> str | None:
    """Where a module has gone, or None if it has not moved.

    >>> present_name("jaxparse.tasks.opinions.finder")
    'jaxparse.apps.opinions.finder'
    """
    package, *parts = module.split(".")
    if package != "jaxparse":
        return None
    for length in range(len(parts), 0, -1):
        if new := MOVED.get(".".join(parts[:length])):
            return ".".join([package, new, *parts[length:]])
    return None


class MovedModules:
    """An import hook that makes an old name an alias of the present module, so that no class exists twice."""

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(name, self) if present_name(name) else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(str(present_name(module.__name__)))

"""The parser that `load(language="auto")` gives."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, NoReturn

from jaxparse.engines.choice import engine_for
from jaxparse.engines.engine import Engine
from jaxparse.engines.mixed import MixedEngine
from jaxparse.errors import InputError
from jaxparse.grammar.grammar import Grammar
from jaxparse.parser import Parser
from jaxparse.store.model import Model
from jaxparse.text.detection import LanguageDetector
from jaxparse.text.inputs import as_texts


class MixedParser(Parser):
    """Parses each text with the model of its language. Records and tables gain `language`.

    A text in none of the languages is neutral, and its `language` is None.

    Args:
        models: By language code. `model` is the first of them.
    """

    def __init__(self, models: Mapping[str, Model], engine: str = "auto", threads: int | None = None) -> None:
        super().__init__(next(iter(models.values())), engine, threads)
        self.models = dict(models)
        self._detector = LanguageDetector({code: x.grammar.vocabulary for code, x in models.items()})
        self._engine = self._mixed(self.engine)

    def __reduce__(self) -> tuple[Any, ...]:
        parsers = {code: Parser(model, self._wanted) for code, model in self.models.items()}
        return _unpickled, (parsers, self._wanted, self._threads)

    def more_columns(self, texts: Iterable[str]) -> dict[str, Any]:
        return {"language": self._detector.detect(as_texts(texts))}

    def edited(self, change: Callable[[Grammar], Grammar], threads: int | None = None) -> "MixedParser":
        models = {code: replace(model, grammar=change(model.grammar)) for code, model in self.models.items()}
        return MixedParser(models, self._wanted, threads or self._threads)

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise InputError('this needs a single model; load one language, and not "auto"')

    save = encode = with_weights = _refuse
    _tensors = property(_refuse)  # type: ignore[assignment]

    @cached_property
    def _jax(self) -> Engine:
        return self._mixed("jax")

    def _mixed(self, name: str) -> Engine:
        grammar, empty = self.model.grammar, Grammar.empty()
        empty = replace(empty, subjectivity=empty.logits, decoding=grammar.decoding, banded=grammar.banded)
        models = [*self.models.items(), (None, Model(empty))]
        engines = {code: engine_for(model, name, self._threads) for code, model in models}
        return MixedEngine(engines, self._detector.detect, grammar.band)


def _unpickled(parsers: Mapping[str, Parser], engine: str, threads: int | None) -> MixedParser:
    """Pickles name this function."""
    return MixedParser({code: parser.model for code, parser in parsers.items()}, engine, threads)

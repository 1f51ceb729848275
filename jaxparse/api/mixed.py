"""The parser that `load(language="auto")` gives."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NoReturn, TypeVar

from jaxparse.engines.choice import check_threads, engine_name
from jaxparse.engines.mixed import MixedEngine, UnreadEngine, places_by_language
from jaxparse.errors import InputError
from jaxparse.grammar.grammar import Grammar
from jaxparse.parser import Parser
from jaxparse.store.model import Model
from jaxparse.text.detection import LanguageDetector
from jaxparse.text.inputs import as_texts, is_one_text

Value = TypeVar("Value")


class ByLanguage(Mapping[str, Value]):
    """From each of `codes` to `make(code)`, which is called when that code is first looked up."""

    def __init__(self, codes: Iterable[str], make: Callable[[str], Value]) -> None:
        self._codes, self._make, self._made = list(codes), make, dict[str, Value]()

    def __getitem__(self, code: str) -> Value:
        if code not in self._codes:
            raise KeyError(code)
        if code not in self._made:
            self._made[code] = self._make(code)
        return self._made[code]

    def __contains__(self, code: object) -> bool:
        return code in self._codes

    def __iter__(self) -> Iterator[str]:
        return iter(self._codes)

    def __len__(self) -> int:
        return len(self._codes)


class MixedParser(Parser):
    """Parses each text with the model of its language. Records and tables gain `language`.

    A text in none of the languages is neutral, its `language` is None, and its reason says that it was not
    read. A language's engine is built when its first text comes.

    Args:
        models: By language code. `model` is the first of them. A `ByLanguage` opens each as late.
    """

    def __init__(self, models: Mapping[str, Model], engine: str = "auto", threads: int | None = None) -> None:
        check_threads(threads)
        first = next(iter(models.values()))
        self._wanted, self._name = engine, engine_name(first, engine)
        self._detector = LanguageDetector(models)
        self._use(models, threads)

    def _use(self, models: Mapping[str, Model], threads: int | None) -> None:
        wanted = self._wanted
        parsers = ByLanguage(models, lambda code: Parser(models[code], wanted, threads))
        self.models, self._threads, self._parsers = models, threads, parsers
        self._engine = MixedEngine(lambda code: parsers[code]._engine, self._detector.detect)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (dict(self._parsers), self._wanted, self._threads)

    @property
    def model(self) -> Model:  # type: ignore[override]
        return next(iter(self.models.values()))

    def more_columns(self, texts: Iterable[str]) -> dict[str, Any]:
        return {"language": self._detector.detect(as_texts(texts))}

    def parse(self, texts: Any, top_k: int = 1) -> Any:
        """As `Parser.parse`. A `Parse` comes from its own parser, so its tree needs no detection."""
        listed = as_texts(texts)
        parses: list[Any] = [None] * len(listed)
        for code, places in (places_by_language(self._detector.detect(listed)) or {None: []}).items():
            parser = self._parsers[code] if code else Parser(Grammar.empty(), UnreadEngine())
            for place, parse in zip(places, parser.parse([listed[at] for at in places], top_k), strict=True):
                vars(parse)["language"], parses[place] = code, parse
        return parses[0] if is_one_text(texts) else parses

    def edited(self, change: Callable[[Grammar], Grammar], threads: int | None = None) -> "MixedParser":
        """As `Parser.edited`. `change` is applied to a language's grammar when its first text comes."""
        models, edited = self.models, MixedParser.__new__(MixedParser)
        vars(edited).update(vars(self))
        changed = ByLanguage(models, lambda code: replace(models[code], grammar=change(models[code].grammar)))
        edited._use(changed, threads or self._threads)
        return edited

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise InputError('this needs a single model; load one language, and not "auto"')

    save = encode = decode = width_for = with_weights = with_rules = _refuse
    _tensors = property(_refuse)  # type: ignore[assignment]


def _unpickled(parsers: Mapping[str, Parser], engine: str, threads: int | None) -> MixedParser:
    """Pickles name this function."""
    return MixedParser({code: parser.model for code, parser in parsers.items()}, engine, threads)

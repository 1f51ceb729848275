"""The parser that `load(quality="balanced")` gives."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NoReturn

import numpy as np

from jaxparse.engines.mixed import MixedEngine, places_by_language
from jaxparse.errors import InputError
from jaxparse.grammar.grammar import Grammar
from jaxparse.parser import Parser
from jaxparse.store.model import Model
from jaxparse.text.inputs import as_texts, is_one_text
from jaxparse.trees.verdict import class_logits

# The grammar is unsure of a text whose likeliest class has less than this probability.
UNSURE_BELOW = 0.65


class BalancedParser(Parser):
    """Parses every text with `fast`, and again with `best` where that is unsure.

    Records and tables gain `quality`, which says which of the two answered. `model` is that of `fast`.
    """

    def __init__(self, fast: Parser, best: Parser) -> None:
        self.fast, self.best = fast, best
        self._wanted, self._name, self._threads = fast._wanted, best.engine, fast._threads
        self._engine = MixedEngine(lambda name: getattr(self, name)._engine, self.route)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.fast, self.best)

    @property
    def model(self) -> Model:  # type: ignore[override]
        return self.fast.model

    @property
    def models(self) -> Mapping[str, Model]:
        """Those of `fast` by language. Like `fast`, it has this only if it reads several languages."""
        return self.fast.models  # type: ignore[attr-defined]

    def route(self, texts: Sequence[str]) -> list[str]:
        """For each text, `fast` or `best`."""
        logits, subjectivities = self.fast._engine.verdicts(texts)
        odds = np.exp(class_logits(logits, subjectivities))
        is_unsure = odds.max(axis=1) < UNSURE_BELOW * odds.sum(axis=1)
        return np.where(is_unsure, "best", "fast").tolist()

    def more_columns(self, texts: Iterable[str]) -> dict[str, Any]:
        listed = as_texts(texts)
        return {**self.fast.more_columns(listed), "quality": self.route(listed)}

    def parse(self, texts: Any, top_k: int = 1) -> Any:
        """As `Parser.parse`."""
        listed = as_texts(texts)
        parses: list[Any] = [None] * len(listed)
        for name, places in (places_by_language(self.route(listed)) or {"fast": []}).items():
            own = getattr(self, str(name)).parse([listed[at] for at in places], top_k)
            for place, parse in zip(places, own, strict=True):
                vars(parse)["quality"], parses[place] = name, parse
        return parses[0] if is_one_text(texts) else parses

    def edited(self, change: Callable[[Grammar], Grammar], threads: int | None = None) -> "BalancedParser":
        """As `Parser.edited`, for both models."""
        return BalancedParser(self.fast.edited(change, threads), self.best.edited(change, threads))

    def with_rules(self, rules: Mapping[str, str]) -> "BalancedParser":
        """As `Parser.with_rules`, for both models."""
        return BalancedParser(self.fast.with_rules(rules), self.best.with_rules(rules))

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise InputError('this needs a single model; load the quality "fast" or "best", and not "balanced"')

    save = encode = decode = width_for = with_weights = _refuse
    _tensors = property(_refuse)  # type: ignore[assignment]

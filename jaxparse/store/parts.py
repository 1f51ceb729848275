"""How each part of a model is stored: as JSON fields and named arrays, under a version of its own."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np

from jaxparse.grammar.grammar import Decoding, Grammar
from jaxparse.grammar.rules import Pattern, Rule
from jaxparse.grammar.trie import Trie
from jaxparse.text.vocabulary import Vocabulary

# The grammar's fields that have a value for each node of its trie.
_NODE_VALUES = ("is_entry", "logits", "scores")


class Stored(NamedTuple):
    fields: dict[str, Any]
    arrays: Mapping[str, np.ndarray]


class Part(NamedTuple):
    """`read` knows only the latest version. `migrations[0]` turns version 1 into 2, and so on."""

    write: Callable[[Any], Stored]
    read: Callable[[Stored], Any]
    migrations: tuple[Callable[[Stored], Stored], ...] = ()

    @property
    def version(self) -> int:
        return len(self.migrations) + 1


def _write_grammar(grammar: Grammar) -> Stored:
    fields = {
        "vocabulary": grammar.vocabulary.entries,
        "rules": [asdict(rule) for rule in grammar.rules],
        "scopes": list(grammar.scopes.items()),
        "decoding": asdict(grammar.decoding),
        "overridden": sorted(grammar.overridden),
    }
    values = {name: getattr(grammar, name) for name in _NODE_VALUES}
    return Stored(fields, {"parents": grammar.trie.parents, "lasts": grammar.trie.lasts, **values})


def _read_grammar(stored: Stored) -> Grammar:
    def pattern(parts: list[list[str]]) -> Pattern:
        return Pattern(*map(tuple, parts))

    fields, arrays = stored
    trie, values = Trie(arrays["parents"], arrays["lasts"]), {name: arrays[name] for name in _NODE_VALUES}
    if any(array.shape != (len(trie),) for array in (trie.lasts, *values.values())):
        raise ValueError("its arrays differ in length")
    if (trie.parents < 0).any() or (trie.parents[1:] >= np.arange(1, len(trie))).any() or trie.parents[0]:
        raise ValueError("its dictionary is not a trie")
    return Grammar(
        Vocabulary(fields["vocabulary"]),
        trie,
        rules=tuple(
            Rule(**{**rule, "pattern": pattern(rule["pattern"]), "coefficients": tuple(rule["coefficients"])})
            for rule in fields["rules"]
        ),
        scopes={pattern(parts): tuple(weights) for parts, weights in fields["scopes"]},
        decoding=Decoding(**fields["decoding"]),
        overridden=frozenset(fields["overridden"]),
        **values,
    )


# A network stays as its arrays until it is used, so that opening a model needs NumPy alone.
_ARRAYS = Part(lambda arrays: Stored({}, arrays), lambda stored: stored.arrays)

PARTS = {"grammar": Part(_write_grammar, _read_grammar), "network": _ARRAYS, "opinions": _ARRAYS}

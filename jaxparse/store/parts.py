"""How each part of a model is stored: as JSON fields and named arrays, under a version of its own."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np

from jaxparse.grammar.grammar import Decoding, Grammar
from jaxparse.grammar.rules import Pattern, Rule
from jaxparse.grammar.trie import Trie
from jaxparse.grammar.vectors import WIDTH, PhraseVectors
from jaxparse.text.language import DEFAULT_LANGUAGE, Language
from jaxparse.text.vocabulary import Vocabulary
from jaxparse.trees.verdict import SentenceWeights

# The grammar's fields that have a value for each node of its trie.
_NODE_VALUES = ("is_entry", "logits", "scores")
# Its arrays that may be absent.
_OPTIONAL = ("subjectivity", "denials", "boundaries")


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
    fields: dict[str, Any] = {
        "vocabulary": grammar.vocabulary.entries,
        "language": grammar.vocabulary.language.to_dict(),
        "spellings": grammar.vocabulary.spellings,
        "rules": [asdict(rule) for rule in grammar.rules],
        "scopes": list(grammar.scopes.items()),
        "decoding": asdict(grammar.decoding),
        "overridden": sorted(grammar.overridden),
        "sentences": grammar.sentences,
        "banded": grammar.banded,
    }
    values = {name: x for name in (*_NODE_VALUES, *_OPTIONAL) if (x := getattr(grammar, name)) is not None}
    if grammar.phrases:
        values["vectors"], values["phrase_output"], fields["phrase_threshold"] = grammar.phrases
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
    vocabulary = Vocabulary(fields["vocabulary"], Language.of(fields["language"]), fields["spellings"])
    for name, shape in zip(_OPTIONAL, [(len(trie),), (len(vocabulary),), (len(vocabulary), 2)], strict=True):
        if name in arrays:
            values[name] = arrays[name]
            if values[name].shape != shape:
                raise ValueError("its arrays differ in length")
    rules = tuple(
        Rule(
            **{
                **rule,
                "pattern": pattern(rule["pattern"]),
                **{name: tuple(rule[name]) for name in ("coefficients", "subjectivity")},
            }
        )
        for rule in fields["rules"]
    )
    if any(len(rule.subjectivity) != (2 + len(rule.slots)) * ("subjectivity" in arrays) for rule in rules):
        raise ValueError("its rules and its dictionary differ in their classes")
    return Grammar(
        vocabulary,
        trie,
        rules=rules,
        sentences=fields["sentences"] and SentenceWeights(*map(float, fields["sentences"])),
        banded=fields["banded"],
        phrases=_read_phrases(stored, len(vocabulary)),
        scopes={pattern(parts): tuple(weights) for parts, weights in fields["scopes"]},
        decoding=Decoding(**fields["decoding"]),
        overridden=frozenset(fields["overridden"]),
        **values,
    )


def _read_phrases(stored: Stored, words: int) -> PhraseVectors | None:
    if "vectors" not in stored.arrays:
        return None
    vectors, output = stored.arrays["vectors"], stored.arrays["phrase_output"]
    if (vectors.shape[1:], output.shape) != ((3, WIDTH), (WIDTH, 2)) or not 0 < len(vectors) <= words:
        raise ValueError("its word vectors have the wrong shape")
    return PhraseVectors(vectors, output, float(stored.fields["phrase_threshold"]))


def _with_two_classes(stored: Stored) -> Stored:
    """Version 1 of the grammar knew neither subjectivity nor the weights of sentences."""
    rules = [{**rule, "subjectivity": ()} for rule in stored.fields["rules"]]
    return Stored({**stored.fields, "rules": rules, "sentences": None, "banded": False}, stored.arrays)


def _with_default_language(stored: Stored) -> Stored:
    """Version 2 of the grammar stored no language, and corrected no spelling."""
    return Stored({**stored.fields, "language": DEFAULT_LANGUAGE.to_dict(), "spellings": []}, stored.arrays)


# A network stays as its arrays until it is used, so that opening a model needs NumPy alone.
_ARRAYS = Part(lambda arrays: Stored({}, arrays), lambda stored: stored.arrays)

PARTS = {
    "grammar": Part(_write_grammar, _read_grammar, (_with_two_classes, _with_default_language)),
    # Version 2 may hold a network of `--quality best`. Those of version 1 are read as they are.
    "network": _ARRAYS._replace(migrations=(lambda stored: stored,)),
    "opinions": _ARRAYS,
    "syntax": _ARRAYS,
    "stars": _ARRAYS,
    "names": _ARRAYS,
}

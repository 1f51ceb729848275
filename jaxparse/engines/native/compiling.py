"""Handing a grammar to the C++ code, which checks every index and weight as it takes them."""

from typing import Any

import numpy as np

from jaxparse.engines.native import _core  # type: ignore[attr-defined]
from jaxparse.engines.native.language import language_tables
from jaxparse.errors import InputError
from jaxparse.grammar import scopes
from jaxparse.grammar.grammar import Grammar
from jaxparse.trees.clauses import clause_words


def native_grammar(grammar: Grammar) -> Any:
    try:
        return _hand_over(grammar)
    except ValueError as error:
        raise InputError(f"the model is damaged: {error}") from error
    except (TypeError, LookupError) as error:
        # The binding's own message would list every argument.
        raise InputError("the model is damaged: a rule or a setting is malformed") from error


def _hand_over(grammar: Grammar) -> Any:
    trie, numbers, decoding = grammar.trie, grammar.vocabulary.numbers, grammar.decoding
    words = "\n".join([*grammar.vocabulary.entries, ""]).encode("utf-8", "replace")
    native = _core.Grammar(
        words, language_tables(grammar.vocabulary), *_flat(np.int32, trie.parents, trie.lasts)
    )
    native.set_fragments(
        *_flat(np.uint8, grammar.is_entry),
        *_flat(np.float32, grammar.logits, grammar.scores, grammar.subjectivity),
        list(grammar.overridden),
    )
    native.set_words(
        *_flat(np.uint8, *_word_classes(grammar)), *_flat(np.float32, grammar.denials, grammar.boundaries)
    )
    if phrases := grammar.phrases:
        native.set_phrases(
            *_flat(np.int8, phrases.vectors), *_flat(np.int16, phrases.output), phrases.threshold
        )
    native.set_clause_words(list(clause_words().items()))
    for pattern in grammar.patterns:
        native.add_pattern(
            [[numbers[word] for word in part] for part in pattern], grammar.scopes.get(pattern, ())
        )
    for rule, place in zip(grammar.rules, grammar.rule_places, strict=True):
        native.add_rule(
            *place, rule.kind, rule.coefficients, rule.score, rule.subjectivity, bool(rule.denies)
        )
    native.set_decoding(bool(decoding.linear), decoding.slot_threshold, decoding.max_sites, grammar.sentences)
    return native


def _word_classes(grammar: Grammar) -> tuple[np.ndarray, np.ndarray]:
    """Each word's class for the scope features, and whether an open slot may begin after it."""
    kinds, open_slots = scopes.token_classes(grammar.vocabulary), grammar.decoding.open_slots
    return kinds, (open_slots == "anywhere") | (open_slots == "clause") & (kinds == scopes.MARK)


def _flat(dtype: type, *arrays: np.ndarray | None) -> list[np.ndarray]:
    """An absent array is an empty one."""
    return [np.ascontiguousarray(() if array is None else array, dtype).ravel() for array in arrays]

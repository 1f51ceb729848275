"""Grammars with a user's own words and rules. A rule takes its numbers from the operators of its kind."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real

import numpy as np

from jaxparse.errors import InputError
from jaxparse.grammar.editing import MAX_OVERRIDE_LENGTH, with_overrides, with_words
from jaxparse.grammar.grammar import Decoding, Grammar, numbered
from jaxparse.grammar.rules import Pattern, Rule
from jaxparse.languages import read_language
from jaxparse.languages.operators import Family, read_families
from jaxparse.languages.rules import ListedSyntax, rules_of, scopes_of
from jaxparse.languages.written import expand
from jaxparse.text.language import Language
from jaxparse.text.markers import TOKENS
from jaxparse.text.tokens import words
from jaxparse.text.vocabulary import Vocabulary

# For each kind, the English operators that a new rule acts like.
MODELS = {
    "negation": ("never X", "neither X nor X"),
    "strengthen": ("very X",),
    "weaken": ("slightly X",),
    "excess": ("too X",),
    "contrast": ("X but X", "although X , X"),
    "comparison": ("than X",),
    "unreal": ("would have X", "X at first"),
    "quotation": ("so called X", 'says " X "'),
    "question": ("X ?",),
    "heading": ("<pro> X",),
}
# Made-up words to fill a rule's slots with, when trying whether it can fire.
_FILLERS = {"xpraise": 0.95, "xblame": 0.05}
_SUREST = 1e-4
# A listed phrase outranks any rule over the same words: "not bad" is looked up, and not derived.
_PHRASE_SCORE = 50.0


def grammar_of(phrases: Mapping[str, float], code: str) -> Grammar:
    """A grammar of two classes with no rules, from each phrase's probability of being positive."""
    language, logits = read_language(code), dict[tuple[str, ...], float]()
    for phrase, p_positive in phrases.items():
        tokens = tuple(words(str(phrase), language=language))
        if not 1 <= len(tokens) <= MAX_OVERRIDE_LENGTH:
            raise InputError(f"the phrase {phrase!r} must have 1 to {MAX_OVERRIDE_LENGTH} tokens")
        if not (isinstance(p_positive, Real) and 0 <= p_positive <= 1):
            raise InputError(f"the phrase {phrase!r} needs a probability from 0 to 1, not {p_positive!r}")
        p_positive = min(max(p_positive, _SUREST), 1 - _SUREST)
        logits[tokens] = math.log(p_positive / (1 - p_positive))
    # Where a scope ends depends on marks and conjunctions, so the grammar must know them.
    structure = sorted(language.clause_marks | language.connectives | language.punctuation)
    vocabulary = Vocabulary([*itertools.chain(*logits), *structure, *TOKENS], language)
    return Grammar.of(
        vocabulary,
        numbered(vocabulary, logits),
        np.array(list(logits.values())),
        scores=np.array([_PHRASE_SCORE * (len(tokens) - 1) ** 2 for tokens in logits]),
        decoding=Decoding(open_slots="clause"),
    )


def families_of(rules: Mapping[str, str], language: Language) -> dict[str, Family]:
    """For each form, its patterns with the ranges and the scope that are usual for its kind."""
    if not isinstance(rules, Mapping):
        raise InputError('rules must map forms to kinds, as {"not X": "negation"} does')
    families, forms = dict[str, Family](), dict[Pattern, str]()
    for form, kind in rules.items():
        for spelling in expand(str(form)):
            pattern = _pattern_of(spelling, language)
            if (rival := forms.setdefault(pattern, spelling)) in families and families[rival].kind != kind:
                raise InputError(f"the rule {spelling!r} can never fire: {rival!r} has the same words")
            families[spelling] = _usual_family(kind, pattern, spelling)._replace(patterns=[pattern])
    return families


def with_families(grammar: Grammar, families: list[Family]) -> Grammar:
    """The grammar with the families' rules, in place of any that it has for the same patterns."""
    if not grammar.decoding.linear:
        raise InputError("this model's rules read probabilities, as the paper's do, so it takes no others")
    patterns = [pattern for family in families for pattern in family.patterns]
    grammar = with_words(grammar, [word for pattern in patterns for part in pattern for word in part])
    kept = [rule for rule in grammar.rules if rule.pattern not in patterns]
    has_three_classes = grammar.subjectivity is not None
    added = [
        _fitted(rule, grammar) for rule in rules_of(families) if has_three_classes or "E" not in rule.slots
    ]
    scopes, _ = scopes_of(families, ListedSyntax("en"), [""])
    entries = np.flatnonzero(grammar.is_entry)
    return replace(grammar, scopes={**grammar.scopes, **scopes}).with_entries(
        grammar.vocabulary, grammar.trie.sequences[entries], grammar.entry_values[entries], kept + added
    )


def with_fillers(grammar: Grammar) -> Grammar:
    """The grammar that can read `trial_texts`."""
    return with_overrides(grammar, _FILLERS)


def trial_texts(form: str) -> list[str]:
    """The form with praise or blame in each of its slots."""
    choices = [list(_FILLERS) if part == "X" else [part] for part in form.split()]
    return [" ".join(chosen) for chosen in itertools.product(*choices)]


def _pattern_of(form: str, language: Language) -> Pattern:
    parts: list[list[str]] = [[]]
    for chunk in form.split():
        if chunk == "X":
            parts.append([])
        else:
            parts[-1] += [chunk] if chunk in TOKENS else words(chunk, language=language)
    if len(parts) not in (2, 3):
        raise InputError(f"the rule {form!r} must have one or two slots, each written as a capital X")
    if not any(parts) or (len(parts) == 3 and not parts[1]):
        raise InputError(f"the rule {form!r} can never fire: it needs a word beside its slot, or between two")
    prefix, *middle, suffix = map(tuple, parts)
    return Pattern(prefix, middle[0] if middle else (), suffix)


def _usual_family(kind: str, pattern: Pattern, form: str) -> Family:
    """The family of the kind's first model that has the pattern's shape, or else its number of slots."""
    if not isinstance(kind, str) or kind not in MODELS:
        raise InputError(f"the rule {form!r} has the kind {kind!r}; choose from {', '.join(MODELS)}")
    models = [_pattern_of(model, read_language("en")) for model in MODELS[kind]]
    same_shape = [x for x in models if list(map(bool, x)) == list(map(bool, pattern))]
    same_slots = [x for x in models if bool(x.middle) == bool(pattern.middle)]
    if not same_slots:
        needed = "one slot" if pattern.middle else "two slots"
        raise InputError(f"the rule {form!r} can never fire: a rule of the kind {kind!r} has {needed}")
    model = (same_shape or same_slots)[0]
    return next(x for x in read_families("en") if x.kind == kind and model in x.patterns)


def _fitted(rule: Rule, grammar: Grammar) -> Rule:
    """The rule without the numbers that the grammar has no use for."""
    subjectivity = () if grammar.subjectivity is None else rule.subjectivity
    return replace(rule, subjectivity=subjectivity, denies=rule.denies and grammar.denials is not None)

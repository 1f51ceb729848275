"""A language's operators: the words that act on a phrase's polarity, read from its `operators.toml`."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from jaxparse.grammar.rules import Pattern
from jaxparse.languages import read_language, read_table
from jaxparse.languages.written import expand
from jaxparse.text.markers import TOKENS
from jaxparse.text.tokens import words


class Family(NamedTuple):
    """Patterns that share their kind, their ranges and the way in which their scope ends.

    Attributes:
        scope: The class of phrase in the last slot. A `sentence` runs to the end.
        ranges: By the slots' labels, the bounds of the constant and of each slot's multiple.
        rank: What the ranker adds for a use. Of two rules that want the same words, the higher has them.
        denies: Whether the first word of the slot has a say: "did not work" against "did not ask".
        subjectivity: The bounds of the constant in the rule's subjectivity.
    """

    kind: str
    patterns: list[Pattern]
    scope: str
    ranges: Mapping[str, Sequence[Sequence[float]]]
    rank: float
    denies: bool = False
    subjectivity: Sequence[float] = (-2.0, 2.0)


@cache
def read_families(code: str) -> list[Family]:
    """In a family's `forms`, `X` is a slot and `(a/b)` is a choice. Its `ranges` may name a shared table."""
    own, shared, families = read_table(code, "operators"), read_table("", "operators"), []
    for family in map(dict, own["family"] + shared["family"]):
        forms = [form for listed in family.pop("forms") for form in expand(listed)]
        parts = [[tokens_of(part, code) for part in f" {form} ".split(" X ")] for form in forms]
        patterns = [Pattern(*part) if len(part) == 3 else Pattern(part[0], (), part[1]) for part in parts]
        # Two spellings may be read as the same tokens.
        patterns = list(dict.fromkeys(patterns))
        if isinstance(family["ranges"], str):
            family["ranges"] = (shared["ranges"] | own.get("ranges", {}))[family["ranges"]]
        families.append(Family(patterns=patterns, **family))
    return families


def tokens_of(phrase: str, code: str) -> tuple[str, ...]:
    """The tokens of a phrase in a data file, where a marker such as `<con>` is spelt out."""
    language = read_language(code)
    parts = ([part] if part in TOKENS else words(part, language=language) for part in phrase.split())
    return tuple(token for part in parts for token in part)

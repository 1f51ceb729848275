"""What one side of a translation says: its sentiment units and its negations, read from its tree."""

from itertools import groupby
from typing import NamedTuple

from jaxparse.languages import word_list
from jaxparse.text.language import Language
from jaxparse.text.tokens import Token, tokenize
from jaxparse.trees.drivers import Driver, drivers_of
from jaxparse.trees.nodes import Verdict


class Negation(NamedTuple):
    """A negated clause. The negators of one clause count once, as French "ne … pas" must.

    Attributes:
        phrase: The first negator with the words that follow it.
        in_unit: Whether it is inside a sentiment unit.
        reverses: Whether it reverses an opinion, as in "not good", for which one word might do.
        is_certain: False if the negator is part of a neutral idiom or word, or is a word such as "without".
            A right translation need not have a negation there.
    """

    phrase: str
    in_unit: bool
    reverses: bool
    is_certain: bool


class Side(NamedTuple):
    """A parsed text. A sentiment *unit* is a phrase that drives its verdict, with its rule words."""

    verdict: Verdict
    words: int
    units: list[Driver]
    negations: list[Negation]


# The tokens of a negation's phrase.
_SHOWN = 4


def read_side(verdict: Verdict, language: Language) -> Side:
    """`language` is that of the model that gave `verdict`."""
    text, units = verdict.text, drivers_of(verdict)
    tokens, negations = tokenize(text, language), []
    nodes = list(verdict.tree.walk())
    neutral_leaves = [(x.start, x.end) for x in nodes if not x.children and not x.logit]
    # Idioms such as "no funciona", and rules that reverse an opinion and not a plain fact.
    reversals = [
        (x.start, x.end)
        for x in nodes
        if (not x.children and x.label != "neutral")
        or (x.kind == "negation" and any(slot.label != "neutral" for slot in x.children))
    ]
    certain = word_list(language.code, "clause_negators") or language.negators
    negators = certain | language.negators | word_list(language.code, "reversers")
    breaks = (language.clause_marks | language.connectives) - negators

    def is_alone(token: Token) -> bool:
        return not any(a <= token.start < b and b - a > token.end - token.start for a, b in neutral_leaves)

    for _, group in groupby(tokens, lambda token: token.text in breaks):
        clause = list(group)
        if places := [at for at, token in enumerate(clause) if token.text in negators]:
            sure = [at for at in places if clause[at].text in certain and is_alone(clause[at])]
            shown = clause[(sure or places)[0] :][:_SHOWN]
            in_unit = any(unit.start <= clause[at].start < unit.end for unit in units for at in places)
            reverses = any(start <= shown[0].start < end for start, end in reversals)
            negations.append(Negation(text[shown[0].start : shown[-1].end], in_unit, reverses, bool(sure)))
    return Side(verdict, sum(token.text[:1].isalnum() for token in tokens), units, negations)

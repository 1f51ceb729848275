"""What a trained grammar's rules do on the training text: their support, kind and an example."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from jaxtyping import Float, Int

from jaxparse.chart.derivations import LEAF, Trees, Units
from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.rules import Rule
from jaxparse.text.pieces import Pieces


@dataclass
class _Uses:
    count: int = 0
    gain: float = 0.0
    fillers: Counter[tuple[int, ...]] = field(default_factory=Counter)


def describe_rules(
    grammar: Grammar,
    pieces: Pieces,
    parsed: Iterable[tuple[Int[np.ndarray, " batch"], Trees]],
    rename: bool,
) -> tuple[Rule, ...]:
    """The rules with what the best trees show of them, the most used first.

    Args:
        rename: Let the uses say whether a rule strengthens or weakens. Training may have changed that.
    """
    uses: defaultdict[tuple[int, int], _Uses] = defaultdict(_Uses)
    word_logits = grammar.logits[pieces.tokens]
    for chosen, trees in parsed:
        units = Units(*(values[:, 0] for values in trees.units))
        at = np.nonzero((units.site != LEAF) & (units.end > 0))
        rows: list[Any] = list(map(Units._make, zip(*(column[at].tolist() for column in units), strict=True)))
        for origin, unit in zip(pieces.starts[chosen[at[0]]].tolist(), rows, strict=True):
            pattern = grammar.patterns[unit.pattern]
            slots = [(unit.last_start, unit.end - len(pattern.suffix), unit.last)]
            if pattern.middle:
                slots.insert(
                    0, (unit.start + len(pattern.prefix), unit.last_start - len(pattern.middle), unit.first)
                )
            heads = [origin + i + _strongest(word_logits[origin + i : origin + j], x) for i, j, x in slots]
            own = uses[unit.pattern, unit.variant]
            own.count += 1
            # Weak fillers are many, but the rule is known by what it does to strong ones.
            own.gain += abs(unit.last) * (abs(unit.logit) - abs(unit.last))
            strength = min(
                word_logits[head] * np.sign(x) for head, (_, _, x) in zip(heads, slots, strict=True)
            )
            own.fillers[tuple(pieces.tokens[heads].tolist())] += strength

    rules = []
    for rule, place in zip(grammar.rules, grammar.rule_places, strict=True):
        own, kind, example = uses[place], rule.kind, ""
        if own.count:
            [(fillers, _)] = own.fillers.most_common(1)
            example = rule.pattern.spell([grammar.vocabulary.entries[word] for word in fillers])
            if rename and kind in ("strengthen", "weaken"):
                kind = "strengthen" if own.gain > 0 else "weaken"
        rules.append(replace(rule, kind=kind, support=own.count, example=example))
    return tuple(sorted(rules, key=lambda rule: -rule.support))


def _strongest(logits: Float[np.ndarray, " tokens"], side: float) -> int:
    return int(logits.argmax() if side > 0 else logits.argmin())

"""What a trained grammar's rules do on the training text: their support, kind and an example."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from jaxparse.engines.choice import engine_for
from jaxparse.engines.derivations import RULE, Derivations
from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.rules import Rule
from jaxparse.store.model import Model

_PART = 5_000


class _Slot(NamedTuple):
    """Its span counts the tokens of all the texts that were parsed together."""

    start: int
    end: int
    logit: float


@dataclass
class _Uses:
    count: int = 0
    gain: float = 0.0
    fillers: Counter[tuple[int, ...]] = field(default_factory=Counter)


def describe_rules(grammar: Grammar, texts: Sequence[str], rename: bool) -> tuple[Rule, ...]:
    """The rules with what the best trees show of them, the most used first.

    Args:
        rename: Let the uses say whether a rule strengthens or weakens. Training may have changed that.
    """
    uses: defaultdict[int, _Uses] = defaultdict(_Uses)
    engine = engine_for(Model(grammar))
    for first in range(0, len(texts) if grammar.rules else 0, _PART):
        table = engine.derivations(texts[first : first + _PART])
        tokens, word_logits = table.tokens, grammar.logits[table.tokens]
        for number, logit, slots in _applications(table):
            heads = [start + _strongest(word_logits[start:end], x) for start, end, x in slots]
            own, last = uses[number], abs(slots[-1].logit)
            own.count += 1
            # Weak fillers are many, but the rule is known by what it does to strong ones.
            own.gain += last * (abs(logit) - last)
            strength = min(
                word_logits[head] * np.sign(slot.logit) for head, slot in zip(heads, slots, strict=True)
            )
            own.fillers[tuple(tokens[heads].tolist())] += strength

    rules = []
    for number, rule in enumerate(grammar.rules):
        own, kind, example = uses[number], rule.kind, ""
        if own.count:
            [(fillers, _)] = own.fillers.most_common(1)
            example = rule.pattern.spell([grammar.vocabulary.entries[word] for word in fillers])
            if rename and kind in ("strengthen", "weaken"):
                kind = "strengthen" if own.gain > 0 else "weaken"
        rules.append(replace(rule, kind=kind, support=own.count, example=example))
    return tuple(sorted(rules, key=lambda rule: -rule.support))


def _applications(table: Derivations) -> Iterator[tuple[int, float, list[_Slot]]]:
    """The rule, logit and slots of each use of a rule. Shorter pieces come first, so they win a tie."""
    starts, ends = table.start, table.end
    last, roots = table.last_children(), np.flatnonzero(table.parent < 0)
    rows = np.flatnonzero(table.kind == RULE)
    piece_lengths = (ends - starts)[roots[roots.searchsorted(rows, "right") - 1]]
    for row in rows[piece_lengths.argsort(kind="stable")].tolist():
        slots = [_Slot(starts[at], ends[at], table.logit[at]) for at in sorted({row + 1, last[row]})]
        yield int(table.rule[row]), table.logit[row], slots


def _strongest(logits: Float[np.ndarray, " tokens"], side: float) -> int:
    return int(logits.argmax() if side > 0 else logits.argmin())

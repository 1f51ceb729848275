"""What adapting changed, in terms that a user can check: phrases, and the verdicts of plain sentences."""

from collections import Counter
from collections.abc import Sequence
from itertools import compress
from typing import Any

import numpy as np

from jaxparse.learn.adapting.plain import Plain
from jaxparse.parser import Parser
from jaxparse.text.tokens import words
from jaxparse.trees.arrays import LABELS
from jaxparse.trees.drivers import drivers_of

_LISTED = 10
# A phrase has changed if, read alone, it has another label or its probability has moved this far.
_LEAST_MOVE = 0.1


def changed_phrases(start: Parser, adapted: Parser, texts: Sequence[str]) -> list[dict[str, Any]]:
    """The phrases that have changed, and that drive the most changed verdicts among `texts`."""
    turned = list(compress(texts, start.predict(texts) != adapted.predict(texts)))
    language = start.model.grammar.vocabulary.language
    faint = language.stop_words | language.punctuation
    verdicts: Counter[str] = Counter()
    for parses in zip(start.parse(turned), adapted.parse(turned), strict=True):
        drivers = {driver.phrase.lower() for parse in parses for driver in drivers_of(parse)}
        verdicts.update(sorted(x for x in drivers if not faint.issuperset(words(x, language=language))))

    phrases = [phrase for phrase, _ in verdicts.most_common(20 * _LISTED)]
    return [
        {
            "phrase": phrase,
            "uses": sum(phrase in text.lower() for text in texts),
            "verdicts": verdicts[phrase],
            "before": before.p_positive,
            "after": after.p_positive,
            "labels": [before.label, after.label],
        }
        for phrase, before, after in zip(phrases, start.parse(phrases), adapted.parse(phrases), strict=True)
        if before.label != after.label or abs(after.p_positive - before.p_positive) >= _LEAST_MOVE
    ][:_LISTED]


def changed_sentences(start: Parser, adapted: Parser, plain: Plain) -> dict[str, Any]:
    """Of the plain sentences that the start gets right: their number, how many changed, and the first few.

    A model of two classes is not asked about the neutral ones.
    """
    before, after = start.predict(plain.texts), adapted.predict(plain.texts)
    is_held = before == LABELS[plain.classes]
    if adapted.model.grammar.subjectivity is None:
        is_held &= before != "neutral"
    changed = np.flatnonzero(is_held & (before != after))
    return {
        "texts": int(is_held.sum()),
        "changed": len(changed),
        "listed": [
            {"text": plain.texts[at], "before": str(before[at]), "after": str(after[at])}
            for at in changed[:_LISTED].tolist()
        ],
    }

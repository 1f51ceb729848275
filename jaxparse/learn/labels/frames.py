"""Texts composed from the templates in a language's `frames.toml`.

In natural text "not" comes mostly before praise, and rarer negators hardly come at all. A rule learned from
that text alone would take on the polarity of the words that usually follow its trigger.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from random import Random

from jaxparse.languages import read_table
from jaxparse.languages.written import Entry

_CHOICE = re.compile(r"\(([^()]*)\)")
_SLOT = re.compile(r"\{(-?)(\w+)\}")
_NEUTRAL_LOGIT = 0.6
# "Not bad" is less positive than "not good" is negative.
_DENIED_FAULT = 0.7
# Few fillers allow few texts, so the drawing must end even if the count is never reached.
_MOST_REPEATS = 2000


def compose(
    fillers: Mapping[str, Sequence[str]],
    logits: Mapping[str, float],
    polar_logit: float,
    seed: int,
    code: str,
) -> Iterator[tuple[str, float]]:
    """Distinct texts from the `drawn` frames, each with its expected logit, for as long as new ones come.

    Args:
        fillers: For each kind of slot, the commonest first.
        logits: The polarity of the fillers. Those that it lacks are not used.
        polar_logit: The size of logit that a filler needs.
        code: The language.
    """
    random, table = Random(seed), read_table(code, "frames")
    pools = {
        (slot, sign): [text for text in texts if sign * logits.get(text, 0) >= polar_logit]
        for slot, texts in fillers.items()
        for sign in (1, -1)
    }
    subjects = [text for text in fillers.get("subject", ()) if abs(logits.get(text, 1)) < _NEUTRAL_LOGIT]
    frames = [
        frame
        for frame in table["drawn"]
        if all(
            slot in ("is", "subject") or (pools.get((slot, 1)) and pools.get((slot, -1)))
            for _, slot in _SLOT.findall(frame[2])
        )
    ]
    shares = [share for _, share, _ in frames]

    def common(pool: Sequence[str]) -> str:
        """Common fillers are drawn more often: they are surer to be of the right class."""
        return pool[int(len(pool) * random.random() ** 2)]

    def fill(slot: str, sign: int) -> str:
        if slot == "is":
            return (
                f"{fill('subject', sign)} {random.choice(table['copulas'])}" if random.random() < 0.5 else ""
            )
        if slot == "subject":
            return (
                common(subjects) if subjects and random.random() < 0.6 else random.choice(table["subjects"])
            )
        return common(pools[slot, sign])

    def filled(template: str, sign: int) -> str:
        return " ".join(_SLOT.sub(lambda slot: fill(slot[2], -sign if slot[1] else sign), template).split())

    seen: set[str] = set()
    repeats = 0
    while frames and repeats < _MOST_REPEATS:
        [(effect, _, template)] = random.choices(frames, shares)
        template = _chosen(template, random)
        pair = filled(template, 1), filled(template, -1)
        # Both polarities go in or neither, so that no trigger leans to one side.
        if not seen.isdisjoint(pair):
            repeats += 1
            continue
        repeats = 0
        seen.update(pair)
        yield pair[0], effect
        yield pair[1], -effect * (_DENIED_FAULT if effect < 0 else 1)


def each_filler(
    fillers: Sequence[Entry], subjects: Sequence[str], seed: int, code: str
) -> Iterator[tuple[str, float]]:
    """Every written filler in every frame of `each` that has its slot, with the expected logit."""
    random = Random(seed)
    for *expected, template in read_table(code, "frames")["each"]:
        for section, text, own in fillers:
            logit = expected[(own > 0) - (own < 0) + 1]
            if f"{{{section}}}" in template and not math.isnan(logit):
                filled = _chosen(template, random).format(subject=random.choice(subjects), **{section: text})
                yield filled, own if math.isinf(logit) else logit


def _chosen(template: str, random: Random) -> str:
    return _CHOICE.sub(lambda choice: random.choice(choice[1].split("|")), template)

"""Texts composed so that each way to negate, grade or contrast meets many fillers of both polarities.

In natural text "not" comes mostly before praise, and rarer negators hardly come at all, so a rule mined from
it alone learns the company of its trigger and not the effect.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from random import Random
from typing import NamedTuple


class Frame(NamedTuple):
    """A template, and what English does with it.

    Attributes:
        template: `{slot}` takes a filler of the leading polarity and `{-slot}` one of the other.
            `{subject}` is neutral, `{is}` is a subject with its copula or else nothing, and `(a|b)` a choice.
        effect: The logit to expect of the whole when the leading polarity is positive.
        share: How often the frame is drawn, against the others.
    """

    template: str
    effect: float
    share: float


_REVERSED, _WEAK, _KEPT, _STRONG = -2.0, 1.2, 2.0, 3.2
# To deny a fault is fainter praise than to deny a virtue is blame.
_DENIED_FAULT = 0.7

FRAMES = (
    Frame("{is} not {adjective}", _REVERSED, 5),
    Frame("{is} (never|hardly|far from|no longer|anything but|not at all) {adjective}", _REVERSED, 7),
    Frame(
        "{is} (rarely|seldom|scarcely|barely|less than|by no means|nowhere near) {adjective}", _REVERSED, 4
    ),
    Frame("{is} not (very|that|so|too|really|exactly|particularly|even|remotely) {adjective}", _REVERSED, 4),
    Frame("{is} (neither {adjective} nor|not {adjective} or|never {adjective} or) {adjective}", _REVERSED, 2),
    Frame("{is} (not|hardly|far from|never|no longer|not exactly|anything but) {thing}", _REVERSED, 4),
    Frame(
        "(nothing|nothing was|nothing about it is|none of it is|there is nothing) {adjective}", _REVERSED, 2
    ),
    Frame("i (do not think|would not say|can not say) {subject} (is|was) {adjective}", _REVERSED, 2),
    Frame("(no|without|without any|lack of|a lack of|devoid of|free of|little|zero) {noun}", _REVERSED, 4),
    Frame("({subject} lacks|{subject} has no|there was no|we never had any|i had no) {noun}", _REVERSED, 3),
    Frame("(|{subject}) (does not|did not|will not|fails to|failed to|can not) {predicate}", _REVERSED, 4),
    Frame("(i|we) (do not|did not|never|would not|can not|no longer|hardly) {verb}", _REVERSED, 3),
    Frame("(nobody|no one) (would|will|could) {verb}", _REVERSED, 0.5),
    Frame("(|{subject}) never (fails|failed) to {predicate}", _KEPT, 1),
    Frame("{is} (not without|never without|not lacking in|never short of) {noun}", _WEAK, 1),
    Frame("{is} (nothing but|nothing short of) {adjective}", _STRONG, 0.7),
    Frame("{is} not (only|just) {adjective} (but|but also|, but) {adjective}", _STRONG, 1),
    Frame("{is} {adjective}", _KEPT, 3),
    Frame("{is} {thing}", _KEPT, 1),
    Frame("({subject} has|there was|full of|plenty of|with) {noun}", _KEPT, 1.5),
    Frame("(i|we) (would|do|did|will) {verb}", _KEPT, 1),
    Frame("(i|we) (|really|still|just|also|actually|definitely|always|simply|all) {feeling}", _KEPT, 3),
    Frame(
        "{is} (very|so|really|extremely|truly|absolutely|utterly|incredibly|totally) {adjective}", _STRONG, 5
    ),
    Frame("{is} (slightly|somewhat|a bit|a little|kind of|fairly|mildly|sort of) {adjective}", _WEAK, 4),
    Frame("{is} {-adjective} (but|, but|yet|but still) {adjective}", _KEPT, 4),
    Frame("{-clause} (but|, but|, yet|; however ,|. still ,) {clause}", _KEPT, 5),
    Frame("(although|though|while|even though|even if) {-clause} , {clause}", _KEPT, 4),
    Frame("(although|though|while) {-adjective} , {subject} (is|was) {adjective}", _KEPT, 1.5),
    Frame("{clause} (|,) (although|though|even though|even if) {-clause}", _WEAK, 2),
    Frame("(despite|in spite of) (the|its|some) {-noun} , {clause}", _KEPT, 1.5),
    Frame("(despite|in spite of) being {-adjective} , {subject} (is|was) {adjective}", _KEPT, 1),
    Frame("{clause} (despite|in spite of) (the|its|some) {-noun}", _KEPT, 1.5),
    Frame("{is} (not|never) {-adjective} (,|but|, but|, just|, it is) {adjective}", _KEPT, 3),
    Frame("{is} {adjective} (,|and|, and) (not|never) {-adjective}", _KEPT, 2),
    Frame("{subject} (is|was) not {-adjective} (,|and|, and|.|;) {clause}", _KEPT, 2.5),
    Frame("(no|without) {-noun} (,|, and|, just) {clause}", _KEPT, 1),
    Frame("{clause} (and|, and|,) {clause}", _STRONG, 1),
    Frame("i (expected|thought) (it would be|that it would be) {-adjective} , but {clause}", _KEPT, 1),
)

_CHOICE = re.compile(r"\(([^()]*)\)")
_SLOT = re.compile(r"\{(-?)(\w+)\}")
_NEUTRAL_LOGIT = 0.6
# Few fillers allow few texts, so the drawing must end even if the count is never reached.
_MOST_REPEATS = 2000


def compose(
    fillers: Mapping[str, Sequence[str]], logits: Mapping[str, float], polar_logit: float, seed: int
) -> Iterator[tuple[str, float]]:
    """Distinct texts, each with the logit that its frame leads one to expect, for as long as new ones come.

    Args:
        logits: The polarity of the fillers. Those that it lacks are not used.
    """
    random = Random(seed)
    pools = {
        (slot, sign): [text for text in texts if sign * logits.get(text, 0) >= polar_logit]
        for slot, texts in fillers.items()
        for sign in (1, -1)
    }
    subjects = [text for text in fillers.get("subject", ()) if abs(logits.get(text, 1)) < _NEUTRAL_LOGIT]
    frames = [
        frame
        for frame in FRAMES
        if all(
            slot in ("is", "subject") or (pools.get((slot, 1)) and pools.get((slot, -1)))
            for _, slot in _SLOT.findall(frame.template)
        )
    ]
    shares = [frame.share for frame in frames]

    def common(pool: Sequence[str]) -> str:
        """Common fillers are drawn more often: they are surer to be of the right class."""
        return pool[int(len(pool) * random.random() ** 2)]

    def fill(slot: str, sign: int) -> str:
        if slot == "is":
            return f"{fill('subject', sign)} {random.choice(['is', 'was'])}" if random.random() < 0.5 else ""
        if slot == "subject":
            return common(subjects) if subjects and random.random() < 0.6 else random.choice(["it", "this"])
        return common(pools[slot, sign])

    seen: set[str] = set()
    repeats = 0
    while frames and repeats < _MOST_REPEATS:
        [frame] = random.choices(frames, shares)
        template = _CHOICE.sub(lambda choice: random.choice(choice[1].split("|")), frame.template)
        pair = {
            sign: " ".join(
                fill(slot[2], -sign if slot[1] else sign) if (slot := _SLOT.fullmatch(part)) else part
                for part in template.split()
            ).strip()
            for sign in (1, -1)
        }
        # Both polarities go in or neither, so that no trigger leans to one side.
        if not seen.isdisjoint(pair.values()):
            repeats += 1
            continue
        repeats = 0
        seen.update(pair.values())
        yield pair[1], frame.effect
        yield pair[-1], -frame.effect * (_DENIED_FAULT if frame.effect < 0 else 1)

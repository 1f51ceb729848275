"""Everything that the grammar learns from, as texts with two targets: a polarity, and whether it has one."""

from collections.abc import Iterator, Mapping, Sequence
from random import Random
from typing import NamedTuple

import numpy as np
from jaxtyping import Float
from scipy.special import expit

from jaxparse.datasets.domains import NEUTRAL, Row, _needs_its_heading, _rows
from jaxparse.files.examples import Split
from jaxparse.tasks.sentiment.distill.shards import TransferSet
from jaxparse.tasks.sentiment.english import written
from jaxparse.tasks.sentiment.english.settings import EnglishSettings

# For each source, the weight of a text's polarity, and of its being an opinion. A sentence that has only its
# review's verdict may well be a fact.
_TRUST = {
    "posts": (1.0, 1.2),
    "dynasent": (1.5, 3.0),
    "aspects": (1.5, 2.0),
    "hotels": (1.5, 1.5),
    "comments": (0.4, 0.3),
    "films": (0.5, 0.0),
    "restaurants": (1.8, 0.0),
    "products": (1.8, 0.1),
    "meals": (1.0, 1.0),
    "edited films": (1.0, 0.0),
}
_PHRASE_TRUST = (0.35, 0.1)
_SURE = 0.97
_TURNING_REVIEWS = 500
# A text with no opinion says that its polarity is even, but less firmly than a polar one says its own.
_NEUTRAL_FIRMNESS = 0.4


class Lessons(NamedTuple):
    """The columns are the polarity and the opinion."""

    texts: list[str]
    targets: Float[np.ndarray, "texts 2"]
    weights: Float[np.ndarray, "texts 2"]


def gather(
    taught: TransferSet,
    sources: Mapping[str, Split],
    phrases: Sequence[Row],
    settings: EnglishSettings,
    seed: int,
) -> Lessons:
    """The teacher's labels, the sources' own, and the composed text."""
    targets = expit(taught.logits / settings.temperature)
    parts = [Lessons(taught.texts, targets, np.ones_like(targets))]
    for name, trust in _TRUST.items():
        rows = [x for x in _rows(sources[name].train) if name != "products" or not _needs_its_heading(x[0])]
        parts.append(_labelled(rows, trust))
    parts.append(_labelled(phrases, _PHRASE_TRUST))
    composed = [(text, float(expit(logit))) for text, logit in dict(_composed(Random(seed))).items()]
    composed += _turning_reviews(Random(seed))
    parts.append(_labelled(composed, (settings.written_weight,) * 2))

    targets, weights = (
        np.concatenate(column, dtype=np.float32) for column in list(zip(*parts, strict=True))[1:]
    )
    neutral = 1 - targets[:, 1]
    weights[:, 0] *= 1 - (1 - _NEUTRAL_FIRMNESS) * neutral
    # Neutral texts count for more by both the weight and the target, since the teacher's labels are soft.
    shares = targets[:, 1] + settings.neutral_weight * neutral
    targets[:, 1], weights[:, 1] = targets[:, 1] / shares, weights[:, 1] * shares
    return Lessons([text for part in parts for text in part.texts], targets, weights)


def _labelled(rows: Sequence[Row], trust: tuple[float, ...]) -> Lessons:
    positive = np.array([target for _, target in rows])
    targets = np.column_stack([positive, positive != NEUTRAL]).clip(1 - _SURE, _SURE)
    return Lessons([text for text, _ in rows], targets, np.tile(trust, (len(rows), 1)))


def _composed(random: Random) -> Iterator[tuple[str, float]]:
    """The written text, and frames in which each of its verbs and topics meets the rules."""
    for entry in [*written.read("sentences"), *written.phrases()]:
        yield entry.text, entry.logit
    fillers = written.read("words")
    topics = [entry.text for entry in fillers if entry.section == "topic"]
    for section, text, logit in fillers:
        subject = f"the {random.choice(topics)}"
        if section in ("expected", "mishap", "incidental"):
            base, past = map(str.strip, text.split(","))
            denied = {"expected": -2.2, "mishap": 1.8, "incidental": 0.0}[section]
            subject = "we" if section == "incidental" else subject
            yield f"{subject} {past}.", logit
            for negated in (f"did not {base}", f"does not {base}", f"never {past}", f"will not {base}"):
                yield f"{subject} {negated}.", denied
        elif section == "topic":
            yield f"this is about the {text}.", 0.0
        else:
            yield text, logit
            if logit and section in _DENIALS:
                # To deny a fault is fainter praise than to deny a virtue is blame.
                yield _DENIALS[section].format(subject, text), -2.0 if logit > 0 else 1.5
            if section == "adjective":
                yield f"{subject} was {text}.", logit
                if logit:
                    yield random.choice(_FAR_DENIALS).format(subject, text), -2.0 if logit > 0 else 1.3
                if logit <= 0:
                    yield f"{subject} is too {text}.", min(logit, -2.2)


def _turning_reviews(random: Random) -> Iterator[Row]:
    """A story of one sign, and then a verdict of the other."""
    sentences, fillers = written.read("sentences"), written.read("words")
    told = [x for x in sentences if x.section == "event"]
    told += [
        x._replace(text=f"The {random.choice(_PARTS)} was {x.text}.")
        for x in fillers
        if x.section == "adjective"
    ]
    verdicts = [x for x in sentences if x.section == "idiom" and abs(x.logit) > 2]
    for _ in range(_TURNING_REVIEWS):
        verdict = random.choice(verdicts)
        story = random.sample(
            [x.text for x in told if -3 < x.logit * np.sign(verdict.logit) < 0], random.choice((1, 2))
        )
        turn = random.choice((*_TURNS, "Sadly," if verdict.logit < 0 else "Luckily,"))
        yield " ".join([*story, turn, verdict.text]), float(expit(0.8 * verdict.logit))


_FAR_DENIALS = (
    "i do not think {} is {}.",
    "i would not call {} {}.",
    "i can not say {} was {}.",
    "{} is not at all {}.",
    "{} was never {}.",
    "{} is hardly {}.",
    "i did not find {} {}.",
)
_PARTS = ("start", "box", "room", "design", "service", "price", "colour")
_TURNS = ("", "", "", "But", "Still,", "Overall,", "In the end,", "However,", "Even so,", "All in all,")
_DENIALS = {
    "adjective": "{} is not {}.",
    "thing": "{} was not {}.",
    "noun": "{} had no {}.",
    "verb": "i did not {1}.",
}

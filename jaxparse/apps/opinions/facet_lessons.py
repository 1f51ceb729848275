"""What the facets learn from: public labels, and `types.txt`, which was composed and model-labelled."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files
from pathlib import Path
from random import Random
from typing import NamedTuple

from jaxparse.apps.opinions.facets import ASKING, JUDGING
from jaxparse.evaluate.datasets import facet_sets, three_classes
from jaxparse.evaluate.datasets.annotated import Span
from jaxparse.text.examples import text_key

GROUPS = {
    "type": (*JUDGING, *ASKING),
    "emotion": tuple(facet_sets.EKMAN),
    "domain": ("restaurant", "laptop"),
    "restaurant": facet_sets.RESTAURANT,
    "laptop": facet_sets.LAPTOP,
}
OUTPUTS = [f"{group}:{value}" for group, values in GROUPS.items() for value in values]
_OF_A_TYPE, _OF_AN_EMOTION, _OF_ANOTHER_DOMAIN = 450, 2_000, 900
# A text that was labelled for something else is taken to ask for nothing, unless it has one of these.
_MAY_ASK = re.compile(
    r"(?i)\b(wish|should|please|pls|would|could|need|hope|must|add|fix|let|make|try|suggest|recommend)|'d\b"
)


class FacetLesson(NamedTuple):
    """`answers` has a target and a weight for each output that the text says anything about."""

    text: str
    spans: tuple[Span, ...]
    answers: dict[str, tuple[bool, float]]


def gather(folder: Path, held_out: Iterable[str], seed: int) -> list[FacetLesson]:
    """`held_out` has texts that other outputs of the model are tested on."""
    random, lessons = Random(seed), list[FacetLesson]()

    def add(
        text: str, spans: tuple[Span, ...], domain: str | None, answers: dict[str, tuple[bool, float]]
    ) -> None:
        if not _MAY_ASK.search(text):
            answers = {f"type:{kind}": (False, 0.3) for kind in ASKING} | answers
        if domain is not None and not spans:
            answers |= _answers("domain", {domain}, 0.5)
        lessons.append(FacetLesson(text, spans, answers))

    for text, found in facet_sets.restaurant_categories(folder, "Train"):
        add(text, (), "restaurant", _answers("restaurant", found, 2.0))
    for subject, domain in (("rest16", "restaurant"), ("laptop", "laptop")):
        opinions = list(facet_sets.opinion_categories(folder, subject, "train"))
        for text, labels, spans in opinions:
            # The two data sets of restaurants draw their lines a little differently, so each has its use.
            if spans or domain == "laptop":
                add(text, spans, None, _answers(domain, labels))
        for text in dict.fromkeys(x.text for x in opinions if domain == "laptop"):
            add(text, (), domain, {})
    comments = facet_sets.emotions(folder, "train")
    counts = Counter(label for comment in comments for label in comment.labels)
    for text, labels, _ in comments:
        if random.random() < (share := min(1, _OF_AN_EMOTION / min(counts[label] for label in labels))):
            # A common emotion gets back some of the weight that sampling took from it.
            add(text, (), "" if random.random() < 0.15 else None, _answers("emotion", labels, share**-0.5))
    for text, asks in facet_sets.app_requests(folder):
        add(text, (), "", {"type:request": (True, 2.0)} if asks else {})
    for source in ("hotels", "films", "posts"):
        texts = three_classes.SOURCES[source](folder).train.texts
        for text in random.sample(texts, min(len(texts), _OF_ANOTHER_DOMAIN)):
            add(text, (), "", {})
    lessons += _composed(random)

    tests = [text for text, _ in facet_sets.restaurant_categories(folder, "Test_Gold")]
    banned = set(map(text_key, [*held_out, *tests, *(x.text for x in facet_sets.emotions(folder, "test"))]))
    return [lesson for lesson in lessons if text_key(lesson.text) not in banned]


def _answers(group: str, labels: Iterable[str], weight: float = 1.0) -> dict[str, tuple[bool, float]]:
    return {f"{group}:{value}": (value in labels, weight) for value in GROUPS[group]}


def _composed(random: Random) -> Iterator[FacetLesson]:
    """`[TYPE]` opens a section, `[emotion NAME]` names the emotion too, and `[{NAME}]` lists fillers."""
    sections: dict[str, list[str]] = {}
    for block in re.split(r"^\[", (files(__package__) / "types.txt").read_text("utf-8"), flags=re.MULTILINE)[
        1:
    ]:
        heading, _, body = block.partition("]\n")
        sections[heading] = re.split(r"\s*[|\n]\s*", body.strip())

    def filled(forms: Sequence[str]) -> str:
        form = re.sub(
            r"\(([^()]*)\)", lambda choice: random.choice(choice[1].split("/")), random.choice(forms)
        )
        return " ".join(re.sub(r"\{\w+\}", lambda name: filled(sections[name[0]]), form).split())

    for heading in (heading for heading in sections if not heading.startswith("{")):
        kind, _, rest = heading.partition(" ")
        answers = _answers("type", {kind}, 1.5)
        if kind == "emotion":
            answers |= _answers("emotion", {rest}, 0.5)
        elif kind == "fact":
            answers = {f"type:{each}": (False, 1.5) for each in ASKING}
        elif kind == "elsewhere":
            answers = _answers("domain", (), 1.0)
        for _ in range(_OF_A_TYPE // (4 if rest else 1)):
            yield FacetLesson(filled(sections[heading]) + random.choice(("", "", ".", ".", "!")), (), answers)

"""Composed sentences, labelled by their frames, for what the data sets hardly show.

Their holders are nearly all "I" or "we", few of their negations stand apart from the expression, and few
concede one opinion to another.
"""

import re
from collections import Counter
from collections.abc import Sequence
from random import Random

from jaxparse.evaluate.datasets.annotated import EXPRESSION, HOLDER, ROLES, TARGET, Annotated, Marked, Span

_PEOPLE = "husband son daughter mother father mum dad sister brother friend partner boss neighbour colleague"
_GROUPS = ("I", "we", "I", "we", "they", "my kids", "our guests", "my parents", "our customers", "most users")
_HOLDERS = (*(f"{whose} {person}" for person in _PEOPLE.split() for whose in ("my", "our")), "he", "she")
_VERBS = {
    "positive": ("love", "like", "enjoy", "adore", "appreciate", "recommend", "praise", "admire"),
    "negative": ("hate", "dislike", "despise", "regret", "loathe", "detest", "resent", "criticise"),
}
_FEELINGS = {
    "positive": (
        "delighted with",
        "happy with",
        "pleased with",
        "amazed by",
        "thrilled with",
        "surprised by",
    ),
    "negative": ("angry about", "annoyed by", "worried about", "scared of", "disgusted by", "upset about"),
}
_WORKING = ("work", "fit", "help", "last", "charge", "hold up", "impress", "respond", "deliver", "stay on")
# `[...]` is the expression, and a frame that begins with "-" reverses the polarity of its filler.
_FRAMES = (
    ("{holder} [{verbs}] the {target}", 6),
    ("{holder} [{verbed}] the {target}", 2),
    ("{holder} {was} (|really |so )[{feeling}] {about} the {target}", 4),
    ("{holder} really [{verbs}] this {target}", 1),
    ("-{holder} [{does_not} {verb}] the {target}", 2),
    ("{holder} (thought|said|felt) the {target} was [{adjective}]", 2),
    ("{holder} found the {target} [{adjective}]", 1),
    ("-{holder} {does_not} think the {target} is [{adjective}]", 2),
    ("the {target} (is|was) [{adjective}]", 5),
    ("(the|a|such a) [{adjective}] {target}", 1),
    (
        "-the {target} (is never|was not very|is far from|is hardly|isn't at all|is no longer) [{adjective}]",
        2,
    ),
    ("-the {target} [(doesn't|does not|didn't|won't) {working}]", 3),
)
_CONCEDED = (("(despite|in spite of|apart from|even with) the [{adjective}] {target}", 1),)
_JOINS = (" and ", " but ", ", but ", ", and ", ", although ", "; ")


def compose(texts: Sequence[Annotated], count: int, seed: int) -> list[Annotated]:
    """Sentences of one to three clauses, with targets and adjectives that are common in `texts`."""
    random, targets, adjectives = Random(seed), Counter[str](), Counter[tuple[str, str]]()
    for text in texts:
        for opinion in text.opinions:
            targets.update(text.text[slice(*span)].lower() for span in opinion.target)
            for start, end in opinion.expression:
                if text.text[:start].endswith((" very ", " extremely ")) and opinion.label in _VERBS:
                    adjectives[text.text[start:end].lower(), opinion.label] += 1
    nouns = [x for x, n in targets.items() if n > 2 and re.fullmatch(r"(?!th|it)[a-z]{3,}( [a-z]{3,})?", x)]
    graded = [pair for pair, n in adjectives.items() if n > 1 and pair[0].isalpha()]
    if not nouns or {label for _, label in graded} != set(_VERBS):
        return []

    def sentence() -> Annotated:
        text, opinions, concedes = "", [], random.random() < 0.15
        for number in range(2 if concedes else random.choice((1, 2, 2, 3))):
            frames, join = _CONCEDED if concedes and not number else _FRAMES, random.choice(_JOINS)
            text, opinion = _clause(
                text and text + (", " if concedes else join), frames, nouns, graded, random
            )
            opinions.append(opinion)
        return Annotated.of(text + random.choice(("", ".", ".", "!")), opinions, ROLES)

    return [sentence() for _ in range(count)]


def _clause(
    text: str,
    frames: Sequence[tuple[str, int]],
    nouns: Sequence[str],
    adjectives: Sequence[tuple[str, str]],
    random: Random,
) -> tuple[str, Marked]:
    """`text` with one more clause, and the opinion in that."""
    [frame] = random.choices(*zip(*frames, strict=True))
    frame = re.sub(r"\((.*?)\)", lambda choice: random.choice(choice[1].split("|")), frame)
    label = "positive" if "working" in frame else random.choice(list(_VERBS))
    verb, plural = random.choice(_VERBS[label]), random.random() < 0.4
    holder, (feeling, about) = (
        random.choice(_GROUPS if plural else _HOLDERS),
        random.choice(_FEELINGS[label]).split(),
    )
    fillers = {
        HOLDER: holder,
        "was": "were" if plural and holder != "I" else "was",
        "feeling": feeling,
        "about": about,
        TARGET: random.choice(nouns),
        "adjective": random.choice([word for word, own in adjectives if own == label]),
        "verb": verb,
        "verbs": verb if plural else verb + "s",
        "verbed": "regretted" if verb == "regret" else verb.removesuffix("e") + "ed",
        "does_not": random.choice(("didn't", "did not", "don't" if plural else "doesn't")),
        "working": random.choice(_WORKING),
    }
    spans: dict[str, tuple[Span, ...]] = dict.fromkeys(ROLES, ())
    opened = 0
    for part in re.split(r"(\[|\]|\{\w+\})", frame.removeprefix("-")):
        if part == "[":
            opened = len(text)
        elif part == "]":
            spans[EXPRESSION] = ((opened, len(text)),)
        else:
            start, text = len(text), text + part.format(**fillers)
            if part[1:-1] in spans:
                spans[part[1:-1]] = ((start, len(text)),)
    if frame.startswith("-"):
        label = "negative" if label == "positive" else "positive"
    return text, Marked(spans[EXPRESSION], spans[TARGET], spans[HOLDER], label)

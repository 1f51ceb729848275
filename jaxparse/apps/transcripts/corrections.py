"""Replacement rules for recognition errors, learned from a corrected opening (Munteanu et al. 2009).

Each distinct word is coded as one character, so that a phrase is a string: replacing it is `str.replace`,
and the edit distance between two strings counts word errors.
"""

import heapq
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from rapidfuzz.distance import Indel, Levenshtein, MatchingBlock

from jaxparse.apps.transcripts.numbers import NUMBER_RULES
from jaxparse.apps.transcripts.parsing import Edit
from jaxparse.apps.transcripts.words import FILLER, WORD, words_of
from jaxparse.errors import InputError
from jaxparse.text.messages import counted, quoted

MAX_RULE_WORDS = 4
# A corrected opening that shares less of its words with the transcript is of some other recording.
LEAST_SHARED = 0.25
# The share of their letters that two phrases have in common if one is a respelling of the other.
ALIKE = 0.6
# A rule must remove an error at this share of the places where it applies.
LEAST_RATE = 0.5


class Rule(NamedTuple):
    """Replaces `heard` by `meant`. It removed `gain` errors from the opening, and had `uses` after it."""

    heard: str
    meant: str
    gain: int
    uses: int

    def __str__(self) -> str:
        counts = f"{counted(self.gain, 'error')} in the opening, {counted(self.uses, 'use')} after it"
        return f"{self.heard} -> {self.meant or '(nothing)'}  ({counts})"


class Corrections(NamedTuple):
    """`edits` has those of each text. Its first `opening` words are the user's, and `rules` did the rest."""

    rules: list[Rule]
    edits: list[list[Edit]]
    opening: int


def correct(texts: Sequence[str], corrected: str, name: str, numbers: bool = True) -> Corrections:
    """Learns rules from the `corrected` opening of `texts`, which messages call `name`, and applies them.

    Args:
        numbers: Whether `NUMBER_RULES` are candidates.
    """
    codes, spelling = dict[str, str](), dict[str, str]()

    def coded(text: str) -> str:
        for word in (words := words_of(text)):
            spelling[codes.setdefault(word, chr(len(codes)))] = word
        return "".join(map(codes.__getitem__, words))

    def spelt(phrase: str) -> str:
        return " ".join(map(spelling.__getitem__, phrase))

    def matches(phrase: str, pattern: str, rewrite: Callable[[re.Match[str]], str]) -> Iterator[Edit]:
        for found in re.finditer(pattern, text := spelt(phrase)):
            if (new := rewrite(found)) != found[0]:
                yield text.count(" ", 0, found.start()), text.count(" ", 0, found.end()) + 1, coded(new)

    heard, meant = coded(" ".join(texts)), coded(corrected)
    known, size = set(map(spelt, heard)), _opening_size(heard, meant)
    if not meant or Indel.similarity(heard[:size], meant) < 2 * LEAST_SHARED * len(meant):
        raise InputError(
            f"{name} does not match the start of the transcript: it begins {quoted(spelt(meant[:8]))}, "
            f"and the transcript begins {quoted(spelt(heard[:8]))}"
        )
    places = [(number, word) for number, text in enumerate(texts) for word in WORD.finditer(text)]
    # A rule does not apply across punctuation, or from one text into the next.
    breaks = {
        at
        for at, ((last, before), (number, word)) in enumerate(pairwise(places), 1)
        if last != number or re.search(r"[.,;?!]", word.string[before.end() : word.start()])
    }
    opening, rest, origins, rules = heard[:size], heard[size:], list(range(size, len(heard))), []

    def apply(old: str, new: str, gain: int, found: Iterable[Edit]) -> None:
        nonlocal rest
        kept = [(start, end, x) for start, end, x in found if breaks.isdisjoint(origins[start + 1 : end])]
        for start, end, words in reversed(kept):
            origins[start:end] = [origins[start + at] for at in _sources(rest[start:end], words)]
        rest = _edited(rest, kept)
        rules.append(Rule(old, new, gain, len(kept)))

    for names, rule in NUMBER_RULES.items() if numbers else ():
        changed = _edited(opening, list(matches(opening, *rule)))
        if (gain := Levenshtein.distance(opening, meant) - Levenshtein.distance(changed, meant)) > 0:
            opening = changed
            apply(*names, gain, matches(rest, *rule))
    least_gains = {
        (old, new): _least_gain(spelt(old), spelt(new), known, size)
        for old, new in _candidates(opening, meant)
        if not FILLER.search(spelt(new))
    }
    for old, new, gain in _select(least_gains, opening, meant):
        apply(spelt(old), spelt(new), gain, ((*x.span(), new) for x in re.finditer(re.escape(old), rest)))

    becomes: defaultdict[int, str] = defaultdict(str)
    for origin, code in zip(_sources(heard[:size], meant) + origins, meant + rest, strict=True):
        becomes[origin] += code
    edits: list[list[Edit]] = [[] for _ in texts]
    for at, (number, word) in enumerate(places):
        if becomes[at] != heard[at]:
            edits[number].append((*word.span(), spelt(becomes[at])))
    return Corrections(rules, edits, size)


def _edited(phrase: str, edits: Sequence[Edit]) -> str:
    for start, end, new in reversed(edits):
        phrase = phrase[:start] + new + phrase[end:]
    return phrase


def _opening_size(heard: str, meant: str) -> int:
    """How many words of `heard` are nearest to `meant`, searched coarsely and then finely."""
    best, reach = min(len(meant), len(heard)), len(meant)
    while reach:
        step = max(reach // 16, 1)
        sizes = range(max(best - reach, 0), min(best + reach, len(heard)) + 1, step)
        best = min(sizes, key=lambda n: (Levenshtein.distance(heard[:n], meant), abs(n - len(meant))))
        reach = step if step > 1 else 0
    return best


def _sources(old: str, new: str) -> list[int]:
    """For each word of `new`, the word of `old` whose place it takes. An added word joins the one before."""
    return [
        max(block.src_start - 1, 0) if block.tag == "insert" else block.src_start + at
        for block in Levenshtein.opcodes(old, new)
        for at in range(block.dest_end - block.dest_start)
    ]


def _candidates(heard: str, meant: str) -> Iterator[tuple[str, str]]:
    """Each run of errors, with and without the word on either side, and its first and last few words."""
    blocks = [MatchingBlock(0, 0, 0), *Levenshtein.opcodes(heard, meant).as_matching_blocks()]
    for one, two in pairwise(blocks):
        start, end, first, last = one.a + one.size, two.a, one.b + one.size, two.b
        old, new = heard[start:end], meant[first:last]
        before, after = heard[max(start - 1, 0) : start], heard[end : end + 1]
        found = [(a + old + b, a + new + b) for a, b in product(("", before), ("", after))]
        for size, other in product(range(1, MAX_RULE_WORDS), repeat=2):
            found += [(old[:size], new[:other]), (old[-size:], new[-other:])]
        yield from ((a, b) for a, b in found if a and a != b and max(len(a), len(b)) <= MAX_RULE_WORDS)


def _least_gain(old: str, new: str, known: set[str], opening: int) -> int:
    """How many errors a rule must remove to be trusted. The values were chosen on development calls."""
    gone, come = ([x for x in a.split() if x not in b.split()] for a, b in ((old, new), (new, old)))
    if not come or Indel.normalized_similarity("".join(gone), "".join(come)) < ALIKE:
        # The longer the opening, the more often two unrelated errors agree by chance.
        return 2 if opening < 500 else 4
    # A word that the recogniser never writes is probably a name, unless it only has another ending.
    stems = tuple(word[:-1] for word in gone if len(word) > 3)
    is_new = any(word.isalpha() and word not in known and not word.startswith(stems) for word in come)
    return 1 if is_new and len("".join(gone)) > 4 else 2


def _select(
    least_gains: dict[tuple[str, str], int], heard: str, meant: str
) -> Iterator[tuple[str, str, int]]:
    """Takes the rule that removes most errors, applies it, and goes on. Of equal rules the shortest wins."""
    errors = Levenshtein.distance(heard, meant)
    # A rule is scored again only when it comes to the top, at first with more than it can gain.
    queue = sorted((-MAX_RULE_WORDS * heard.count(old), len(old), old, new) for old, new in least_gains)
    while queue:
        expected, _, old, new = heapq.heappop(queue)
        changed = heard.replace(old, new)
        gain = errors - Levenshtein.distance(changed, meant, score_hint=errors)
        if gain < max(least_gains[old, new], LEAST_RATE * heard.count(old)):
            continue
        if gain < -expected:
            heapq.heappush(queue, (-gain, len(old), old, new))
        else:
            heard, errors = changed, errors - gain
            yield old, new, gain

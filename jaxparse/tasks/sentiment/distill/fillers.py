"""Words and phrases that can fill a frame's slot, known by the company they keep rather than by a tagger."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from jaxparse.tasks.sentiment.distill import english

_OPERATORS = english.NEGATORS | english.CONNECTIVES
_CLOSED = _OPERATORS | english.FUNCTION_WORDS | english.DEGREE_WORDS
_CLAUSE_ENDS = english.PAUSES | english.CONNECTIVES
_PHRASE_ENDS = _CLAUSE_ENDS | {"and"}
_NOUN_ENDS = _PHRASE_ENDS | english.PREPOSITIONS
_OBJECTS = {"it", "this", "them"}
_BEFORE_NOUN = {(word, "of") for word in ("lack", "full", "plenty", "lots", "lot", "sense", "devoid", "free")}
_BEFORE_VERB = {(word, "not") for word in ("do", "does", "did")} | {
    (word, "to") for word in ("fails", "failed", "manages", "managed", "sure", "likely", "bound")
}


def find_fillers(sentences: Sequence[Sequence[str]]) -> dict[str, list[str]]:
    """The candidates for each kind of slot, the commonest first."""
    found: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for sentence in sentences:
        for slot, phrase in _candidates([".", ".", *sentence, ".", "."]):
            if all(word.isalpha() and word not in _OPERATORS for word in phrase):
                found[slot][" ".join(phrase)] += 1
    # Either test alone lets in other words: "is garbage", "really shines".
    predicative, graded = found.pop("predicative", Counter()), found.pop("graded", Counter())
    found["adjective"] = predicative & graded
    found["noun"] = Counter({noun: n for noun, n in found["noun"].items() if n > graded[noun]})
    return {slot: [text for text, _ in counts.most_common()] for slot, counts in found.items()}


def _candidates(words: Sequence[str]) -> Iterator[tuple[str, Sequence[str]]]:
    for index in range(2, len(words) - 2):
        word, previous, following = words[index], words[index - 1], words[index + 1]
        before = (words[index - 2], previous)
        if word.isalpha() and word not in _CLOSED:
            if previous in english.INTENSIFIERS and following in _NOUN_ENDS:
                yield "graded", [word]
            after_copula = previous in english.COPULAS or (
                before[0] in english.COPULAS and previous in english.DEGREE_WORDS
            )
            if after_copula and following in _PHRASE_ENDS:
                yield "predicative", [word]
            if (before in _BEFORE_NOUN or previous in ("no", "without")) and following in _NOUN_ENDS:
                yield "noun", [word]
            # A verb keeps its object, because "like" or "beat" alone does not show its polarity.
            if before in _BEFORE_VERB and following in _OBJECTS:
                yield "verb", [word, following]
            if previous in ("i", "we") and following in _OBJECTS:
                yield "feeling", [word, following]
            if before in _BEFORE_VERB and len(phrase := _until(words, index, _PHRASE_ENDS)) <= 4:
                yield "predicate", phrase
        elif word in ("a", "an") and (previous in english.COPULAS or previous == "'s"):
            phrase = _until(words, index, _NOUN_ENDS)
            if 2 <= len(phrase) <= 3 and _CLOSED.isdisjoint(phrase[1:]) and not phrase[-1].endswith("ly"):
                yield "thing", phrase
        elif word in english.SUBJECT_STARTS and previous in _PHRASE_ENDS:
            if word == "the" and following not in _CLOSED and words[index + 2] in ("is", "was"):
                yield "subject", [word, following]
            phrase = _until(words, index, _CLAUSE_ENDS)
            has_verb = word in ("i", "we", "they") or not english.COPULAS.isdisjoint(phrase[1:])
            if 3 <= len(phrase) <= 6 and has_verb and phrase[-1] not in english.COPULAS:
                yield "clause", phrase


def _until(words: Sequence[str], start: int, ends: frozenset[str]) -> Sequence[str]:
    return words[start : next(index for index in range(start, len(words)) if words[index] in ends)]

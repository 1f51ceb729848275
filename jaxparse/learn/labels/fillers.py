"""Words and phrases that can fill a frame's slot, recognised by their neighbours rather than by a tagger."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

from jaxparse.languages import word_list
from jaxparse.learn.labels.spans import clause_ends, negators

_FUNCTION_WORDS = ("subject_starts", "prepositions", "copulas", "other_function_words")


def find_fillers(sentences: Sequence[Sequence[str]], code: str) -> dict[str, list[str]]:
    """The candidates for each kind of slot in sentences of the language `code`, the commonest first."""
    found: defaultdict[str, Counter[str]] = defaultdict(Counter)
    operators = negators(code) | clause_ends(code)
    for slot, phrase in _candidates(sentences, code):
        if all(word.isalpha() and word not in operators for word in phrase):
            found[slot][" ".join(phrase)] += 1
    # Either test alone lets in other words: "is garbage", "really shines".
    predicative, graded = found.pop("predicative", Counter()), found.pop("graded", Counter())
    found["adjective"] = predicative & graded
    found["noun"] = Counter({noun: n for noun, n in found["noun"].items() if n > graded[noun]})
    return {slot: [text for text, _ in counts.most_common()] for slot, counts in found.items()}


def _candidates(sentences: Sequence[Sequence[str]], code: str) -> Iterator[tuple[str, Sequence[str]]]:
    listed, ends = partial(word_list, code), clause_ends(code)
    degrees, copulas = listed("intensifiers", "other_degree_words"), listed("copulas")
    closed = negators(code) | ends | degrees | listed(*_FUNCTION_WORDS)
    phrase_ends, noun_ends = ends | listed("coordinators"), ends | listed("coordinators", "prepositions")
    for words in ([".", ".", *sentence, ".", "."] for sentence in sentences):
        for index in range(2, len(words) - 2):
            second, previous, word, following = words[index - 2 : index + 2]
            before = previous, f"{second} {previous}"
            if word.isalpha() and word not in closed:
                if previous in listed("intensifiers") and following in noun_ends:
                    yield "graded", [word]
                if (
                    previous in copulas or (second in copulas and previous in degrees)
                ) and following in phrase_ends:
                    yield "predicative", [word]
                if not listed("before_nouns").isdisjoint(before) and following in noun_ends:
                    yield "noun", [word]
                # A verb keeps its object, because "like" or "beat" alone does not show its polarity.
                if previous in listed("speakers") and following in listed("objects"):
                    yield "feeling", [word, following]
                if before[1] in listed("before_verbs"):
                    if following in listed("objects"):
                        yield "verb", [word, following]
                    if len(phrase := _until(words, index, phrase_ends)) <= 4:
                        yield "predicate", phrase
            elif word in listed("articles") and (previous in copulas or previous == "'s"):
                phrase = _until(words, index, noun_ends)
                if 2 <= len(phrase) <= 3 and closed.isdisjoint(phrase[1:]) and not phrase[-1].endswith("ly"):
                    yield "thing", phrase
            elif word in listed("subject_starts") and previous in phrase_ends:
                if word == "the" and following not in closed and words[index + 2] in ("is", "was"):
                    yield "subject", [word, following]
                phrase = _until(words, index, ends)
                has_verb = word in listed("speakers") or word == "they" or not copulas.isdisjoint(phrase[1:])
                if 3 <= len(phrase) <= 6 and has_verb and phrase[-1] not in copulas:
                    yield "clause", phrase


def _until(words: Sequence[str], start: int, ends: frozenset[str]) -> Sequence[str]:
    return words[start : next(index for index in range(start, len(words)) if words[index] in ends)]

"""Short texts cut from sentences. For each token that the teacher reads, they teach the grammar most."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise

from jaxparse.languages import read_language, word_list
from jaxparse.text.language import DEFAULT_LANGUAGE, Language
from jaxparse.text.tokens import tokenize, words

LONGEST_NGRAM = 4
LONGEST_SCOPE = 7
LONGEST_CLAUSE = 12
_SPACE_IN_CHINESE = re.compile(r"(?<=[\u4e00-\u9fff]) (?=[\u4e00-\u9fff])")


@cache
def clause_ends(code: str) -> frozenset[str]:
    """The marks and the connectives of a language that end a clause."""
    language = read_language(code)
    return language.clause_marks | language.contrasts | word_list(code, "subordinators")


@cache
def negators(code: str) -> frozenset[str]:
    """Those of a language, with words such as "lack" that act like them."""
    return read_language(code).negators | word_list(code, "reversers")


def query_language(code: str) -> Language:
    """How queries are cut into tokens. English ones keep their names and ratings, for the teacher."""
    return DEFAULT_LANGUAGE if code == "en" else read_language(code)


def ngrams(sentences: Sequence[Sequence[str]], sizes: range, min_count: int, code: str) -> Iterator[str]:
    """Runs of tokens, the commonest first. Only a single token may be or hold a pause."""
    pauses = read_language(code).clause_marks
    counts = Counter(
        run
        for sentence in sentences
        for size in sizes
        for run in zip(*(sentence[shift:] for shift in range(size)), strict=False)
        if size == 1 or pauses.isdisjoint(run)
    )
    for run, count in counts.most_common():
        if count < min_count:
            break
        # The placeholders for links and user names do not read back as themselves.
        text = _SPACE_IN_CHINESE.sub("", " ".join(run))
        if tuple(words(text, language=query_language(code))) == run:
            yield text


def clauses(text: str, code: str) -> Iterator[str]:
    """The short stretches of `text` between pauses and connectives."""
    tokens = tokenize(text, query_language(code))
    breaks = [index for index, token in enumerate(tokens) if token.text in clause_ends(code)]
    for before, after in pairwise([-1, *breaks, len(tokens)]):
        # A stretch that lacks only the full stop is the sentence over again.
        if 2 <= after - before - 1 <= min(LONGEST_CLAUSE, len(tokens) - 2):
            yield text[tokens[before + 1].start : tokens[after - 1].end]


def scopes(text: str, code: str) -> Iterator[str]:
    """Each negator or degree word with the rest of its clause, then that rest alone, to show the effect."""
    tokens = tokenize(text, query_language(code))
    for first, token in enumerate(tokens):
        if token.text in negators(code) or token.text in word_list(
            code, "intensifiers", "other_degree_words"
        ):
            following = range(first + 1, len(tokens))
            end = next((i for i in following if tokens[i].text in clause_ends(code)), len(tokens))
            # Degree words are many and their reach is short, so negators get more of the budget.
            if 2 <= end - first <= (LONGEST_SCOPE if token.text in negators(code) else LONGEST_NGRAM):
                yield text[token.start : tokens[end - 1].end]
                yield text[tokens[first + 1].start : tokens[end - 1].end]

"""The text that a bundled grammar is made from."""

from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from jaxparse.errors import InputError
from jaxparse.evaluate.datasets.evidence import Marked, read_evidence
from jaxparse.evaluate.datasets.three_classes import Corpora, read_corpora
from jaxparse.languages import read_language
from jaxparse.languages.rules import ScopeSyntax
from jaxparse.learn.labels import english
from jaxparse.learn.labels.targets import Targets
from jaxparse.learn.starts.given.treebank import Syntax
from jaxparse.learn.starts.names import find_names
from jaxparse.text.examples import Examples

_LISTED_WORDS = 52_000


class Sources(NamedTuple):
    """Everything that one language's grammar learns from, beside the files in its folder.

    Attributes:
        marked: Sentences whose evidence is marked.
        unlabelled: Texts to ask the teacher about, the most useful first.
        words: Single words to ask it about, the commonest first.
        labelled: Texts with labels of their own.
        held_out: The `text_key` of each text that must not be trained on.
        names: Words that must count for nothing.
        syntax: Says where a rule's scope ends.
        words_are_listed: Whether `words` come from a list of the language's, so that none is a misspelling.
    """

    code: str
    marked: list[Marked]
    unlabelled: list[str]
    words: Sequence[str]
    labelled: Targets
    dev: Examples
    held_out: set[str]
    names: set[str]
    syntax: ScopeSyntax
    words_are_listed: bool = False


def listed_words(code: str, count: int) -> list[str]:
    """The commonest words of a language, from wordfreq."""
    if find_spec("wordfreq") is None:
        raise InputError('this recipe needs wordfreq; run pip install ".[languages]" in a clone of jaxparse')
    import wordfreq

    if code not in wordfreq.available_languages():
        raise InputError(f"wordfreq has no list of words for the language {code!r}")
    return wordfreq.top_n_list(code, count)


def read_english_sources(folder: Path, seed: int) -> Sources:
    listed = listed_words("en", _LISTED_WORDS)
    return english_sources(read_corpora(folder), read_evidence(folder), listed, seed)


def english_sources(corpora: Corpora, marked: list[Marked], listed: Sequence[str], seed: int) -> Sources:
    """`listed` are English words, the commonest first."""
    texts = [text for own in english.open_texts(corpora).values() for text in own]
    return Sources(
        "en",
        english.open_evidence(corpora, marked),
        english.questions(corpora, marked, seed),
        english.common_words(corpora, listed),
        english.labelled_targets(corpora, seed),
        english.development_texts(corpora),
        corpora.held_out,
        find_names(Examples.of([], []), texts),
        Syntax(corpora.trees, corpora.tags, read_language("en")),
    )

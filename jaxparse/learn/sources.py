"""The text that a bundled grammar is made from, for English and for any other language."""

import zlib
from collections.abc import Callable, Sequence
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np

from jaxparse.errors import InputError
from jaxparse.evaluate.datasets.three_classes import MEASURED, Corpora, unseen
from jaxparse.languages import read_language, read_table, written
from jaxparse.learn.labels import multilingual, public
from jaxparse.learn.labels.targets import Targets, balanced
from jaxparse.learn.settings import BundledSettings
from jaxparse.learn.starts.given.rules import ListedSyntax
from jaxparse.learn.starts.given.treebank import Syntax
from jaxparse.learn.starts.names import find_names
from jaxparse.text.examples import Examples, text_key

_NOTHING = Examples.of([], [])


class Sources(NamedTuple):
    """Everything that one language's grammar learns from, beside the files in its folder.

    Attributes:
        teacher: Gives what the teacher is tuned on.
        unlabelled: Sentences that the teacher is asked about, whole and in parts.
        words: The language's words, the commonest first. If empty, the teacher's own are used.
        labelled: Texts with labels of their own.
        held_out: The `text_key` of each text that must not be trained on.
        names: Words that must count for nothing.
        syntax: Says where a rule's scope ends.
    """

    code: str
    teacher: Callable[[], Targets]
    unlabelled: list[str]
    words: Sequence[str]
    labelled: Targets
    dev: Examples
    held_out: set[str]
    names: set[str]
    syntax: Syntax | ListedSyntax


def english_sources(corpora: Corpora, seed: int) -> Sources:
    texts = [text for own in corpora.texts.values() for text in own]
    texts += [text for split in corpora.customers.values() for text in split.train.texts]
    return Sources(
        "en",
        partial(public.teacher_targets, corpora, seed),
        public.unlabelled_sentences(corpora, seed),
        (),
        public.labelled_targets(corpora, seed),
        Examples.join(corpora.sources[name].dev or _NOTHING for name in MEASURED),
        corpora.held_out,
        find_names(_NOTHING, texts),
        Syntax(corpora.trees, corpora.tags, read_language("en")),
    )


def language_sources(folder: Path, code: str, settings: BundledSettings, seed: int) -> Sources:
    """The sources of a language other than English: its written sentences, public labels and word list."""
    if find_spec("wordfreq") is None:
        raise InputError('this recipe needs wordfreq; run pip install ".[languages]" in a clone of jaxparse')
    import wordfreq

    if code not in wordfreq.available_languages():
        raise InputError(f"wordfreq has no list of words for the language {code!r}")
    sets, (own, own_dev) = multilingual.public_sets(folder, code), written_sentences(code)
    devs = [own_dev, *(split.dev or _NOTHING for split in sets.values())]
    held_out = {text_key(text) for x in (*devs, *(split.test for split in sets.values())) for text in x.texts}
    trains, parts = [unseen(split.train, held_out) for split in sets.values()], [Targets.of(_NOTHING)]
    for train in trains:
        weights = settings.public_weight * balanced(train.targets, np.ones(len(train)), 1)
        has_neutral = (train.targets == 0.5).any()
        parts.append(
            Targets.of(train, np.outer(weights, [1, 1 if has_neutral else multilingual.OPINION_WEIGHT]))
        )
    texts = [text for examples in (own, *trains) for text in examples.texts]
    has_names = not read_table(code, "lists").get("capitalised_nouns")
    return Sources(
        code,
        partial(multilingual.teacher_targets, folder, seed),
        texts,
        [word for word in wordfreq.top_n_list(code, 2 * settings.words) if word.isalpha()],
        Targets.join(parts),
        Examples.join(devs),
        held_out,
        find_names(_NOTHING, texts, code) if has_names else set(),
        ListedSyntax(code),
    )


def written_sentences(code: str) -> tuple[Examples, Examples]:
    """A language's `sentences.txt`, divided by a hash of each text: 90% to train on, 10% for development."""
    entries = written.read(code, "sentences")
    every = Examples.of([x.text for x in entries], [(1 + np.sign(x.logit)) / 2 for x in entries])
    is_dev = np.array([zlib.crc32(text_key(text).encode()) % 10 == 0 for text in every.texts], bool)
    return every.take(np.flatnonzero(~is_dev)), every.take(np.flatnonzero(is_dev))

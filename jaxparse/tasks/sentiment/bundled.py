"""The whole recipe. The teacher and its labels are kept on disk; the grammar takes minutes, and is not."""

from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

import numpy as np

from jaxparse import __version__
from jaxparse.datasets import three_classes
from jaxparse.datasets.three_classes import Corpora
from jaxparse.encoder.settings import EncoderSettings
from jaxparse.grammar.grammar import Decoding, Grammar
from jaxparse.parser import Parser
from jaxparse.store.model import Model
from jaxparse.store.opening import CHECKPOINTS
from jaxparse.tasks.sentiment.labels.shards import Shards, TransferSet
from jaxparse.tasks.sentiment.labels.transfer import label_shards
from jaxparse.tasks.sentiment.english.dictionary import propose
from jaxparse.tasks.sentiment.english.finishing import finished
from jaxparse.tasks.sentiment.english.fitting import fit
from jaxparse.tasks.sentiment.english.lessons import gather
from jaxparse.tasks.sentiment.english.questions import questions
from jaxparse.tasks.sentiment.english.rules import RuleValues, rules_of, scopes_of
from jaxparse.tasks.sentiment.english.settings import EnglishSettings
from jaxparse.tasks.sentiment.starts.treebank import Syntax
from jaxparse.training.fingerprint import check_same_run, fingerprint

_SHARD = 5_000


def build(
    corpora: Corpora,
    encoder: EncoderSettings,
    settings: EnglishSettings,
    decoding: Decoding,
    directory: Path,
    seed: int,
) -> Model:
    taught = teach(corpora, encoder, settings.questions, directory, seed)
    syntax, rules = Syntax(corpora.trees, corpora.tags), list(rules_of(RuleValues.start()))
    dictionary = propose(corpora.texts, taught, rules, syntax, settings.min_count)
    scopes, boundaries = scopes_of(syntax, dictionary.grammar.vocabulary.entries)
    grammar = replace(dictionary.grammar, scopes=scopes, boundaries=boundaries, decoding=decoding)
    lessons = gather(taught, corpora.sources, corpora.phrases, settings, seed)
    trained = fit(dictionary._replace(grammar=grammar), lessons, settings, partial(_progress, corpora))
    about = {"version": __version__, "texts": len(lessons.texts), "majority": 1, "held_out": None}
    return Model(finished(*trained), about=about)


def teach(corpora: Corpora, encoder: EncoderSettings, most: int, directory: Path, seed: int) -> TransferSet:
    """The teacher's labels, going on from the work in `directory`. More may be asked for later."""
    shards, asked = Shards(directory), questions(corpora.texts, corpora.held_out, seed)
    asked = asked[: -(-most // _SHARD) * _SHARD]
    count = -(-len(asked) // _SHARD)
    run = fingerprint(
        corpora.sources["posts"].train, corpora.texts, asdict(replace(encoder, checkpoint_steps=1)), seed
    )
    check_same_run((shards.manifest() or {"run": run})["run"], run, directory)
    if shards.count() < count:
        from jaxparse.tasks.sentiment.english.teaching import train_teacher

        teacher = train_teacher(
            corpora.sources, corpora.phrases, corpora.emails, encoder, directory / CHECKPOINTS, seed
        )
        shards.write_manifest(run, None)
        label_shards(teacher.outputs, asked, shards, 0, _SHARD)
    return shards.read(count)


def _progress(corpora: Corpora, grammar: Grammar) -> str:
    parser, shares = Parser(grammar), []
    for name in three_classes.MEASURED:
        if dev := corpora.sources[name].dev:
            wanted = np.array(["negative", "neutral", "positive"])[(2 * dev.targets).astype(int)]
            shares.append(f"{name} {100 * np.mean(parser.predict(dev.texts) == wanted):.1f}%")
    return "development accuracy on " + ", ".join(shares)

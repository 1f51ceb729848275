"""Opening a model: the bundled one, a file, or a training folder."""

import io
import logging
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from jaxparse.encoder.extra import require_extra
from jaxparse.errors import InputError
from jaxparse.grammar.editing import with_overrides
from jaxparse.grammar.grammar import Grammar
from jaxparse.parser import MODEL_FILE, Parser
from jaxparse.store.format import read_grammar

if TYPE_CHECKING:
    from jaxparse.tasks.opinions.finder import OpinionFinder

BUNDLED = Path(__file__).parent / "models" / "english.npz"
BUNDLED_OPINIONS = BUNDLED.with_name("opinions.npz")
CHECKPOINTS = "checkpoints"


def load(
    path: str | os.PathLike[str] | None = None,
    *,
    neutral_band: float | None = None,
    overrides: Mapping[str, float] | None = None,
) -> Parser:
    """The parser in a training folder or an exported file, or without `path` the bundled English one.

    Args:
        neutral_band: Call a text neutral if its probability is this close to one half.
        overrides: Phrases, each with the probability of being positive that replaces the dictionary's.
    """
    grammar = load_grammar(path)
    if neutral_band is not None:
        grammar = replace(grammar, decoding=replace(grammar.decoding, neutral_band=neutral_band))
    return parser_of(with_overrides(grammar, overrides) if overrides else grammar)


def load_opinions(path: str | os.PathLike[str] | None = None) -> "OpinionFinder":
    """The opinion model in a training folder or an exported file, or without `path` the bundled English one.

    It needs the `neural` extra, and downloads its encoder on first use.
    """
    require_extra()
    from jaxparse.tasks.opinions.finder import OpinionFinder

    return OpinionFinder(load_opinion_model(path))


def load_opinion_model(path: str | os.PathLike[str] | None) -> Grammar:
    grammar = load_grammar(BUNDLED_OPINIONS if path is None else path)
    if not grammar.opinions:
        raise InputError(f"{path} is a sentiment grammar alone, and finds no opinions; see docs/opinions.md")
    return grammar


def parser_of(grammar: Grammar) -> Parser:
    if not grammar.network:
        return Parser(grammar)
    from jaxparse.tasks.sentiment.neural.parser import NeuralParser

    return NeuralParser(grammar)


def load_grammar(path: str | os.PathLike[str] | None) -> Grammar:
    place = BUNDLED if path is None else Path(path).expanduser()
    file = place / MODEL_FILE if place.is_dir() else place
    if not file.exists() and (place / CHECKPOINTS).is_dir():
        from jaxparse.training.checkpoints import Checkpoints

        if model := Checkpoints(place / CHECKPOINTS).model():
            logging.getLogger(__name__).warning(
                "training in %s has not finished; using its latest checkpoint (train --resume goes on)", place
            )
            return read_grammar(io.BytesIO(model), place)
    try:
        with file.open("rb") as stream:
            return read_grammar(stream, file)
    except OSError as error:
        cause = f"the folder has no {MODEL_FILE}" if place.is_dir() and not file.exists() else error.strerror
        raise InputError(f"cannot open the model {str(place)!r}: {cause}") from None

"""Opening a model, ready to use."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from jaxparse.errors import InputError
from jaxparse.extras import require_extra
from jaxparse.grammar.editing import with_overrides
from jaxparse.parser import Parser
from jaxparse.store.bundled import QUALITIES, bundled_languages, bundled_path
from jaxparse.store.model import Model, is_best
from jaxparse.store.opening import load_model, load_opinion_model, load_syntax_model

if TYPE_CHECKING:
    from jaxparse.apps.opinions.finder import OpinionFinder
    from jaxparse.apps.syntax.analyser import Analyser


def load(
    path: str | os.PathLike[str] | None = None,
    *,
    language: str | None = None,
    neutral_band: float | None = None,
    overrides: Mapping[str, float] | str | os.PathLike[str] | None = None,
    engine: str = "auto",
    threads: int | None = None,
    quality: str | None = None,
) -> Parser:
    """The parser in a training folder or an exported file, or without `path` a bundled one.

    Args:
        path: Local, in a bucket (`gs://`, `s3://`, `az://`), or on the Hugging Face hub: `hf://owner/name`.
        language: Which bundled model: `en` (the default), `de`, `es`, `fr`, `it`, `pt` or `zh`. With `auto`,
            each text is parsed by the model of its language, and records and tables gain `language`.
        neutral_band: Call a text neutral if its probability is this close to one half, and only then.
        overrides: Phrases, each with the probability of being positive that replaces the dictionary's.
            Or the path of a file of them, as for `--overrides`.
        engine: `native` (C++, on the CPU), `jax`, or `auto`: the native engine if it is built and can run the
            model, unless JAX has a GPU or TPU plugin. Both find the same trees.
        threads: The most that the native engine uses in one call. By default, one for each core.
        quality: Which bundled model: `fast` (the default) is the grammar. `best` has an encoder for its
            leaves, needs the `neural` extra, and downloads that encoder when it first parses. `balanced` asks
            `best` only where `fast` is unsure, and its records and tables gain `quality`.
    """
    if language is not None and path is not None:
        raise InputError("language chooses a bundled model, so it takes no path")
    if quality not in (None, *QUALITIES):
        raise InputError(f"quality must be one of {', '.join(QUALITIES)}, not {quality!r}")
    if isinstance(overrides, str | os.PathLike):
        from jaxparse.io.files.overrides import read_overrides

        overrides = read_overrides(overrides)
    elif not (overrides is None or hasattr(overrides, "items")):
        raise InputError("overrides must map phrases to probabilities, or be the path of a file of them")

    def edited(model: Model) -> Model:
        grammar = model.grammar
        if neutral_band is not None:
            decoding = replace(grammar.decoding, neutral_band=neutral_band)
            grammar = replace(grammar, decoding=decoding, banded=True)
        return replace(model, grammar=with_overrides(grammar, overrides) if overrides else grammar)

    def bundled(quality: str, engine: str) -> Parser:
        def opened(code: str) -> Model:
            return edited(bundled_model(code, quality))

        if language != "auto":
            return Parser(opened("en" if language is None else language), engine, threads)
        from jaxparse.api.mixed import ByLanguage, MixedParser

        return MixedParser(ByLanguage(bundled_languages(), opened), engine, threads)

    if path is not None:
        model = load_model(path)
        own = "best" if is_best(model) else "fast"
        if quality not in (None, own):
            raise InputError(
                f"quality chooses a bundled model, and {os.fspath(path)} is of the quality {own}"
            )
        return Parser(edited(model), engine, threads)
    if quality == "balanced":
        from jaxparse.api.balanced import BalancedParser

        return BalancedParser(bundled("fast", engine), bundled("best", "jax"))
    return bundled(quality or "fast", engine)


def bundled_model(code: str, quality: str) -> Model:
    """A language's bundled model of the quality `fast` or `best`."""
    if quality == "fast":
        return load_model(bundled_path(code))
    from jaxparse.neural.best.bundled import best_model

    return best_model(code)


def load_opinions(
    path: str | os.PathLike[str] | None = None, *, encoder: str | os.PathLike[str] | None = None
) -> "OpinionFinder":
    """The opinion model in a training folder or an exported file, or without `path` the bundled English one.

    It needs the `neural` extra, and downloads its encoder on first use.

    Args:
        encoder: A folder with that encoder's files, to use in place of the one that the model names.
    """
    require_extra()
    from jaxparse.apps.opinions.finder import OpinionFinder

    return OpinionFinder(load_opinion_model(path), None if encoder is None else os.fspath(encoder))


def load_syntax(
    path: str | os.PathLike[str] | None = None, *, encoder: str | os.PathLike[str] | None = None
) -> "Analyser":
    """The dependency parser in a training folder or an exported file, or the bundled English one.

    It needs the `neural` extra, and downloads its encoder on first use.

    Args:
        encoder: A folder with that encoder's files, to use in place of the one that the model names.
    """
    require_extra()
    from jaxparse.apps.syntax.analyser import Analyser

    return Analyser(load_syntax_model(path), None if encoder is None else os.fspath(encoder))

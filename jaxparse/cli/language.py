"""The flag `--language`, and noticing a file that the model cannot read, such as one in another language."""

import argparse
import logging
from collections import Counter
from collections.abc import Iterable
from itertools import islice
from typing import TYPE_CHECKING

from jaxparse.store.bundled import bundled_languages, bundled_path
from jaxparse.text.coverage import is_doubtful, unknown_share
from jaxparse.text.vocabulary import Vocabulary

if TYPE_CHECKING:
    from jaxparse.store.model import Model

# How many texts are judged, and the share of them that must be in other languages for a warning.
_JUDGED, _FOREIGN_SHARE = 500, 0.05


def add_language_option(parser: argparse.ArgumentParser, auto: bool = True) -> None:
    """`auto` says whether the command can use a model for each row."""
    parser.add_argument(
        "--language",
        type=str.lower,
        choices=[*bundled_languages(), *["auto"] * auto],
        help="which bundled model to use (default: en)" + "; auto chooses for each text" * auto,
    )


def chosen_language(args: argparse.Namespace) -> str | None:
    if args.language is not None and args.model is not None:
        raise argparse.ArgumentError(None, "--language chooses a bundled model, so it takes no --model")
    return args.language  # type: ignore[no-any-return]


def chosen_model(args: argparse.Namespace) -> str | None:
    """The path that `--model` or `--language` names."""
    return str(bundled_path(code)) if (code := chosen_language(args)) else args.model


def known_words(model: "Model") -> Vocabulary:
    """A model of `--quality best` lists only its rule words, so its language's grammar stands in for it."""
    from jaxparse.store.model import is_best
    from jaxparse.store.opening import load_model

    vocabulary = model.grammar.vocabulary
    if is_best(model):
        return load_model(bundled_path(vocabulary.language.code)).grammar.vocabulary
    return vocabulary


def warn_if_unknown(texts: Iterable[str], vocabulary: Vocabulary) -> None:
    """Warns if the model knows few words of the first `texts`, or many of them are in other languages."""
    logger, first = logging.getLogger(__name__), list(islice(texts, _JUDGED))
    if (share := unknown_share(first, vocabulary)) > 0.5:
        logger.warning(
            "the model does not know %d%% of the words at the start of this input, so its verdicts mean "
            "little. For another language, give --language (%s or auto). For any other, or another subject, "
            "train a model with: jaxparse train --data FILE",
            100 * share,
            ", ".join(bundled_languages()),
        )
    elif foreign := _foreign_texts(first, vocabulary):
        logger.warning(
            "%d of the first %d texts seem to be in a language that this model does not read, so their "
            "verdicts mean little. Give --language auto to read each in its language, or count it apart",
            foreign,
            len(first),
        )


def _foreign_texts(texts: list[str], vocabulary: Vocabulary) -> int:
    """How many are in another language than most of `texts`, or 0 if they are too few to mention."""
    enough = max(_FOREIGN_SHARE * len(texts), 1)
    is_odd = [is_doubtful(text, vocabulary) for text in texts]
    if sum(is_odd) < enough:
        return 0
    from jaxparse.text.detection import LanguageDetector

    # A model that was learned from nothing does not know its language, so the texts that it can read say.
    codes = LanguageDetector(bundled_languages()).detect(texts)
    readable = Counter(code for code, odd in zip(codes, is_odd, strict=True) if not odd)
    own = max(readable, key=readable.__getitem__, default=vocabulary.language.code)
    foreign = sum(odd and code != own for code, odd in zip(codes, is_odd, strict=True))
    return foreign if foreign >= enough else 0

"""The flag `--language`, and noticing a file that the model cannot read, such as one in another language."""

import argparse
import logging
from collections.abc import Iterable

from jaxparse.store.bundled import bundled_languages, bundled_path
from jaxparse.text.coverage import unknown_share
from jaxparse.text.vocabulary import Vocabulary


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


def warn_if_unknown(texts: Iterable[str], vocabulary: Vocabulary) -> None:
    """Judges by the first of `texts`."""
    if (share := unknown_share(texts, vocabulary)) > 0.5:
        logging.getLogger(__name__).warning(
            "the model does not know %d%% of the words at the start of this input, so its verdicts mean "
            "little. For another language, give --language (%s or auto). For any other, or another subject, "
            "train a model with: jaxparse train --data FILE",
            100 * share,
            ", ".join(bundled_languages()),
        )

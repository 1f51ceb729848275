"""The `jaxparse` command. Nothing here imports JAX until a command needs it."""

import argparse
import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from jaxparse import __version__
from jaxparse.engines.available import default_engine
from jaxparse.errors import InputError
from jaxparse.trees.printable import printable

# The module of each command, which is imported only to run it, and its summary.
_COMMANDS = {
    "parse": ("parse", "give each text a verdict and the tree behind it"),
    "train": ("train", "learn a grammar from a labelled file or a data set"),
    "eval": ("evaluate", "measure a model or a recipe"),
    "export": ("export", "write a model as one file, or as a StableHLO program"),
    "rules": ("rules", "list a model's rules, or search its dictionary"),
    "lexicon": ("lexicon", "write a model's dictionary, or count a lexicon in a labelled file"),
    "serve": ("serve", "answer requests over HTTP, with a page to try it on"),
    "devices": ("devices", "check a GPU or TPU against the CPU, and time it"),
    "opinions": ("opinions", "find who thinks what about what"),
    "transcript": ("transcript", "give each turn of a call or a meeting a verdict, by speaker and item"),
    "compare": ("compare", "flag translations whose sentiment or negation differs from their source's"),
    "syntax": ("syntax", "tag words, and find their dependency trees"),
    "names": ("names", "find the names of persons, places and organisations"),
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns 0, or 1 for a fault in the input. A fault in the usage exits with 2."""
    parser = argparse.ArgumentParser("jaxparse", description="The sentiment classifier that shows its work.")
    parser.add_argument(
        "--version", action="version", version=f"jaxparse {__version__} ({default_engine()} engine)"
    )
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, (_, summary) in _COMMANDS.items():
        commands.add_parser(name, help=summary, description=summary[0].upper() + summary[1:] + ".")
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    name = arguments[0] if arguments and arguments[0] in _COMMANDS else parser.parse_args(arguments).command
    module, command = import_module(f"jaxparse.cli.{_COMMANDS[name][0]}"), commands.choices[name]
    module.add_arguments(command)
    # Texts may stand on both sides of a flag. argparse cannot combine that with "--".
    args = (command.parse_args if "--" in arguments else command.parse_intermixed_args)(arguments[1:])

    logger, handler = logging.getLogger("jaxparse"), _Messages()
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    logger.propagate = False
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        module.run(args)
        sys.stdout.flush()
    except argparse.ArgumentError as error:
        command.error(printable(str(error)))
    except BrokenPipeError:
        _abandon_output()
    except (InputError, OSError) as error:
        message = str(error)
        try:
            sys.stdout.flush()
        except OSError as failure:
            _abandon_output()
            if not isinstance(error, InputError):
                message = f"cannot write to standard output: {failure.strerror}"
        print(f"jaxparse: error: {printable(message, keep_lines=True)}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    finally:
        logger.removeHandler(handler)
        logger.setLevel(logging.NOTSET)
        logger.propagate = True
    return 0


def _abandon_output() -> None:
    """Python would complain again as it flushes the stream on its way out."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        print(prefix + printable(record.getMessage(), keep_lines=True), file=sys.stderr)

"""`jaxparse export`: a model as one file, or as a StableHLO program."""

import argparse
import logging
from dataclasses import replace
from pathlib import Path

from jaxparse.errors import InputError

PLATFORMS = ("cpu", "cuda", "tpu")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--model", metavar="DIR", help="a training folder or exported file (default: bundled)"
    )
    parser.add_argument("--out", metavar="FILE", type=Path, required=True, help="the file to write")
    parser.add_argument("--overrides", metavar="FILE", help="corrections to keep in the exported model")
    parser.add_argument(
        "--stablehlo", action="store_true", help="write a jax.export program, and FILE.vocab.json"
    )
    parser.add_argument(
        "--platforms", type=_platforms, metavar="LIST", help="default: " + ",".join(PLATFORMS)
    )
    parser.add_argument("--overwrite", action="store_true", help="replace FILE if it exists")


def run(args: argparse.Namespace) -> None:
    if args.platforms and not args.stablehlo:
        raise argparse.ArgumentError(None, "--platforms goes with --stablehlo")
    out = args.out.expanduser()
    if out.is_dir():
        raise InputError(f"{out} is a folder; --out takes the name of a file")
    if out.is_file() and out.stat().st_size and not args.overwrite:
        raise InputError(f"{out} exists; choose another name, or pass --overwrite")
    from jaxparse.files.overrides import read_overrides
    from jaxparse.grammar.editing import with_overrides
    from jaxparse.store.format import write_model
    from jaxparse.store.opening import load_model

    model = load_model(args.model)
    if args.overrides is not None:
        model = replace(model, grammar=with_overrides(model.grammar, read_overrides(args.overrides)))
    out.parent.mkdir(parents=True, exist_ok=True)
    if args.stablehlo:
        from jaxparse.engines.jax.stablehlo import vocabulary_path, write_stablehlo

        write_stablehlo(model, out, args.platforms or PLATFORMS)
        logging.getLogger(__name__).info("wrote %s and %s", out, vocabulary_path(out))
    else:
        write_model(model, out)
        logging.getLogger(__name__).info("wrote %s", out)


def _platforms(value: str) -> tuple[str, ...]:
    names = tuple(dict.fromkeys(name.strip().lower() for name in value.split(",")))
    if not set(names) <= set(PLATFORMS):
        raise argparse.ArgumentTypeError(f"{value!r} is not a list of {', '.join(PLATFORMS)}")
    return names

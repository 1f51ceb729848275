"""`jaxparse export`: a model as one file, as a folder for the hub, or as a StableHLO program."""

import argparse
import logging
import shlex
from dataclasses import replace
from pathlib import Path

from jaxparse.cli.language import add_language_option, chosen_model
from jaxparse.errors import InputError

PLATFORMS = ("cpu", "cuda", "tpu")
_CARD = "README.md"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--model", metavar="DIR", help="a training folder or exported file (default: bundled)"
    )
    add_language_option(parser, auto=False)
    parser.add_argument("--out", metavar="FILE", required=True, help="the file to write, or its URL")
    parser.add_argument("--overrides", metavar="FILE", help="corrections to keep in the exported model")
    form = parser.add_mutually_exclusive_group()
    form.add_argument(
        "--model-card", action="store_true", help="write a folder for the hub: model.npz and README.md"
    )
    form.add_argument(
        "--stablehlo", action="store_true", help="write jax.export programs, and FILE.vocab.json"
    )
    parser.add_argument(
        "--platforms", type=_platforms, metavar="LIST", help="default: " + ",".join(PLATFORMS)
    )
    parser.add_argument("--overwrite", action="store_true", help="replace FILE if it exists")


def run(args: argparse.Namespace) -> None:
    if args.platforms and not args.stablehlo:
        raise argparse.ArgumentError(None, "--platforms goes with --stablehlo")
    from jaxparse.store.remote import local_copy

    with local_copy(args.out, args.overwrite) as out:
        written = _write(args, out)
    logging.getLogger(__name__).info("wrote %s", written)


def _write(args: argparse.Namespace, out: Path) -> str:
    from jaxparse.grammar.editing import with_overrides
    from jaxparse.io.files.overrides import read_overrides
    from jaxparse.store.format import write_model
    from jaxparse.store.opening import MODEL_FILE, load_model

    if out.exists() and out.is_dir() != args.model_card:
        found, wanted = ("a file", "a folder") if args.model_card else ("a folder", "a file")
        raise InputError(f"{args.out} is {found}; --out takes the name of {wanted}")
    for file in (out / MODEL_FILE, out / _CARD) if args.model_card else (out,):
        if file.is_file() and file.stat().st_size and not args.overwrite:
            raise InputError(f"{file} exists; choose another name, or pass --overwrite")
    model = load_model(chosen_model(args))
    if args.overrides is not None:
        model = replace(model, grammar=with_overrides(model.grammar, read_overrides(args.overrides)))
    if args.stablehlo:
        from jaxparse.engines.jax.stablehlo import write_stablehlo

        _, *others = write_stablehlo(model, out, args.platforms or PLATFORMS)
        return f"{args.out}, and beside it {' and '.join(file.name for file in others)}"
    if args.model_card:
        from jaxparse.io.reports.model_card import model_card

        out.mkdir(exist_ok=True)
        write_model(model, out / MODEL_FILE)
        (out / _CARD).write_text(model_card(model), "utf-8")
        return f"{args.out}. Complete its {_CARD}, then: hf upload OWNER/NAME {shlex.quote(args.out)} ."
    write_model(model, out)
    return args.out


def _platforms(value: str) -> tuple[str, ...]:
    names = tuple(dict.fromkeys(name.strip().lower() for name in value.split(",")))
    if not set(names) <= set(PLATFORMS):
        raise argparse.ArgumentTypeError(f"{value!r} is not a list of {', '.join(PLATFORMS)}")
    return names

"""`jaxparse serve`: a parser over HTTP."""

import argparse
import os
from importlib.util import find_spec

import jaxparse
from jaxparse.apps.serve.limits import TOKEN_VARIABLE, Limits
from jaxparse.cli.language import add_language_option, chosen_language
from jaxparse.cli.options import add_quality_option
from jaxparse.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, limits = parser.add_argument, Limits()
    add("--model", metavar="PATH", help="a training folder or exported file (default: bundled)")
    add_language_option(parser)
    add_quality_option(parser)
    add("--overrides", metavar="FILE", help="phrases and polarities that correct the dictionary")
    add("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
    add("--port", type=_port, default=8000, help="0 takes any that is free (default: %(default)s)")
    add("--threads", type=_count, metavar="N", help="the most that one request uses (default: every core)")
    for flag, default, what in (
        ("--max-bytes", limits.body_bytes, "the largest body"),
        ("--max-texts", limits.texts, "the most texts in a request"),
        ("--max-requests", limits.requests, "the most requests in hand at once"),
    ):
        add(flag, type=_count, default=default, metavar="N", help=f"{what} (default: {default:,})")
    parser.epilog = f"If {TOKEN_VARIABLE} is set, callers must send it as a bearer token."


def run(args: argparse.Namespace) -> None:
    if not all(map(find_spec, ("fastapi", "httptools", "uvicorn"))):
        raise InputError('the server needs the serve extra: pip install ".[serve]" in a clone of jaxparse')
    from jaxparse.apps.serve.answers import Answers
    from jaxparse.apps.serve.app import make_app
    from jaxparse.apps.serve.running import bind, serve, warn_if_open
    from jaxparse.cli.runtime import cache_compilations
    from jaxparse.io.files.overrides import read_overrides

    token = os.environ.get(TOKEN_VARIABLE, "").strip() or None
    overrides = None if args.overrides is None else read_overrides(args.overrides)
    with bind(args.host, args.port) as listener:
        warn_if_open(listener.getsockname()[0], token)
        parser = jaxparse.load(
            args.model,
            language=chosen_language(args),
            overrides=overrides,
            threads=args.threads,
            quality=args.quality,
        )
        if parser.engine != "native":
            cache_compilations()
            getattr(parser, "best", parser).parse("The first text compiles the chart.")
        limits = Limits(args.max_bytes, args.max_texts, args.max_requests)
        serve(make_app(Answers(parser, overrides=overrides), limits, token), listener, limits)


def _count(value: str) -> int:
    if not value.isdecimal() or int(value) < 1:
        raise argparse.ArgumentTypeError(f"{value!r} is not a whole number of 1 or more")
    return int(value)


def _port(value: str) -> int:
    if not value.isdecimal() or int(value) > 65535:
        raise argparse.ArgumentTypeError(f"{value!r} is not a port, from 0 to 65535")
    return int(value)

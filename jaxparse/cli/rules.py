"""`jaxparse rules`: what a model has learned."""

import argparse
import json
from collections.abc import Callable
from typing import Any

from jaxparse.cli.language import add_language_option, chosen_model

_SHOWN_ENTRIES, _SHOWN_DENIALS = 40, 15


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--model", metavar="PATH", help="a training folder or exported file (default: bundled)"
    )
    add_language_option(parser, auto=False)
    parser.add_argument(
        "--search", metavar="WORD", help="show the numbers of this word or phrase, and its entries and rules"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object, with every entry found")


def run(args: argparse.Namespace) -> None:
    if args.search is not None and not args.search.strip():
        raise argparse.ArgumentError(None, "--search needs a word")
    from jaxparse.grammar import listing
    from jaxparse.store.opening import load_model

    grammar = load_model(chosen_model(args)).grammar
    rules, denials = listing.list_rules(grammar, args.search), listing.list_denials(grammar, args.search)
    entries = [] if args.search is None else listing.search_dictionary(grammar, args.search)
    sentences = listing.sentence_factors(grammar)
    if args.json:
        print(json.dumps({"rules": rules, "entries": entries, "denials": denials, "sentences": sentences}))
        return
    parts = [] if args.search is None else [_first(listing.entry_table, entries, _SHOWN_ENTRIES)]
    parts.append(listing.rule_table(rules))
    if denials:
        parts.append(_first(listing.denial_table, denials, _SHOWN_DENIALS))
    if sentences and args.search is None:
        parts.append(listing.sentence_table(sentences))
    print(*parts, sep="\n\n")


def _first(table: Callable[[list[Any]], str], rows: list[Any], shown: int) -> str:
    more = f"\n... and {len(rows) - shown:,} more; --json lists all." if len(rows) > shown else ""
    return table(rows[:shown]) + more

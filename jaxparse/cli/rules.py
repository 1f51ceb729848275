"""`jaxparse rules`: what a model has learned."""

import argparse
import json

_SHOWN = 40


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--model", metavar="PATH", help="a training folder or exported file (default: bundled)"
    )
    parser.add_argument(
        "--search", metavar="WORD", help="show the entries and rules with this word or phrase"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object, with every entry found")


def run(args: argparse.Namespace) -> None:
    if args.search is not None and not args.search.strip():
        raise argparse.ArgumentError(None, "--search needs a word")
    from jaxparse.grammar.listing import entry_table, list_rules, rule_table, search_dictionary
    from jaxparse.store.opening import load_model

    grammar = load_model(args.model).grammar
    rules = list_rules(grammar, args.search)
    entries = [] if args.search is None else search_dictionary(grammar, args.search)
    if args.json:
        print(json.dumps({"rules": rules, "entries": entries}))
    elif args.search is None:
        print(rule_table(rules))
    else:
        more = f"\n... and {len(entries) - _SHOWN:,} more; --json lists all." if len(entries) > _SHOWN else ""
        print(f"{entry_table(entries[:_SHOWN])}{more}\n\n{rule_table(rules)}")

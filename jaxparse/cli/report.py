"""The flags of the HTML report, which `parse` and `opinions` share."""

import argparse
from collections.abc import Iterator
from typing import TYPE_CHECKING

from jaxparse.cli.job import Job
from jaxparse.cli.options import label_mapping

if TYPE_CHECKING:
    from jaxparse.apps.topics.model import Topics
    from jaxparse.io.reports.agreement import GivenLabels
    from jaxparse.io.reports.groups import Groups
    from jaxparse.io.reports.page import Batch
    from jaxparse.parser import Parser

# The page has a bit for each filter, and each of these columns is one.
_MOST_GROUPINGS = 8


def add_report_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the HTML report").add_argument
    add(
        "--group-by",
        action="append",
        default=[],
        metavar="COLUMN",
        help="compare its values, or draw its dates as a trend; can be given more than once",
    )
    add("--date-order", choices=("dmy", "mdy", "ymd"), help="how to read a date such as 3/1/24")
    add("--label-column", metavar="NAME", help="the labels or stars to compare with (default: detected)")
    add("--labels", type=label_mapping, metavar="MAP", help="what they mean, as in happy=positive,0=skip")
    add(
        "--impact-on",
        metavar="COLUMN",
        help="stars or scores from 0 to 10, to show what each complaint costs",
    )


def report_columns(args: argparse.Namespace, job: Job) -> tuple[list["Groups"], "GivenLabels | None"]:
    """The `groups` and `given` of `write_page`. The flags are refused for any other format."""
    if job.form != "html":
        for name in ("group_by", "date_order", "label_column", "labels", "impact_on"):
            if getattr(args, name):
                flag = "--" + name.replace("_", "-")
                raise argparse.ArgumentError(None, f"{flag} needs --format html, or --output FILE.html")
        return [], None
    from jaxparse.io.reports.agreement import GivenLabels
    from jaxparse.io.reports.groups import Groups

    if len(names := dict.fromkeys(args.group_by)) > _MOST_GROUPINGS:
        raise argparse.ArgumentError(None, f"--group-by can be given at most {_MOST_GROUPINGS} times")
    groups = [Groups(name, job.columns, args.date_order) for name in names]
    return groups, GivenLabels(args.label_column, args.labels, job.columns, args.impact_on)


def page_batches(
    job: Job, parser: "Parser", topics: "Topics | None", top_k: int, details: bool
) -> Iterator["Batch"]:
    from jaxparse.apps.topics.languages import language_of
    from jaxparse.io.reports.page import COLUMNS, Batch, Mention

    language = language_of(parser.model).code
    for rows, found in job.columns_of(parser, COLUMNS, top_k, details):
        texts = [row.text for row in rows]
        mentions = (
            [[Mention(*x[:4]) for x in own] for _, own in topics.assign(texts, parser)] if topics else None
        )
        fields = [row.fields for row in rows]
        if codes := parser.more_columns(texts).get("language"):
            fields = [{"language": code or "unknown", **own} for code, own in zip(codes, fields, strict=True)]
        else:
            codes = [language] * len(texts)
        yield Batch(texts, fields, found, mentions, languages=codes)

import csv
import io
from dataclasses import replace
from html.parser import HTMLParser

import pytest

from jaxparse.apps.opinions import tables as render
from jaxparse.apps.opinions.page import opinion_batches
from jaxparse.apps.opinions.records import Mention, Opinion, Opinions
from jaxparse.apps.opinions.requests import has_request_form
from jaxparse.apps.opinions.summary import Summary
from jaxparse.io.reports.page import write_page
from jaxparse.io.reports.records import write_csv
from jaxparse.text.tokens import words as tokens
from jaxparse.trees.nodes import Node


def record(text, *opinions):
    def mention(words):
        return Mention(text.index(words), text.index(words) + len(words), words) if words else None

    found = tuple(
        Opinion(
            mention(expression), mention(target), None, Node(*mention(expression)[:2], "dictionary", logit)
        )
        for target, expression, logit in opinions
    )
    return Opinions(text, "neutral", (Node(0, len(text), "unknown", 0.0),), (0.0,), found)


REVIEWS = [
    record("The batteries are weak and bad", ("The batteries", "weak", -1), ("The batteries", "bad", -3)),
    record("Battery: awful. Screen: fine", ("Battery", "awful", -4), ("Screen", "fine", 1)),
    record("great battery, and it is light", ("battery", "great", 2), ("it", "light", 1), (None, "is", 1)),
    record(""),
]


def test_targets_are_grouped_ranked_and_counted_once_a_text():
    summary = Summary(REVIEWS)
    battery, screen = (topic.to_dict() for topic in summary.topics())
    assert (battery["target"], battery["positive"], battery["negative"]) == ("battery", 1, 2)
    quotes = [(quote["row"], quote["text"]) for quote in battery["examples"]["negative"]]
    assert quotes == [(2, "Battery: awful"), (1, "The batteries are weak and bad")]
    assert (screen["target"], summary.untargeted, summary.texts) == ("screen", 2, 4)
    assert render.draw_summary(summary).splitlines()[1].split()[:4] == ["battery", "1", "2", "0"]


@pytest.mark.parametrize(
    ("text", "quoted"),
    [
        ("Well, it has a great screen for films. Buy it", "it has a great screen for films"),
        (f"{'so ' * 20}great screen{' so' * 20}", "great screen"),
    ],
)
def test_a_quotation_runs_to_a_pause_that_is_near(text, quoted):
    [topic] = Summary([record(text, ("screen", "great", 2))]).topics()
    assert topic.quotes("positive")[0].text == quoted


@pytest.mark.parametrize(
    ("one", "other", "groups"),
    [
        *(("lens", "lenses", 1), ("glass", "glasses", 1), ("price", "prices", 1), ("dish", "dishes", 1)),
        *(("movie", "movies", 1), ("wi-fi", "WiFi", 1), ("our room", "the rooms", 1), ("key", "keys", 1)),
        *(
            ("plan", "plane", 2),
            ("bar", "bare", 2),
            ("os", "o", 2),
            ("win", "wine", 2),
            ("suit", "suites", 2),
        ),
    ],
)
def test_only_forms_of_one_word_share_a_group(one, other, groups):
    assert len(Summary(record(f"{x} good", (x, "good", 1)) for x in (one, other)).topics()) == groups


@pytest.mark.parametrize("hostile", ["=1+1", "<script>alert(1)</script>", "\x1b[2j", "$topics", "\ud800"])
def test_a_users_text_stays_text(hostile):
    found = record(f"{hostile} rocks", (hostile, "rocks", 2))
    summary, table, page = Summary([found]), io.StringIO(), io.StringIO()
    render.write_summary_csv(summary, table)
    write_csv([(found, {"liked": "x"})], table, ["liked"], render.COLUMNS, render.opinion_cells)
    write_page(opinion_batches([(found, {})], Summary()), page, hostile)
    shown = [
        render.draw_summary(summary),
        render.draw_opinions(found, False),
        table.getvalue(),
        page.getvalue(),
    ]
    assert all(b"\x1b" not in text.encode() and "rocks" in text for text in shown)
    rows = list(csv.reader(io.StringIO(table.getvalue())))
    assert not any(cell.startswith("=") for row in rows for cell in row) and rows[2][0] == "input_liked"
    tags, reader = [], HTMLParser()
    reader.handle_starttag = lambda tag, _: tags.append(tag)
    reader.feed(page.getvalue())
    assert tags.count("script") == 2


def described(found, **facets):
    return replace(found, opinions=tuple(replace(opinion, **facets) for opinion in found.opinions))


def test_synonyms_implicit_targets_and_requests():
    records = [
        record("good screen, nice display", ("screen", "good", 2), ("display", "nice", 2)),
        record("dim screens", ("screens", "dim", -2)),
        described(record("overpriced", (None, "overpriced", -2)), category="price"),
        described(record("please add a stand", (None, "please add a stand", 0)), type="request"),
    ]
    summary = Summary(records, lambda names: [name.replace("display", "screen") for name in names])
    rows = [(x.name, x.merged, dict(x.counts)) for x in summary.topics()]
    assert rows == [("screen", ["display"], {"positive": 1, "negative": 1}), ("price", [], {"negative": 1})]
    assert (summary.untargeted, summary.requests) == (0, 1)
    assert 'What people ask for:\n  "please add a stand"' in render.draw_summary(summary)
    assert [topic.name for topic in Summary(records, by_category=True).topics()] == ["price"]


def test_quotations_are_typical_and_do_not_repeat_each_other():
    said = [
        "soup smelt odd",
        "soup was cold",
        "soup was so cold",
        "soup cold again",
        "soup too salty",
        "salty soup",
    ]
    [topic] = Summary(record(text, ("soup", text, -2)) for text in said).topics()
    first, second = (quote.text for quote in topic.quotes("negative", 2))
    assert "cold" in first and "salty" in second


def test_a_request_has_the_form_of_one():
    asking = [
        "They should fix the lift",
        "I wish it had pockets",
        "Add a dark mode",
        "The bath needs cleaning",
    ]
    others = [
        "I should have read the reviews",
        "I would buy it again",
        "Make sure you book",
        "If you like spice",
    ]
    assert [x for x in (*asking, *others) if has_request_form(tokens(x))] == asking


def test_the_summary_counts_themes_whatever_the_subject():
    summary = Summary([described(record("slow courier", ("courier", "slow", -2)), theme="delivery")])
    assert [topic.name for topic in summary.categories()] == ["delivery"] and "theme" in render.draw_summary(
        summary
    )

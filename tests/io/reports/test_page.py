"""The report, in a real browser."""

import csv

import pytest
from browsing import contrasts, download, fits_a_phone, resize, until
from pages import Page, batch, with_topics
from toy import verdict

import jaxparse
from jaxparse.apps.opinions import records as opinions
from jaxparse.apps.opinions.page import opinion_batches
from jaxparse.apps.opinions.summary import Summary
from jaxparse.cli.main import main
from jaxparse.io.reports.agreement import GivenLabels
from jaxparse.io.reports.groups import Groups
from jaxparse.io.reports.page import Mention, Note, record_batch
from jaxparse.trees.nodes import Node

TEXTS = ["😍😍 a superb cast", "The plot is not very good.", "", "slow but funny"]


def reviews():
    """The superb cast has 5 stars, the poor plot 1 or 5, and `slow but funny` 3."""
    return batch(
        [TEXTS[number] for number in (0, 0, 1, 1, 3, 1)],
        Stars=[5, 5, 1, 5, 3, ""],
        branch=["North", "North", "South", "South", "South", ""],
        date=["2024-01-05", "2024-01-20", "2024-01-21", "2025-03-02", "2025-03-09", ""],
    )


def test_batches_are_summed_and_every_filter_is_named(show):
    page = show(batch(TEXTS * 150), batch(TEXTS * 100))
    assert page.texts("#labels b") == ["250", "250", "500"]
    assert page.texts("#negative-drivers button") == ["not very good plot 250"]
    assert page("mark.pos").text == "superb" and len(page.texts("details")) == 50
    page("#more").click()
    assert page("details:last-child .number").text == "100"

    page.choose("positive")
    page.choose("driven up by “funny”")
    assert page("#status").text == "250 of 1,000 texts, positive, driven up by “funny”"
    page("details:nth-child(2) summary").click()
    assert page("details:nth-child(2) .reason").text == verdict(TEXTS[3]).reason
    page(".chip").click()
    assert page("#status").text == "250 of 1,000 texts, driven up by “funny”"
    page("#clear").click()
    page("#order [value=negative]").click()
    assert page(".number").text == "2"


def test_counts_follow_each_new_topic_and_driver(show):
    page = show(with_topics(["Cast was superb. Plot was dull", "Plot was superb. Plot was superb"]))
    for topic, counts in (("Plot", ["1", "1"]), ("Cast", ["1"])):
        page.choose(f"about “{topic}”")
        assert page.texts(".phrases small") == counts
    page("#clear").click()
    page("#negative-drivers button").click()
    assert page.texts(".topic .name") == ["Plot 1"]


def test_each_text_opens_its_own_tree_in_any_block(show):
    texts = [f"é{number} good" for number in range(1100)]
    page = show(batch(texts[:600]), batch(texts[600:]))
    for number in (499, 500, 600, 1099):
        page.search(f"é{number}", f"1 of 1,100 texts, with “é{number}”")
        assert f"é{number}" in page(".tree").text


def test_search_marks_its_matches_and_reads_other_columns_only_if_asked(show):
    texts = ["😍 Customer  service was awful", "service for a customer", "good"]
    page = show(batch(texts, team=["", "", "customer service"]))
    page.search("customer service", "2 of 3 texts, with “customer” and “service”")
    page.search('"customer service"', "1 of 3 texts, with “customer service”")
    assert page.texts("mark.found") == ["Customer service"]
    page("#scope [value=columns]").click()
    assert page.texts(".number") == ["1", "3"] and "customer service" in page.texts(".field mark.found")


def test_back_leaves_the_box_and_the_result_agreeing(show, browser):
    page = show(batch(TEXTS))
    page.search("plot", "1 of 4 texts, with “plot”")
    browser.get("about:blank")
    browser.back()
    assert page("#search").get_property("value") == "plot" and page.texts(".number") == ["2"]


def test_text_stays_text(show, browser):
    text = '</ScRiPt ><!--<script><img src=x onerror="document.title=1"> $title &amp good'
    hostile = batch([text], **{text: [text]})._replace(mentions=[[Mention(text, 0, 5, "negative")]])
    page = show(hostile, title=text, groups=[text], notes={text: [text]})
    for selector in ("h1", ".text", ".group b", ".topic b", "#notes li"):
        assert page(selector).text == text
    assert page(".tree q").text.startswith("</ScRiPt ><!--<script>") and text in page("#summary").text
    assert browser.execute_script("return [document.images.length, document.scripts.length]") == [0, 1]


def test_an_empty_page_says_so(show):
    page = show(batch([]), groups=["branch"])
    assert page("#status").text == "0 of 0 texts" and "There are no texts." in page("#summary").text


def test_forms_of_a_word_are_one_driver_and_it_is_said_only_of_words(show):
    parser = jaxparse.load(overrides=dict.fromkeys(["delay", "delays", "delayed", "rude"], 0.001))
    texts = ["delay http://t.co/abc", "@united delays", "delayed flight", "delayed", *["rude crew"] * 3]
    page = show(record_batch([(parse, {}) for parse in parser.parse(texts)]))
    assert page.texts("#negative-drivers button") == ["delayed 4", "rude crew 3"]


def test_forms_of_a_subject_are_one_and_a_word_seen_once_is_not_typical(show):
    page = show(batch(["superb seats", "superb seat", "superb crew"]))
    assert page.texts("#positive-drivers i") == ["seats"]


@pytest.mark.parametrize(("language", "subjects"), [("de", []), ("auto", ["waiter"])])
def test_only_english_drivers_are_said_of_something(browser, tmp_path, language, subjects):
    texts = ["Der Kellner war unfreundlich und laut.", *["A rude waiter."] * 2 * len(subjects)]
    assert main(["parse", *texts, "--language", language, "--output", str(tmp_path / "page.html")]) == 0
    browser.get((tmp_path / "page.html").as_uri())
    page = Page(browser)
    assert list(filter(None, page.texts("#negative-drivers i"))) == subjects
    assert page(".said-of").is_displayed() == bool(subjects)
    assert page("#rows .text").get_attribute("lang") == "de"


def test_a_driver_is_said_of_its_subject_or_its_noun(show, browser):
    said = {
        "The soup was really good tonight": ["soup"],
        "The waiters were slow and dull": ["waiters", "waiters"],
        "It is a funny, superb film": ["film", "film"],
        "Nice bread. Awful! Wine came later": [""],
        "Service not good": ["service"],
        "It was good": [""],
    }
    show(batch(list(said)))
    script = "return records.map(record => record.drivers.map(driver => subjectOf(record, driver)))"
    assert browser.execute_script(script) == list(said.values())


def test_stars_give_the_agreement_and_a_filter_for_disagreement(show):
    page = show(reviews())
    assert page("#agreed").text == "75% of 4 texts with a label, leaving out 1 that it calls mixed"
    assert page.texts("#matrix tr") == ["negative 1 0 0", "mixed 0 0 1", "positive 1 0 2"]
    page.choose("disagreeing with “Stars”")
    assert page.texts(".number") == ["4"]
    page.choose("opposite to “Stars”")
    assert page.texts(".number") == ["4"]


def test_labels_under_another_name_are_found_or_the_reason_is_given(show):
    page = show(batch(["good", "awful"], product_sentiment=["positive", "negative"]))
    assert page("#agreed b").text == "100%"
    page = show(batch(["good"] * 6, stars=list("012345")))
    assert page("#agreement").is_displayed() or "--label-column" in page("#no-agreement").text
    page = show(batch(["good", "awful"], mood=["yay", "boo"]), given=GivenLabels("mood", {"yay": "negative"}))
    assert page("#agreed").text == "0% of 1 text with a label"


def test_two_groupings_filter_each_other(show, browser):
    page = show(reviews(), groups=["Branch", "date"])
    assert page.texts(".group")[0] == "South 3 texts 67% 33% not very good funny"
    titles = [bar.get_attribute("title") for bar in browser.find_elements("css selector", ".period")]
    assert len(titles) == 15 and titles[1].startswith("2024-02: 0 texts")
    assert titles[0] == "2024-01: 3 texts, 33% negative, 0% neutral, 67% positive"
    assert page.texts(".left-out") == ["Not drawn: 1 text without a date"]
    page.choose("in 2024-01")
    assert page.texts(".group :is(b, small)") == ["North", "2 texts", "South", "1 text"]
    page.choose("branch “South”")
    assert page("#status").text == "1 of 6 texts, in 2024-01, branch “South”" and fits_a_phone(browser)


def test_groups_can_keep_their_order_and_be_periods(show):
    groups = [Groups("item", in_order=True), Groups("time", in_order=True, unit="period")]
    page = show(batch(["good"] * 3, item=list("baa"), time=["9:55", "10:00", "10:00"]), groups=groups)
    assert page.texts(".group b") == ["b", "a"] and page.texts(".trend .axis span") == ["9:55", "10:00"]


def test_a_stray_date_is_noted_and_does_not_stretch_the_trend(show):
    days = ["1970-01-01", *(f"2024-03-{day:02}" for day in range(1, 32))]
    page = show(batch(["good"] * 32, date=days), groups=["date"])
    assert len(page.texts(".period")) == 31
    page.choose("dated far from the rest")
    assert page.texts(".number") == ["1"]


def test_a_topics_count_leads_to_all_its_texts_and_they_can_be_downloaded(show, browser, tmp_path):
    texts = ["seats awful. food good"] * 93 + ["seats good. food dull"] * 7
    page = show(with_topics(texts, id=[f"=A{n}" for n in range(100)], label=["x"] * 100))
    assert page.texts("#topic-rows b") == ["seats", "food"]
    assert page.texts(".topic :is(small, button.neg, button.pos)") == ["100", "93", "7", "100", "7", "93"]
    assert "complain most about “seats” (93) and “food” (7)" in page("#summary").text
    page.choose("against “seats”")
    page("#more").click()
    assert page.texts(".text .chosen") == ["seats", "awful"] * 93
    assert page.texts(".phrases b") == ["awful"]

    with download(browser, "#download", tmp_path / "filtered.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [row["id"] for row in rows] == [f"'=A{n}" for n in range(93)]
    assert (rows[0]["input_label"], rows[0]["label"]) == ("x", "negative")
    assert rows[0]["topics"] == "seats (negative); food (positive)"


def opinion_page(show):
    def record(text, target, expression, logit, **facets):
        spans = (
            x and opinions.Mention(text.index(x), text.index(x) + len(x), x) for x in (expression, target)
        )
        expression, target = spans
        opinion = opinions.Opinion(
            expression, target, None, Node(*expression[:2], "unknown", logit), **facets
        )
        whole = verdict(text)
        return opinions.Opinions(text, whole.label, whole.trees, whole.scores, (opinion,)), {}

    request = "Service in the evenings, which is when most of us come, needs attention"
    records = [
        record("The service is slow", "The service", "slow", -2, theme="staff"),
        record("Dull waiters", "waiters", "Dull", -2, theme="staff"),
        record(request, None, "needs attention", 0, type="request"),
    ]
    summary = Summary()
    return show(*opinion_batches(records, summary), topic_names=summary.names), request


def test_opinions_have_targets_themes_and_whole_requests(show):
    page, request = opinion_page(show)
    assert page.texts("#topic-rows .topic") == ["service 1 1 0 0", "waiters 1 1 0 0"]
    assert 'The service: "slow" [staff]' in page(".detail").text
    assert page.texts("#request-list li") == [request]
    page("#topic-kind [value=theme]").click()
    assert page.texts("#topic-rows .topic") == ["staff 2 2 0 0"]


def test_the_keyboard_skips_to_the_requests_and_reaches_filters_and_trees(show, browser):
    from selenium.webdriver import ActionChains, Keys

    page, _ = opinion_page(show)
    ActionChains(browser).send_keys(Keys.TAB, Keys.TAB, Keys.ENTER, Keys.TAB, Keys.ENTER).perform()
    assert page("#status").text == "1 of 3 texts, asking for something"
    ActionChains(browser).send_keys(Keys.SPACE).perform()
    page("#skip").send_keys(Keys.ENTER)
    ActionChains(browser).send_keys(Keys.TAB * 3, Keys.ENTER).perform()
    until(lambda: not page("details").get_property("open"))


def test_on_a_phone_topics_have_the_full_width_and_long_names_are_whole(show, browser):
    names = [f"Northern regional distribution and returns centre {x}" for x in "AB"]
    page = show(with_topics(["food good", "food awful"], site=names), groups=["site"])
    resize(browser, 390)
    script = "return [...document.querySelectorAll('.group b')].map(b => b.scrollWidth <= b.clientWidth)"
    widths, are_whole = (
        [page(x).size["width"] for x in (".topic .name", ".text")],
        browser.execute_script(script),
    )
    assert fits_a_phone(browser) and min(widths) > 300 and are_whole == [True, True]


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_all_text_has_enough_contrast(show, browser, scheme):
    texts = ["food not very good. seats superb", "food slow but funny", "seats here"]
    page = show(with_topics(texts, stars=[1, 5, 3], shop=list("aab")), groups=["shop"])
    page(".tree")
    assert [pair for pair in contrasts(browser, scheme) if pair[1] < 4.5] == []


def test_longer_phrases_count_under_the_driver_that_they_hold(show):
    phrases = [
        "delayed",
        "flight delayed",
        "delayed again",
        "was delayed for hours",
        "not delayed",
        "lost bag",
    ]
    parser = jaxparse.load(overrides=dict.fromkeys(phrases, 0.001))
    page = show(record_batch([(parse, {}) for parse in parser.parse([*phrases, "delayed"])]))
    assert page.texts("#negative-drivers :is(b, small)") == [
        "delayed",
        "5",
        "not delayed",
        "1",
        "lost bag",
        "1",
    ]


def test_a_topic_is_shown_with_its_own_commonest_phrases(show):
    texts = ["food cold soup today", "food cold soup", "food once", "staff eye contact", "staff eye contact"]
    mentions = [[Mention(text.split()[0], text.index(" "), len(text), "negative")] for text in texts]
    assert show(batch(texts)._replace(mentions=mentions)).texts(".topic i") == ["cold soup", "eye contact"]


def test_shares_add_up(show):
    """44.5%, 0% and 55.5% would each be rounded up."""
    page = show(batch(["awful"] * 89 + ["good"] * 111))
    assert "are 45% negative, 0% neutral and 55% positive" in page("#summary").text
    for sizes in ([1, 1, 1], [1, 999, 3], [5, 0, 3], [2, 2, 3]):
        totals = dict(zip(("negative", "neutral", "positive"), sizes, strict=True))
        shown = [
            int(x[:-1].replace("<1", "0"))
            for x in page.run("return labelPercents(arguments[0])", totals).values()
        ]
        assert sum(shown) == 100


def test_quotation_marks_mean_whole_words_and_references_are_decoded(show):
    page = show(
        batch(["good service", "no ice, awful", "Lost &amp; found was &quot;superb&quot;", "房间很干净"])
    )
    page.search("ice", "2 of 4 texts, with “ice”")
    page.search('"ice"', "1 of 4 texts, with “ice”")
    page.search('"干净"', "1 of 4 texts, with “干净”")
    page.search("lost & found", "1 of 4 texts, with “lost” and “&” and “found”")
    assert page(".text").text == 'Lost & found was "superb"' and page("mark.pos").text == "superb"
    assert "&amp;" not in page(".detail").text


def test_texts_that_were_not_read_are_counted_apart(show):
    texts = ["good", "awful", "Pokój był brudny", "Очень хороший отель", ""]
    page = show(batch(texts, stars=[5, 1, 1, 5, ""])._replace(languages=["en", "en", None, None, None]))
    assert page.texts("#labels b") == ["1", "1", "1"] and page("#agreed b").text == "100%"
    assert "Of 3 texts that were read" in page("#summary").text
    assert page("#caveats").text.startswith("2 texts (40%) were not read")
    page("#caveats a").click()
    assert page.texts(".badge") == ["not read"] * 2
    page("#clear").click()
    page.choose("neutral")
    assert page.texts(".number") == ["5"]


def test_repeated_rows_are_noted_and_can_be_left_out(show):
    texts = [f"The plot of film number {number} was, all in all, dull" for number in range(30)]
    page = show(batch([*texts, *texts[:10]]))
    assert page("#caveats").text.startswith("10 texts (25%) repeat an earlier one")
    page("#caveats a:last-of-type").click()
    assert page.texts("#labels b") == ["30", "0", "0"]
    assert not show(batch(["good"] * 40, id=range(40), stars=[5] * 40)).texts("#caveats li")


def test_given_groups_are_shown_empty_and_a_long_list_of_notes_is_folded_and_linked(show):
    groups = [Groups("item", in_order=True, names="ab"), Groups("time", None, None, True, "period", "123")]
    notes = {"Summary": [Note(f"note {row}", row) for row in range(60)], "Other": ["plain"]}
    texts = batch(["good"] * 60, item=["b"] * 60, time=["1", "3"] * 30)
    page = show(texts, groups=groups, notes=notes, tags=["item"])
    assert page.texts(".group small") == ["0 texts", "60 texts"] and len(page.texts(".period")) == 3
    assert page("details + details .tags").text == "item b" and not page("#notes a").is_displayed()
    page("#notes summary").click()
    page("#notes li:nth-child(56) a").click()
    assert page.run("return document.activeElement.firstChild.textContent") == "56"

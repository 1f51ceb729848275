"""The report, in a real browser."""

import csv
import random

import pytest
from browsing import contrasts, download, fits_a_phone, resize, until
from toy import verdict

import jaxparse
from jaxparse.apps.opinions import records as opinions
from jaxparse.apps.opinions.page import opinion_batches
from jaxparse.apps.opinions.summary import Summary
from jaxparse.cli.main import main
from jaxparse.io.reports.agreement import GivenLabels
from jaxparse.io.reports.groups import Groups
from jaxparse.io.reports.page import Mention, record_batch, write_page
from jaxparse.trees.nodes import Node

TEXTS = ["😍😍 a superb cast", "The plot is not very good.", "", "slow but funny"]


class Page:
    def __init__(self, browser):
        self.browser = browser

    def __call__(self, selector):
        return self.browser.find_element("css selector", selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(each => each.innerText)"
        return [" ".join(text.split()) for text in self.browser.execute_script(script, selector)]

    def choose(self, words):
        """The bar of filters stays on top, and would hide a button at the window's edge."""
        button = self(f'[data-filter="{words}"]')
        self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", button)
        button.click()

    def search(self, words, status):
        self("#search").clear()
        self("#search").send_keys(words)
        until(lambda: self("#status").text == status)


@pytest.fixture
def show(browser, tmp_path):
    def show(*batches, title="reviews.csv", groups=(), **options):
        groups = [Groups(each) if isinstance(each, str) else each for each in groups]
        with open(tmp_path / "page.html", "w", encoding="utf-8") as out:
            write_page(batches, out, title, groups, **options)
        browser.get("about:blank")
        browser.get((tmp_path / "page.html").as_uri())
        return Page(browser)

    yield show
    assert browser.get_log("browser") == []


def batch(texts, **columns):
    verdicts = {text: verdict(text) for text in set(texts)}
    fields = [{name: cells[row] for name, cells in columns.items()} for row in range(len(texts))]
    return record_batch([(verdicts[text], own) for text, own in zip(texts, fields, strict=True)])


def with_topics(texts, **columns):
    """Each sentence's topic is its first word."""

    def mentions(text):
        sentences = [(text.index(each), each) for each in text.split(". ")]
        return [Mention(x.split()[0], at, at + len(x), verdict(x).label) for at, x in sentences]

    known = {text: mentions(text) for text in set(texts)}
    return batch(texts, **columns)._replace(mentions=[known[text] for text in texts])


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
    text = '</ScRiPt ><!--<script><img src=x onerror="document.title=1"> $title &amp; good'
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
    assert page.texts("#negative-drivers button") == ["delayed flight 4", "rude crew 3"]


def test_forms_of_a_subject_are_one(show):
    page = show(batch(["superb seats", "superb seat", "superb crew"]))
    assert page.texts("#positive-drivers i") == ["seats, crew"]


@pytest.mark.parametrize(("language", "subjects"), [("de", []), ("auto", ["waiter"])])
def test_only_english_drivers_are_said_of_something(browser, tmp_path, language, subjects):
    texts = ["Der Kellner war unfreundlich und laut.", *["A rude waiter."] * len(subjects)]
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
    assert page("#agreed").text == "60% of 5 texts with a label"
    assert page.texts("#matrix tr") == ["negative 1 0 0", "neutral 0 0 1", "positive 1 0 2"]
    page.choose("disagreeing with “Stars”")
    assert page.texts(".number") == ["4", "5"]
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
    assert page.texts("#topic-rows .topic") == ["seats 100 93 7 0", "food 100 7 93 0"]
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


def survey(seed, rate_of):
    """A year of texts from six shops. `rate_of` gives the chance of a complaint about the price."""
    chance, rows = random.Random(seed), []
    for _ in range(1500):
        shop, month = chance.choice("ABCDEF"), chance.randint(1, 12)
        other = f"{chance.choice(['food', 'staff', 'seats'])} {chance.choice(['good', 'awful'])}"
        text = f"{other}. price slow" if chance.random() < rate_of(shop, month) else other
        rows.append((text, shop, f"2024-{month:02}-15"))
    texts, shops, days = zip(*rows, strict=True)
    return with_topics(texts, shop=shops, date=days)


def test_a_planted_rise_and_a_planted_group_are_found(show):
    planted = survey(0, lambda shop, month: 0.05 + 0.2 * (month >= 9) + 0.25 * (shop == "C"))
    page = show(planted, groups=["shop", "date"])
    group, rise = page.texts(".finding span")
    assert group.startswith("“C” has more complaints about “price”")
    assert rise.startswith("Complaints about “price” rose") and "since 2024-09" in rise
    page(".trend .finding").click()
    assert page("#status b").text.split()[0] == rise.split(". ")[1].split()[0]


def test_chance_is_not_news(show):
    page = show(survey(1, lambda shop, month: 0.1), groups=["shop", "date"])
    assert page.texts(".finding") == [] and "Nothing rose or fell" in page("#summary").text


def test_the_interval_is_newcombes(show, browser):
    """The first example in table II of Newcombe (1998): 56 of 70 against 48 of 80."""
    show(batch([]))
    script = "return compareShares({hits: 56, size: 70}, {hits: 48, size: 80}, criticalValue(1))"
    found = browser.execute_script(script)
    assert (found["low"], found["high"]) == pytest.approx((0.0524, 0.3339), abs=2e-4)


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
        record("The service is slow", "The service", "slow", -2, category="service"),
        record("Dull waiters", "waiters", "Dull", -2, category="service"),
        record(request, None, "needs attention", 0, type="request"),
    ]
    summary = Summary()
    return show(*opinion_batches(records, summary), topic_names=summary.names), request


def test_opinions_have_targets_categories_and_whole_requests(show):
    page, request = opinion_page(show)
    assert page.texts("#topic-rows .topic") == ["service 1 1 0 0", "waiters 1 1 0 0"]
    assert 'The service: "slow" [service]' in page(".detail").text
    assert page.texts("#request-list li") == [request]
    page("#topic-kind [value=category]").click()
    assert page.texts("#topic-rows .topic") == ["service 2 2 0 0"] and page("#category-note").is_displayed()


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

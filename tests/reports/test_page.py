"""The page, in a real browser."""

import pytest
from browsing import fits_a_phone, until
from toy import verdict

import jaxparse
from jaxparse.reports.groups import Groups
from jaxparse.reports.page import write_page

TEXTS = ["😍😍 a superb cast", "The plot is not very good.", "", "slow but funny"]


@pytest.fixture
def show(browser, tmp_path):
    def show(records, title="reviews.csv", group_by=None):
        with open(tmp_path / "page.html", "w", encoding="utf-8") as out:
            write_page(records, out, title, group_by and Groups(group_by))
        browser.get((tmp_path / "page.html").as_uri())
        return lambda selector: browser.find_element("css selector", selector)

    yield show
    assert browser.get_log("browser") == []


def test_ten_thousand_rows_are_summed_searched_and_filtered(show, browser):
    verdicts = [verdict(text) for text in TEXTS]
    find = show((verdicts[n % 4], {"id": f"order-{n}x"}) for n in range(10_000))
    assert [find(f"#{label} b").text for label in ("negative", "neutral", "positive")] == [
        "2,500",
        "2,500",
        "5,000",
    ]
    assert find("#down button").text.split("\n") == ["not very good plot", "2,500"]
    assert find("mark.pos").text == "superb"
    assert browser.execute_script("return document.querySelectorAll('details').length") == 100

    find("#more").click()
    assert find("details:last-child .number").text == "200"
    find("#positive").click()
    assert find("#status").text == "5,000 of 10,000 texts"
    find("#up-funny").click()
    assert find("#status").text == "2,500 of 10,000 texts, driven by “funny”"
    find("details:nth-child(2) summary").click()
    assert "P → N but P" in find("details:nth-child(2) .tree").text

    find("#clear").click()
    find("#order [value=negative]").click()
    assert find(".number").text == "2"
    find("#search").send_keys("ORDER-9997x")
    until(lambda: find("#status").text == "1 of 10,000 texts")
    assert "N → not P" in find(".tree").text


def test_text_stays_text(show, browser):
    text = '</ScRiPt ><!--<script><img src=x onerror="document.title=1"> $title &amp; good'
    find = show([(verdict(text), {text: text})], title=text, group_by=text)
    assert find("h1").text == find(".text").text == find(".fields b").text == find(".group b").text == text
    assert find(".tree q").text == text[: text.index(".") + 1]
    assert browser.execute_script("return [document.images.length, document.scripts.length]") == [0, 2]


def test_an_empty_page_says_so(show):
    assert show([])("#status").text == "0 of 0 texts"


def reviews():
    """The superb cast has 5 stars, the poor plot 1 or 5, and `slow but funny` 3."""
    rows = [(0, 5, "North", "2024-01-05"), (0, 5, "North", "2024-01-20"), (1, 1, "South", "2024-01-21")]
    rows += [(1, 5, "South", "2025-03-02"), (3, 3, "South", "2025-03-09"), (1, "", "", "")]
    return [
        (verdict(TEXTS[text]), {"Stars": stars, "branch": branch, "date": day})
        for text, stars, branch, day in rows
    ]


def texts_of(browser, selector):
    return [each.text for each in browser.find_elements("css selector", selector)]


def test_a_bar_is_as_long_as_its_count_and_names_what_is_spoken_of(show, browser):
    show((verdict(text), {}) for text in ["The cast is superb", "good songs", "good songs", "awful sound"])
    assert texts_of(browser, ".phrases button") == ["awful sound\n1", "good songs\n2", "superb cast\n1"]
    bars = "return [...document.querySelectorAll('.phrases button')].map(b => b.style.cssText)"
    assert browser.execute_script(bars) == ["--share: 50%;", "--share: 100%;", "--share: 50%;"]
    assert not browser.find_element("id", "agreement").is_displayed()


def test_bare_punctuation_is_not_listed_as_a_driver(show, browser):
    parser = jaxparse.load(overrides={"!": 0.9, ":)": 0.9})
    show((parse, {}) for parse in parser.parse(["!", "!!", ":)"]))
    assert texts_of(browser, "#up button") == [":)\n1"]


def test_stars_give_the_agreement_and_a_filter_for_disagreement(show, browser):
    find = show(reviews())
    assert find("#agreed").text == "60% 3 of 5 labelled texts"
    assert texts_of(browser, "#matrix tr") == ["negative 1 0 0", "neutral 0 0 1", "positive 1 0 2"]
    find("#disagrees").click()
    assert texts_of(browser, ".number") == ["4", "5"]
    assert texts_of(browser, ".badge small") == ["Stars: 5", "Stars: 3"]
    find("#opposes").click()
    assert texts_of(browser, ".number") == ["4"]


def test_groups_are_compared(show, browser):
    find = show(reviews(), group_by="Branch")
    assert find(".group").text.split("\n") == ["South", "3 texts", "67%", "33%", "not very good", "funny"]
    find("#group-order [value=positive]").click()
    assert texts_of(browser, ".group b") == ["North", "South", "(blank)"]
    find("#group-North").click()
    assert find("#status").text == "2 of 6 texts, in “North”"
    assert find("#agreed b").text == "100%" and fits_a_phone(browser)


def test_dates_are_a_trend_with_its_gaps(show, browser):
    find = show(reviews(), group_by="date")
    titles = [bar.get_attribute("title") for bar in browser.find_elements("css selector", ".period")]
    assert len(titles) == 15 and titles[1].startswith("2024-02: 0 texts")
    assert titles[0] == "2024-01: 3 texts, 33% negative, 0% neutral, 67% positive"
    assert "1 text without a date" in find("#trend-note").text
    find(".period:last-child").click()
    assert texts_of(browser, ".number") == ["4", "5"] and fits_a_phone(browser)


def test_the_keyboard_reaches_filters_and_trees(show, browser):
    from selenium.webdriver import ActionChains, Keys

    find = show(reviews())
    ActionChains(browser).send_keys(Keys.TAB, Keys.TAB, Keys.ENTER).perform()
    assert find("#status").text == "3 of 6 texts" and browser.switch_to.active_element == find("#negative")
    ActionChains(browser).send_keys(Keys.SPACE).perform()
    find("#skip").send_keys(Keys.ENTER)
    ActionChains(browser).send_keys(Keys.TAB * 3, Keys.ENTER).perform()
    assert "superb" in find("details:nth-child(2) .tree").text

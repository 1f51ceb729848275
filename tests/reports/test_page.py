"""The page, in a real browser."""

import os
import shutil

import pytest
from toy import verdict

from jaxparse.reports.page import write_page

TEXTS = ["😍😍 a superb cast", "The plot is not very good.", "", "slow but funny"]


@pytest.fixture(scope="module")
def browser():
    webdriver = pytest.importorskip("selenium.webdriver")
    binary = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    driver = shutil.which("chromedriver")
    if not (binary and driver):
        pytest.skip("needs chromium and chromedriver on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    for flag in f"{flags} disable-component-update disable-sync window-size=1200,900".split():
        options.add_argument(f"--{flag}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome


@pytest.fixture
def show(browser, tmp_path):
    def show(records, title="reviews.csv"):
        with open(tmp_path / "page.html", "w", encoding="utf-8") as out:
            write_page(records, out, title)
        browser.get((tmp_path / "page.html").as_uri())
        return lambda selector: browser.find_element("css selector", selector)

    browser.implicitly_wait(5)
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
    assert find("#down button").text.split("\n") == ["not very good", "2,500"]
    assert find("mark.pos").text == "superb"
    assert browser.execute_script("return document.querySelectorAll('details').length") == 100

    find("#more").click()
    assert find("details:last-child .number").text == "200"
    find("#positive").click()
    assert find("#status").text == "5,000 of 10,000 texts"
    find("#up-1").click()
    assert find("#status").text == "2,500 of 10,000 texts, driven by “funny”"
    find("details:nth-child(2) summary").click()
    assert "P → N but P" in find("details:nth-child(2) .tree").text

    find("#clear").click()
    find("option[value=negative]").click()
    assert find(".number").text == "2"
    find("#search").send_keys("ORDER-9997x")
    assert find("#status").text == "1 of 10,000 texts"
    assert "N → not P" in find(".tree").text


def test_text_stays_text(show, browser):
    text = '</ScRiPt ><!--<script><img src=x onerror="document.title=1"> $title &amp; good'
    find = show([(verdict(text), {text: text})], title=text)
    assert find("h1").text == find(".text").text == find(".fields b").text == text
    assert find(".tree q").text == text[: text.index(".") + 1]
    assert browser.execute_script("return [document.images.length, document.scripts.length]") == [0, 2]


def test_an_empty_page_says_so(show):
    assert show([])("#status").text == "0 of 0 texts"

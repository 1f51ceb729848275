"""The server's page, in a real browser."""

import pytest
from browsing import fits_a_phone, until

from jaxparse.files.overrides import read_overrides


@pytest.fixture
def visit(browser, start):
    def find(selector):
        return browser.find_element("css selector", selector)

    def visit(text, **options):
        browser.get(f"http://127.0.0.1:{start(**options)}/")
        find("#text").clear()
        find("#text").send_keys(text)
        return find

    yield visit
    browser.get("about:blank")
    browser.get_log("browser")


def correct(browser, word, label, phrase=None):
    until(lambda: browser.find_element("xpath", f"//q/button[.='{word}']").click() or True)
    if phrase:
        browser.find_element("id", "phrase").clear()
        browser.find_element("id", "phrase").send_keys(phrase)
    browser.find_element("css selector", f"#editor [value={label}]").click()


def test_typing_correcting_and_downloading(visit, browser, tmp_path):
    find = visit("not good")
    until(lambda: "N → not P" in find("#drawing").text and find("#verdict").text == "negative 0.12")
    find("#text").clear()
    find("#text").send_keys("a <b>sick</b> wobbly beat")
    until(lambda: "beat" in find("#drawing").text)
    assert "<b>" in find("#drawing").text

    correct(browser, "sick", "positive")
    until(lambda: find("#verdict").text == "positive 0.95 Without your corrections: negative 0.12")
    correct(browser, "wobbly", "negative", 'wobbly, "beat"')
    until(lambda: "is negative" in find("#corrections").text)
    browser.execute_cdp_cmd(
        "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)}
    )
    find("#download").click()
    until((tmp_path / "overrides.csv").exists)
    assert read_overrides(tmp_path / "overrides.csv") == {"sick": 0.95, 'wobbly, "beat"': 0.05}

    find("#corrections button").click()
    until(lambda: find("#verdict").text == "negative 0.12")
    assert fits_a_phone(browser) and browser.get_log("browser") == []
    asked = browser.execute_script("return performance.getEntriesByType('resource').map(each => each.name)")
    assert set(asked) == {browser.current_url + "draw"}


def test_asks_for_the_token_and_drops_a_correction_that_is_refused(visit, browser):
    find = visit("good", token="sesame")
    until(find("#token").is_displayed)
    find("#token").send_keys("sesame")
    until(lambda: find("#verdict").text == "positive 0.88")
    correct(browser, "good", "negative", "so " * 13)
    until(lambda: "1 to 12 tokens" in find("#verdict").text)
    find("#text").send_keys("!")
    until(lambda: find("#verdict").text == "positive 0.88")

"""Getting about the report: by its address, by the keyboard, and on a phone."""

import pytest
from browsing import fits_a_phone, resize, until
from pages import with_topics


@pytest.fixture
def page(show):
    texts = [f"topic{row % 21} {'awful' if row % 2 else 'good'}" for row in range(252)]
    shops, days = (
        [f"shop & {row % 12}" for row in range(252)],
        [f"2024-{1 + row // 21:02}-15" for row in range(252)],
    )
    return show(with_topics(texts, shop=shops, date=days, stars=[5, 1] * 126), groups=["shop", "date"])


def set_filters(page):
    for words in ("against “topic1”", "shop “shop & 1”", "in 2024-01", "negative", "driven down by “awful”"):
        page.choose(words)
    page.choose("negative where “stars” says negative")


def test_filters_are_kept_in_the_address(page, browser):
    set_filters(page)
    before = page("#status").text
    page("#search").send_keys("top")
    until(lambda: "“top”" in page("#status").text)
    status, address = page("#status").text, browser.current_url
    browser.back()
    until(lambda: page("#status").text == before)
    browser.forward()
    browser.refresh()
    assert sorted(page("#status").text.split(", ")) == sorted(status.split(", ")) and status.startswith(
        "1 of"
    )
    page("nav a").click()
    assert browser.current_url == address

    browser.get(
        address.partition("#")[0] + "#group-1=2024-02..2024-03&topic=nonsense&group-7=x&order=y&label=z"
    )
    until(lambda: page("#status").text == "42 of 252 texts, from 2024-02 to 2024-03")


def test_a_list_is_one_stop_for_tab_and_arrows_move_within_it(page, browser):
    from selenium.webdriver import ActionChains, Keys

    controls = "[...document.querySelectorAll('a, button, select')]"
    stops = f"{controls}.filter(x => !x.tabIndex && !x.disabled && x.checkVisibility())"
    assert page.run(f"return {stops}.findIndex(x => x.matches('.group'))") < 25
    ActionChains(browser).send_keys(Keys.TAB * 2, Keys.ENTER, Keys.TAB * 2, Keys.DOWN, Keys.ENTER).perform()
    assert page("#status").text == "21 of 252 texts, shop “shop & 1”"
    page("#skip-download").send_keys(Keys.ENTER)
    assert browser.switch_to.active_element == page("#download")
    page(".topic .name").send_keys(Keys.RIGHT, Keys.DOWN, Keys.ENTER)
    assert "against “topic4”" in page("#status").text


@pytest.mark.parametrize("width", [390, 800])
def test_the_bar_of_filters_never_covers_the_search_box(page, browser, width):
    set_filters(page)
    resize(browser, width)
    until(
        lambda: (
            page.run("return parseInt(document.documentElement.style.getPropertyValue('--bar'))")
            == page("nav").size["height"]
        )
    )
    page("nav a").click()
    script = """const { x, y } = byId("search").getBoundingClientRect();
        return document.elementFromPoint(x + 9, y + 3).id"""
    assert page.run(script) == "search" and fits_a_phone(browser)

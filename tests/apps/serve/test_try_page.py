"""The server's page, in a real browser."""

import threading

import pytest
from browsing import contrasts, download, fits_a_phone, resize, until

from jaxparse import Parser
from jaxparse.grammar.editing import with_overrides
from jaxparse.io.files.overrides import read_overrides


@pytest.fixture
def visit(browser, start):
    def find(selector):
        return browser.find_element("css selector", selector)

    def visit(text, *answers, **options):
        browser.get(f"http://127.0.0.1:{start(*answers, **options)}/")
        find("#text").clear()
        find("#text").send_keys(text)
        until(lambda: find("#result").get_attribute("aria-busy") == "false")
        return find

    yield visit
    browser.execute_script("localStorage.clear(); sessionStorage.clear()")
    browser.get("about:blank")
    browser.get_log("browser")


def correct(browser, word, label, phrase=None):
    until(lambda: browser.find_element("id", "result").get_attribute("aria-busy") == "false")
    until(lambda: browser.find_element("xpath", f'//q/button[.="{word}"]').click() or True)
    if phrase:
        browser.find_element("id", "phrase").clear()
        browser.find_element("id", "phrase").send_keys(phrase)
    if label:
        browser.find_element("css selector", f"#editor [value={label}]").click()


def test_typing_correcting_and_downloading(visit, browser, tmp_path):
    find = visit("not good")
    assert "negated" in find("#drawing").text and find("#verdict").text == "negative 0.12"
    assert find("#reason").text.startswith("Negative")
    find("#text").clear()
    find("#text").send_keys("a <b>sick</b> wobbly beat")
    until(lambda: "beat" in find("#drawing").text)
    assert "<b>" in find("#drawing").text

    correct(browser, "sick", "positive")
    until(lambda: find("#verdict").text == "positive 0.95 Without your corrections: negative 0.12")
    correct(browser, "wobbly", "negative", 'wobbly, "beat"')
    until(lambda: "is negative (not in this text)" in find("#corrections").text)
    assert find("#corrections").text.count("not in this text") == 1
    saved = download(browser, "#download", tmp_path / "overrides.csv")
    assert read_overrides(saved) == {"sick": 0.95, 'wobbly, "beat"': 0.05}
    assert [x for scheme in ("light", "dark") for x in contrasts(browser, scheme) if x[1] < 4.5] == []

    find("#corrections button").click()
    until(lambda: find("#verdict").text == "negative 0.12")
    assert fits_a_phone(browser) and browser.get_log("browser") == []
    asked = browser.execute_script("return performance.getEntriesByType('resource').map(each => each.name)")
    assert set(asked) == {browser.current_url + "draw"}


def test_asks_for_the_token_and_keeps_the_tree_and_a_phrase_that_is_refused(visit, browser):
    find = visit("good", token="sesame")
    find("#token").send_keys("sesame")
    until(lambda: find("#verdict").text == "positive 0.88")
    correct(browser, "good", "negative", "so " * 13)
    until(lambda: "1 to 12 tokens" in find("#hint").text)
    assert find("#phrase").get_property("value") == "so " * 13 and "good" in find("#drawing").text
    assert find("#verdict").text == "positive 0.88" and not find("#corrected").is_displayed()


def test_enter_asks_and_a_rules_word_can_be_corrected(visit, browser):
    find = visit("not good")
    correct(browser, "not", None)
    find("#phrase").send_keys("\n")
    assert "negative, neutral or positive?" in find("#hint").text and not find("#corrected").is_displayed()
    find("#editor [value=neutral]").click()
    until(lambda: find("#verdict").text.startswith("positive 0.88"))


def test_reload_and_back_keep_the_text_its_result_and_the_corrections(visit, browser):
    find = visit("sick")
    correct(browser, "sick", "positive")
    until(lambda: find("#verdict").text.startswith("positive"))
    for leave in (browser.refresh, lambda: (browser.get("about:blank"), browser.back())):
        leave()
        until(lambda: find("#verdict").text == "positive 0.95 Without your corrections: negative 0.12")
        assert find("#text").get_property("value") == "sick"


def test_the_last_of_two_spellings_wins(visit, browser):
    find = visit("good, can't even")
    steps = [("can't even", "negative"), ("can’t even", "positive"), ("cant even", "neutral")]
    shown = ["negative 0.28", "positive 0.99", "positive 0.88", "negative 0.28"]
    for (phrase, label), verdict in zip([*steps, steps[0]], shown, strict=True):
        correct(browser, "good", label, phrase)
        until(lambda verdict=verdict: find("#verdict b").text == verdict)


def test_the_download_has_the_servers_overrides_too(visit, browser, small, tmp_path):
    from jaxparse.apps.serve.answers import Answers

    own = {"wobbly": 0.2, "Sick": 0.3}
    find = visit("sick", Answers(Parser(with_overrides(small.model.grammar, own)), overrides=own))
    correct(browser, "sick", "positive")
    until(find("#corrected").is_displayed)
    saved = download(browser, "#download", tmp_path / "overrides.csv")
    assert read_overrides(saved) == {"wobbly": 0.2, "sick": 0.95}


def test_a_slow_server_shows_a_sign_of_waiting(visit, small):
    from jaxparse.apps.serve.answers import Answers

    answers, may_answer = Answers(small), threading.Event()
    find, draw = visit("good", answers), answers.drawing
    answers.drawing = lambda question: may_answer.wait(30) and draw(question)
    assert not find("#waiting").is_displayed()
    find("#text").send_keys(" sick sick")
    until(find("#waiting").is_displayed)
    may_answer.set()
    answer = "negative 0.12 It holds both praise and a complaint."
    until(lambda: find("#verdict").text == answer and not find("#waiting").is_displayed())


def test_a_phrase_is_found_in_chinese_and_after_an_elision(visit, browser):
    visit("good 房间很干净 l’horrible accueil, can't even")
    phrases = {"干净": True, "horrible": True, "cant even": True, "很脏": False, "accu": False}
    assert browser.execute_script("return arguments[0].map(isInText)", [*phrases]) == [*phrases.values()]


def test_a_refused_phrase_that_was_kept_while_the_server_was_down_is_taken_back(visit, browser):
    find = visit("sick good")
    correct(browser, "sick", "positive")
    until(lambda: "corrections" in find("#verdict").text)
    browser.execute_script("window.fetch = () => Promise.reject(new Error('down'))")
    correct(browser, "good", "negative", "so " * 13)
    until(lambda: find("#verdict").text == "The server did not answer.")
    browser.refresh()
    until(lambda: "good" in find("#drawing").text)
    assert "1 to 12 tokens" in find("#hint").text and find("#corrections b").text == "sick"
    assert find("#corrections").text.count(" is ") == 1


def test_spellings_that_differ_only_in_case_are_one_correction(visit, browser, tmp_path):
    find = visit("good")
    for phrase, label in (("weiß", "positive"), ("WEISS", "negative")):
        correct(browser, "good", label, phrase)
        until(lambda label=label: f"is {label}" in find("#corrections").text)
    assert read_overrides(download(browser, "#download", tmp_path / "overrides.csv")) == {"weiss": 0.05}


def test_the_focus_stays_on_a_phrase_that_was_widened(visit, browser):
    find = visit("good , a wobbly beat")
    correct(browser, "beat", "negative", "wobbly beat")
    until(lambda: "corrections" in find("#verdict").text)
    assert browser.switch_to.active_element.text == "wobbly beat"


def test_on_a_phone_the_box_shows_the_whole_text_and_a_bracket_is_closed(visit, browser):
    find = visit("not good " + "and so on " * 9)
    resize(browser, 390)
    until(lambda: find("#text").get_property("scrollHeight") <= find("#text").get_property("clientHeight"))
    outline = find(".under").value_of_css_property("box-shadow")
    assert fits_a_phone(browser) and "inset" in outline


def test_the_language_that_was_read_is_named(visit):
    import jaxparse
    from jaxparse.apps.serve.answers import Answers

    find = visit("Das Zimmer war sehr schmutzig", Answers(jaxparse.load(language="auto")))
    until(lambda: find("#language").text == "Read as German.")
    find("#text").clear()
    find("#text").send_keys("Очень хороший отель")
    until(lambda: find("#verdict").text == "not read" and find("#language").text == "")

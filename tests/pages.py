"""Reports of toy verdicts, and a way to work one in a real browser."""

from browsing import until
from toy import verdict

from jaxparse.io.reports.page import Mention, record_batch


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

    def run(self, script, *arguments):
        return self.browser.execute_script(script, *arguments)

    def search(self, words, status):
        self("#search").clear()
        self("#search").send_keys(words)
        until(lambda: self("#status").text == status)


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

import pytest
from pages import Page

from jaxparse.io.reports.groups import Groups
from jaxparse.io.reports.page import write_page


@pytest.fixture
def show(browser, tmp_path):
    def show(*batches, title="reviews.csv", groups=(), **options):
        groups = [Groups(each) if isinstance(each, str) else each for each in groups]
        with open(tmp_path / "page.html", "w", encoding="utf-8") as out:
            write_page(batches, out, title, groups, **options)
        browser.get("about:blank")
        browser.get((tmp_path / "page.html").as_uri())
        assert browser.get_log("browser") == []
        return Page(browser)

    yield show
    assert browser.get_log("browser") == []

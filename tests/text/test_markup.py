import pytest

from jaxparse.text.markup import blank_markup
from jaxparse.text.tokens import tokenize, words


@pytest.mark.parametrize(
    "text",
    [
        "<b>Lovely mug</b><p></p>",
        "<P CLASS=bad>Lovely<BR/>mug",
        "<a href='worst.html' title=\"a > b\"\n hidden>Lovely</a> mug",
        "<!DOCTYPE html><!-- awful\n<b> -->Lovely <o:p>mug</o:p>",
        "<style>.bad {}</style>Lovely<script type='x'>if (a<b) fail()</script> mug",
        "<review>Lovely mug</review>",
        "Lovely&lt;br /&gt;mug",
        "[b]Lovely[/b] [url=http://example.com/bad]mug[/url]",
        "[list][*]Lovely[*][color=red]mug[/list]",
        '[Lovely](https://example.com/bad_(thing) "worst") ![mug](img/broken.png)',
        "\x1b[1;32mLovely\x1b[0m \x1b[2Jmug\x1b(B\x1b[m",
        "\\033[31mLovely\\033[0m \x1b]8;;http://example.com\x1b\\mug\x1b]8;;\x07",
    ],
)
def test_markup_counts_for_nothing_and_moves_no_offset(text):
    found = [(token.text, text[token.start : token.end]) for token in tokenize(text)]
    assert found == [("lovely", "Lovely"), ("mug", "mug")]


def test_a_colour_inside_a_word_leaves_it_whole():
    assert words("un\x1b[01;31m\x1b[Khappy\x1b[m\x1b[K now") == ["unhappy", "now"]


@pytest.mark.parametrize(
    "text",
    [
        "I <3 it </3",
        "a < b and c > d",
        "if x<a and b>y",
        "<sigh> <<awful>> <very bad>",
        "[i]t is [s]o good [sic] [*]",
        "[the film](sadly) ends",
        "<!-- never closed",
    ],
)
def test_prose_stays(text):
    assert blank_markup(text) == text


@pytest.mark.parametrize(
    "start", ["<!--", "<script x", '<a b="', "<a b ", "[a](/", "[url=", "&lt;a b=", "\x1b]"]
)
def test_a_long_text_of_unfinished_forms_stays(start):
    assert blank_markup(start * 50_000) == start * 50_000

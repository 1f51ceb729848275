"""Markup and terminal codes, blanked out so that every other character keeps its offset.

A form is blanked only when it can hardly be prose: `<3`, `a < b`, `<sigh>` and `[i]t` all stay.
"""

import re

from jaxparse.text.patterns import LatePattern

_ELEMENTS = """a abbr address article aside audio b bdi bdo big blockquote body br button caption center cite
    code col colgroup dd del details dfn div dl dt em embed figcaption figure font footer form h1 h2 h3 h4 h5
    h6 head header hr html i iframe img input ins kbd label li link main mark meta nav nobr noscript ol option
    p picture pre q s samp script section select small source span strike strong style sub summary sup svg
    table tbody td textarea tfoot th thead title tr tt u ul var video wbr"""
_ELEMENT = "|".join(_ELEMENTS.split())
_LINE_ELEMENTS = ("br", "p", "div", "li", "tr", "dt", "dd", "ul", "ol", "h1", "h2", "h3", "h4", "*")
_BBCODE = (
    "b|i|u|s|url|img|quote|code|color|colour|size|font|list|olist|li|ul|ol|center|left|right|spoiler|strike"
    "|email|sub|sup|h[1-6]|hr|table|tr|td|th|youtube|noparse"
)


def _pattern(source: str) -> LatePattern:
    return LatePattern("(?aisx)" + source)


# No form may run past the start of another of its kind, which keeps the search linear in the text.
_HIDDEN = _pattern(
    r"""<!--(?:(?!<!--).)*?--> | <!doctype\s[^<>]*> | <\?xml[^<>]*> | <!\[CDATA\[
      | <(script|style)(?:\s[^<>]*)?>(?:(?!<\1).)*?</\1\s*>"""
)
_TAG = _pattern(
    r"""<(?P<closing>/?)(?P<name>[a-z][\w:-]*+)
        (?P<attributes>(?:\s++[a-z_:@][\w:.-]*+(?:\s*+=\s*+(?:\\?"[^"<]*+"|'[^'<]*+'|[^\s<>]++))?+)*+)
        \s*+(?P<empty>/?)>"""
)
_KNOWN_ELEMENT = _pattern(_ELEMENT)
_ESCAPED_TAG = _pattern(rf"&lt;/?(?:{_ELEMENT})(?:\s[\w-]+=(?:(?!&[lg]t;).)*+)?\s?/?&gt;")
_CLOSING = LatePattern(r"[<\[]/([\w:-]+)\s*[>\]]")
_BBCODE_TAG = _pattern(rf"\[(?P<closing>/?)(?P<name>{_BBCODE}|\*)(?P<value>(?:\s\w+)?=[^\[\]]*+)?\]")
_MARKDOWN_LINK = _pattern(
    r"""((?:(?<!\S)!)?\[) ([^\[\]]*+)
        (\]\( (?:https?://|mailto:|www\.|[./]*/|\#|[\w-]+[./][a-z])
              (?:[^\s()\[]|\([^\s()]*+\))*+ (?:\s"[^"]*+")? \))"""
)
# Logs often spell the escape character out.
_COLOUR = r"(?:(?:\x1b|\\e|\\033|\\x1[bB]|\\u001[bB]|\^\[)\[|\x9b)[0-9;:]*+[mK]"
_TERMINAL_CODE = LatePattern(
    rf"(?P<colour>(?:{_COLOUR})++)|(?:\x1b\[|\x9b)[0-?]*+[!-/]*+[@-~]"
    r"|\x1b\][^\x07\x1b]*+(?:\x07|\x1b\\)|\x1b[()][0-9A-B]"
)


def blank_markup(text: str) -> str:
    """`text` with its HTML, BBCode, Markdown link targets and terminal codes replaced, at the same length.

    >>> blank_markup("<b>Lovely</b> <3")
    '   Lovely     <3'
    """
    if "\x1b" in text or "\x9b" in text or ("[" in text and ("\\" in text or "^[" in text)):
        text = _TERMINAL_CODE.sub(_blank_code, text)
    if "&lt;" in text:
        text = _ESCAPED_TAG.sub(_blank, text)
    has_bbcode = "[" in text and ("[/" in text or "=" in text)
    if not (has_bbcode or "<" in text or "](" in text):
        return text
    closed = {name.lower() for name in _CLOSING.findall(text)}
    if "<" in text:
        text = _TAG.sub(
            lambda tag: _blank_tag(tag) if _is_html(tag, closed) else tag[0], _HIDDEN.sub(_blank, text)
        )
    if "](" in text:
        text = _MARKDOWN_LINK.sub(lambda link: " " * len(link[1]) + link[2] + " " * len(link[3]), text)
    if has_bbcode:
        text = _BBCODE_TAG.sub(lambda tag: _blank_tag(tag) if _is_bbcode(tag, closed) else tag[0], text)
    return text


def _blank(match: re.Match[str]) -> str:
    return " " * len(match[0])


def _blank_tag(tag: re.Match[str]) -> str:
    """A tag that begins a line leaves a line break."""
    is_break = tag["name"].lower() in _LINE_ELEMENTS and not tag["closing"]
    return ("\n" if is_break else "").ljust(len(tag[0]))


def _blank_code(code: re.Match[str]) -> str:
    """A colour may change inside a word, as in the output of grep. Zero-width spaces keep the word whole."""
    text, start, end = code.string, code.start(), code.end()
    inside = code["colour"] and text[start - 1 : start].isalpha() and text[end : end + 1].isalpha()
    return ("\u200b" if inside else " ") * (end - start)


def _is_html(tag: re.Match[str], closed: set[str]) -> bool:
    if tag["closing"] or tag["empty"] or "=" in tag["attributes"] or tag["name"].lower() in closed:
        return True
    return not tag["attributes"] and bool(_KNOWN_ELEMENT.fullmatch(tag["name"]))


def _is_bbcode(tag: re.Match[str], closed: set[str]) -> bool:
    name = tag["name"].lower()
    return bool(
        tag["closing"] or tag["value"] or ({"list", "olist"} & closed if name == "*" else name in closed)
    )

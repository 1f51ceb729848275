"""Lists and line breaks: where each item begins, and whether it stands under a heading such as "Pros:"."""

import re
from collections.abc import Iterator

from jaxparse.text import markers
from jaxparse.text.language import Language
from jaxparse.text.markers import BREAK, CON, PRO, Stretch
from jaxparse.text.patterns import any_of

_BULLET = r"(?:[•·▪◦‣●]|(?:[-*+–—]|\(?\d{1,2}[.)])(?=\s)|[-+](?=[^\W\d]))"
_LINE = re.compile(rf"^(?P<indent>[^\S\n]*+)(?P<bullet>{_BULLET}[^\S\n]*+)?(?P<rest>\S.*)", re.MULTILINE)
# Where an item may begin inside a line: at a bullet, or after a sentence or a semicolon.
_INSIDE = re.compile(
    rf"(?<![^\s.!])(?P<bullet>{_BULLET})[^\S\n]*+(?=[^\W_])|(?<=[.!?;])[^\S\n]++(?!{_BULLET})(?=[^\W_])"
)
_OTHER_HEADING = re.compile(r"[^\W\d]++(?: [^\W\d]++){0,2}:(?!\S)")
_SENTENCE = re.compile(r"[^.!?;\n]{0,200}")
_EMPTY = {PRO: markers.EMPTY_PRO, CON: markers.EMPTY_CON, "": BREAK}
# A line this long may have been wrapped, and so may one of this many words that begins a sentence.
_WRAPPED_WIDTH, _WRAPPED_WORDS = 40, 4
# A longer sentence, with no bullet, is prose that follows the list.
_ITEM_WORDS = 10


class Lists:
    """Finds the items of lists in one language."""

    def __init__(self, language: Language) -> None:
        self._language = language
        self._abbreviations = language.abbreviations | language.honorifics | language.initials
        self._abbreviations |= language.number_abbreviations | language.final_abbreviations
        self._heading = re.compile(
            rf"""(?:(?<![^\W_])|(?-i:(?<=[a-z])(?=[A-Z][a-z])))
            (?:(?<![*\#])(?:\*{{1,3}}+|\#{{1,6}}+\ ))?
            (?:(?P<pro>{any_of(language.pro_headings)})|{any_of(language.con_headings)})
            (?:\**+\ ?(?P<mark>:(?![()])|[-–—]++(?=\s))\**+|(?=[*\ \t\r]*+\n))""",
            re.IGNORECASE | re.VERBOSE,
        )
        self._conclusion = re.compile(rf"{any_of(language.conclusions)}\b", re.IGNORECASE)

    def find(self, text: str) -> Iterator[Stretch]:
        """A marker for the start of each item. Bullets that become no token are blanked out."""
        start, label = 0, ""
        for heading in self._heading.finditer(text):
            if self._is_heading(text, heading, bool(label)):
                yield from self._items(text, start, heading.start(), label)
                start, label = heading.end(), PRO if heading["pro"] else CON
                yield heading.start(), start, label
        yield from self._items(text, start, len(text), label)

    def _is_heading(self, text: str, heading: re.Match[str], follows_one: bool) -> bool:
        before = text[max(heading.start() - 20, 0) : heading.start()].rstrip(" \t")
        if not before or before[-1] == "\n":
            return True
        # As in "pros and cons:" and "here is what I like:".
        last = before.split()[-1].lower() if before.strip() else ""
        if not heading["mark"] or last in self._language.continuing_words or last[-1:] in "&/":
            return False
        return heading[0].lstrip("*# ")[0].isupper() or (
            heading["mark"] == ":" and (follows_one or last[-1] in ".!?")
        )

    def _items(self, text: str, origin: int, end: int, label: str) -> Iterator[Stretch]:
        """Those of `text[origin:end]`, which follows a heading if it has a `label`."""
        section = text[origin:end]
        lines = list(_LINE.finditer(section))
        # With no heading, a list of both "+" and "-" items is one of pros and cons.
        signs = {"+": PRO, "-": CON}
        is_signed = not label and signs.keys() <= {(line["bullet"] or " ")[0] for line in lines}
        has_dashes = text[origin - 1 : origin] in ("-", "–", "—") or bool(lines and lines[0]["bullet"])
        for number, line in enumerate(lines):
            start, rest, bullet = line.start("rest"), line["rest"], line["bullet"] or ""
            previous = lines[number - 1] if number else None
            is_paragraph = previous is not None and line.start() > previous.end() + 1
            if previous is None and (label or not is_signed):
                yield origin + start - len(bullet), origin + start, ""
            elif previous is None or bullet or is_paragraph or not self._is_wrapped(previous, line):
                if is_signed:
                    label = signs.get(bullet[:1], "")
                elif not bullet and (is_paragraph or self._ends_list(rest, 0)):
                    label = ""
                yield _item(origin + start - len(bullet), origin + start, label)
            for item in _INSIDE.finditer(rest) if label or "•" in rest else ():
                if item["bullet"]:
                    if item["bullet"] == "•" or (label and has_dashes and len(lines) == 1):
                        yield _item(origin + start + item.start(), origin + start + item.end(), label)
                elif label and not self._is_abbreviated(rest, item.start()):
                    if self._ends_list(rest, item.end()) or (bullet and len(lines) > 1):
                        label = label if bullet else ""
                    else:
                        yield _item(origin + start + item.end(), origin + start + item.end(), label)

    def _is_abbreviated(self, line: str, end: int) -> bool:
        word = re.split(r"[\W_]", line[max(end - 12, 0) : end - 1])[-1]
        return line[end - 1] == "." and word.lower() in self._abbreviations

    def _ends_list(self, line: str, at: int) -> bool:
        sentence = _SENTENCE.match(line, at)
        is_long = sentence is not None and len(sentence[0].split()) > _ITEM_WORDS
        return is_long or bool(self._conclusion.match(line, at) or _OTHER_HEADING.match(line, at))

    def _is_wrapped(self, above: re.Match[str], line: re.Match[str]) -> bool:
        """Whether `line` goes on with the sentence of the line above."""
        before, rest = above["rest"].rstrip(), line["rest"]
        words = before.lower().replace("’", "'").split()
        if before[-1] == "," or words[-1] in self._language.continuing_words or words[-1].endswith("n't"):
            return True
        if before[-1] in ".!?:":
            return before[-1] == "." and self._is_abbreviated(before, len(before)) and not rest[0].isupper()
        if above["bullet"] and len(line["indent"]) > len(above["indent"]):
            return True
        if rest[0].isupper() and len(rest.split()[0].split("'")[0]) > 1:
            return len(before) >= _WRAPPED_WIDTH and before.isupper()
        is_sentence = before[0].isupper() and len(words) >= _WRAPPED_WORDS and rest[0].islower()
        return (
            len(before) >= _WRAPPED_WIDTH or is_sentence or (rest.rstrip()[-1] in ".!?" and rest[0].islower())
        )


def _item(bullet: int, start: int, label: str) -> Stretch:
    """The marker for an item at `start`. It takes the place of the bullet, or else of the space before."""
    return (bullet, start, label or BREAK) if bullet < start else (start - 1, start, _EMPTY[label])

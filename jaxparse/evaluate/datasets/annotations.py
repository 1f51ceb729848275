"""The file formats of opinion data sets. `docs/opinions.md` shows each."""

import ast
import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import zip_longest
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from jaxparse.errors import InputError
from jaxparse.evaluate.datasets.annotated import EXPRESSION, LABELS, ROLES, TARGET, Annotated, Marked, Span
from jaxparse.text.encoding import read_lines
from jaxparse.text.streams import open_source

_WORD = re.compile(r"\S+")
_LABELS = {name: label for label in LABELS for name in (label, label[:3])}
_TRIPLETS = re.compile(r"""\s*\[(?:\s*\((?:\s*\[[\d,\s]*\]\s*,){2}\s*["']\w+["']\s*\)\s*,?)*\s*\]""")
_DECLARED_ENCODING = re.compile(r"""<\?xml[^>]*encoding=["'](?!utf)([\w-]+)""", re.IGNORECASE)
_GRAPH_ROLES = ("Polar_expression", "Target", "Source")
# The brackets are sometimes mistyped, and the strength or the sign left out.
_FEATURE = re.compile(r"([^\[\]{},]+)[\[{]([-+])\d?[\]}]?((?:\[\w+\])*)")
_REVIEW_LINE = re.compile(r"(.*?)(?:##|(?<=\])#)(.*)")


def read_annotated(path: Path | str, encoding: str | None = None) -> list[Annotated]:
    """A user's file, in whichever of the formats with polarities it is."""
    content = "".join(lines := _lines(path, encoding)).lstrip()
    if content.startswith("<"):
        return _aspects(lines, path)
    if re.match(r"\[\s*[{\]]|\{", content):
        return _graphs(lines, path)
    if "####" in content:
        return _triplets(lines, path)
    if "]##" in content:
        return _features(lines, path)
    raise InputError(
        f"{path} holds no opinions in a known format: SemEval-2022 JSON, SemEval-2014 XML, "
        "ASTE triplets, or Hu and Liu's features (see docs/opinions.md)"
    )


def read_tagged(path: Path) -> list[tuple[str, tuple[Span, ...]]]:
    """Each sentence and its spans, from lines that hold a token and end in B, I or O."""
    sentences = []
    words: list[str] = []
    runs: list[list[int]] = []
    for number, line in enumerate([*_lines(path), ""], 1):
        if fields := line.split():
            if len(fields) < 2 or fields[-1] not in ("B", "I", "O"):
                raise InputError(f"{path}, line {number}: expected a token, and at the end B, I or O")
            if fields[-1] == "I" and runs and runs[-1][-1] == len(words) - 1:
                runs[-1].append(len(words))
            elif fields[-1] != "O":
                runs.append([len(words)])
            words.append(fields[0])
        elif words:
            text = " ".join(words)
            sentences.append((text, tuple(span for run in runs for span in _token_spans(text, run))))
            words, runs = [], []
    return sentences


def _graphs(lines: Sequence[str], path: Path | str) -> list[Annotated]:
    def spans(text: str, role: Any) -> tuple[Span, ...]:
        marks = zip_longest(role[0][: len(role[1])], role[1])
        return tuple(sorted(_inside(text, quoted, *offsets.split(":")) for quoted, offsets in marks))

    with _reading(path, "the JSON"):
        content = "".join(lines).strip()
        records = json.loads(content) if content[0] == "[" else [json.loads(x) for x in lines if x.strip()]
    annotated = []
    for number, record in enumerate(records, 1):
        with _reading(path, f"sentence {number}"):
            text = record["text"]
            if not isinstance(text, str):
                raise ValueError("its text is not a string")
            opinions = []
            for opinion in record["opinions"]:
                expression, target, holder = (spans(text, opinion[role]) for role in _GRAPH_ROLES)
                opinions.append(Marked(expression, target, holder, _label(opinion["Polarity"])))
            annotated.append(Annotated.of(text, opinions, ROLES))
    return annotated


def _aspects(lines: Sequence[str], path: Path | str) -> list[Annotated]:
    with _reading(path, "the XML"):
        sentences = ElementTree.fromstring("".join(lines).lstrip()).iter("sentence")
    annotated = []
    for number, sentence in enumerate(sentences, 1):
        with _reading(path, f"sentence {number}"):
            text, opinions = sentence.findtext("text", ""), []
            for term in (element.attrib for element in sentence.iter("aspectTerm")):
                span = _inside(text, term.get("term"), term["from"], term["to"])
                opinions.append(Marked((), (span,), (), _label(term["polarity"])))
            annotated.append(Annotated.of(text, opinions, [TARGET]))
    return annotated


def _triplets(lines: Sequence[str], path: Path | str) -> list[Annotated]:
    annotated = []
    for number, line in enumerate(lines, 1):
        if line.strip():
            with _reading(path, f"line {number}"):
                text, mark, triplets = line.strip().rpartition("####")
                if not mark:
                    raise ValueError("it has no #### before its triplets")
                if not _TRIPLETS.fullmatch(triplets):
                    raise ValueError("expected triplets such as [([1], [3, 4], 'NEG')] after ####")
                opinions = [
                    Marked(_token_spans(text, expression), _token_spans(text, target), (), _label(label))
                    for target, expression, label in ast.literal_eval(triplets)
                ]
                annotated.append(Annotated.of(text, opinions, [EXPRESSION, TARGET]))
    return annotated


def _features(lines: Sequence[str], path: Path | str) -> list[Annotated]:
    """A feature is named and not placed, so it is looked for. One that is only implied is left out."""
    annotated = []
    for line in lines:
        if not line.startswith(("*", "[t]")) and (parts := _REVIEW_LINE.match(line)):
            text, opinions = parts[2].strip(), []
            for name, sign, notes in _FEATURE.findall(parts[1]):
                words = r"[\s-]*".join(map(re.escape, re.findall(r"[^\s-]+", name)))
                found = words and re.search(rf"(?<!\w){words}(?:e?s)?(?!\w)", text, re.IGNORECASE)
                if found and "[u]" not in notes and "[p]" not in notes:
                    opinions.append(Marked((), (found.span(),), (), LABELS[sign == "+"]))
            annotated.append(Annotated.of(text, opinions, [TARGET]))
    return annotated


def _token_spans(text: str, numbers: Sequence[int]) -> tuple[Span, ...]:
    words = [word.span() for word in _WORD.finditer(text)]
    if not all(0 <= number < len(words) for number in numbers):
        raise ValueError(f"the tokens {list(numbers)} are not all among its {len(words)}")
    return ((words[min(numbers)][0], words[max(numbers)][1]),) if numbers else ()


def _inside(text: str, quoted: str | None, start: str, end: str) -> Span:
    if not 0 <= int(start) < int(end) <= len(text):
        raise ValueError(f"the offsets {start}:{end} are not inside its {len(text)} characters")
    # Tools differ in how they count emoji and line ends, and a shifted span would be learned in silence.
    if quoted and (found := text[int(start) : int(end)]).casefold().split() != quoted.casefold().split():
        raise ValueError(f"the offsets {start}:{end} hold {found!r}, and not {quoted!r}")
    return int(start), int(end)


def _label(name: str) -> str:
    if str(name).lower() not in _LABELS:
        raise ValueError(f"the polarity {name!r} is none of {', '.join(LABELS)}")
    return _LABELS[name.lower()]


def _lines(path: Path | str, encoding: str | None = None) -> list[str]:
    with open_source(path) as source:
        head = source.head.decode("utf-8", "replace")[:-1]
        # An editor may have saved the file as UTF-8 and left its declaration.
        if (head.isascii() or "\ufffd" in head) and (declared := _DECLARED_ENCODING.match(head)):
            encoding = encoding or declared[1]
        return list(read_lines(source, encoding))


@contextmanager
def _reading(path: Path | str, where: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError, LookupError, AttributeError, SyntaxError, RecursionError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{path}: cannot read {where}: {cause}") from None

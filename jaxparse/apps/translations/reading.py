"""Parsing both sides of translations with the bundled models."""

from collections.abc import Mapping, Sequence
from typing import Any

from jaxparse.apps.translations.consistency import compare
from jaxparse.apps.translations.sides import Side, read_side
from jaxparse.parser import Parser
from jaxparse.text.language import Language


def compare_rows(
    parsers: tuple[Parser, Parser], sources: Sequence[str], candidates: Mapping[str, Sequence[str]]
) -> list[dict[str, Any]]:
    """A record for each source, about its most consistent translation. The earlier one wins a tie.

    Args:
        parsers: That of the sources, and that of the translations.
        candidates: Columns of translations by name. With several, a record gains `candidates`, best first.
    """
    columns = [_sides(parsers[1], texts) for texts in candidates.values()]
    records = []
    for (code, source), *others in zip(_sides(parsers[0], sources), *columns, strict=True):
        found = [
            {"translation": side.verdict.text, "languages": [code, other], **compare(source, side)}
            for other, side in others
        ]
        for each in found:
            if None in each["languages"]:
                each |= {"flagged": True, "flags": ["unknown language"]}
        named = ({"column": name, **each} for name, each in zip(candidates, found, strict=True))
        ranked = sorted(named, key=lambda each: (None in each["languages"], each["inconsistency"]))
        best = {**ranked[0], "candidates": ranked} if len(found) > 1 else found[0]
        records.append({"source": source.verdict.text, **best})
    return records


def _sides(parser: Parser, texts: Sequence[str]) -> list[tuple[str | None, Side]]:
    """Each text's language, and its side."""
    if not hasattr(parser, "models"):
        language = parser.model.grammar.vocabulary.language
        return [(language.code, read_side(parse, language)) for parse in parser.parse(texts)]
    parses, unread = parser.parse(texts), Language()
    codes = {parse.language for parse in parses if parse.language}
    languages = {code: parser.models[code].grammar.vocabulary.language for code in codes}
    return [(x.language, read_side(x, languages.get(x.language or "", unread))) for x in parses]

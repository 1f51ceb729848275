"""What the server computes, apart from HTTP."""

from collections.abc import Mapping
from functools import lru_cache

from jaxparse.apps.serve.messages import Text, Texts
from jaxparse.grammar.editing import with_overrides
from jaxparse.io.files.overrides import WORD_PROBABILITIES
from jaxparse.parser import Parser
from jaxparse.trees.html import tree_html
from jaxparse.trees.json import to_json
from jaxparse.trees.nodes import Verdict

# The page sends the same corrections with each key press, and each set of them is a whole model.
_KEPT_CORRECTIONS = 4


class Answers:
    """Each answer is the bytes of a JSON object. No request changes the parser."""

    def __init__(
        self, parser: Parser, threads: int | None = None, overrides: Mapping[str, float] | None = None
    ) -> None:
        """`overrides` are those that `parser` was loaded with. The page adds them to its download."""
        self.parser, self._threads, self._overrides = parser, threads, dict(overrides or {})
        self._corrected = lru_cache(_KEPT_CORRECTIONS)(self._correct)

    def records(self, question: Texts) -> bytes:
        texts = [text or "" for text in question.texts]
        lines = b"".join(self._parser_for(question.overrides).json_lines(texts))
        return b'{"records": [%b]}' % lines[:-1].replace(b"\n", b",")

    def drawing(self, question: Text) -> bytes:
        parse = self._parser_for(question.overrides).parse(question.text)
        before = self.parser.parse(question.text) if question.overrides else parse
        html = tree_html(parse.tree, parse.text)
        extras = {"html": html, "uncorrected": _verdict(before), "overrides": self._overrides}
        language = vars(parse).get("language", self.parser.model.grammar.vocabulary.language.code)
        said = {"reason": parse.reason, "mixed": parse.mixed, "language": language}
        return to_json(_verdict(parse) | said | extras).encode()

    def _parser_for(self, overrides: Mapping[str, str | float]) -> Parser:
        return self._corrected(tuple(overrides.items())) if overrides else self.parser

    def _correct(self, overrides: tuple[tuple[str, str | float], ...]) -> Parser:
        given = {phrase: WORD_PROBABILITIES[x] if isinstance(x, str) else x for phrase, x in overrides}
        return self.parser.edited(lambda grammar: with_overrides(grammar, given), self._threads)


def _verdict(parse: Verdict) -> dict[str, object]:
    return {"label": parse.label, "p_positive": parse.p_positive, "p_neutral": parse.p_neutral}

"""What `Parser.parse` returns."""

from collections.abc import Callable
from numbers import Integral
from typing import TYPE_CHECKING, Any

from jaxparse.errors import InputError
from jaxparse.trees.nodes import Node, Verdict, neutrality, sigmoid


class Parse(Verdict):
    """A text's `label`, `p_positive` and `tree`. It draws itself in a terminal and in a notebook.

    Attributes:
        stars: From 1 to 5, if the model learned five grades. Otherwise None.
        language: The code that `language="auto"` found, if it found one. Otherwise None.
        quality: With `quality="balanced"`, the model that answered: `fast` or `best`. Otherwise None.
    """

    stars: int | None = None
    language: str | None = None
    quality: str | None = None
    _numbers: tuple[float, float | None] | None = None

    @classmethod
    def deferred(
        cls,
        text: str,
        label: str,
        logit: float,
        subjectivity: float | None,
        find: Callable[[str], tuple[float, Node]],
    ) -> "Parse":
        """A parse whose score and tree come from `find(text)` when they are first read."""
        parse = cls.__new__(cls)
        vars(parse).update(text=text, label=label, _numbers=(logit, subjectivity), _find=find)
        return parse

    # A type checker would take this to allow any attribute.
    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name not in ("trees", "scores") or "_find" not in vars(self):
                raise AttributeError(f"'Parse' object has no attribute {name!r}")
            score, tree = self._find(self.text)
            vars(self).update(trees=(tree,), scores=(score,))
            return vars(self)[name]

    def __getstate__(self) -> dict[str, Any]:
        """A copy holds the tree, and not the parser."""
        return {name: getattr(self, name) for name in ("text", "label", "trees", "scores")} | self._more()

    def to_dict(self) -> dict[str, Any]:
        """The record that `--format jsonl` writes."""
        return super().to_dict() | self._more()

    def _more(self) -> dict[str, Any]:
        return {name: vars(self)[name] for name in ("stars", "language", "quality") if name in vars(self)}

    @property
    def p_positive(self) -> float:
        return sigmoid(self._numbers[0] if self._numbers else self.tree.logit)

    @property
    def p_neutral(self) -> float:
        """The probability that the text holds no opinion."""
        return neutrality(*self._numbers) if self._numbers else self.tree.p_neutral

    def polarity_at(self, start: int, end: int) -> float:
        """The probability that `text[start:end]` is meant positively in this text.

        It is read from the tree, so "good" is negative in "not good", and positive in "good but dear".
        """
        from jaxparse.trees.polarity import logit_at

        is_whole = isinstance(start, Integral) and isinstance(end, Integral)
        if not (is_whole and 0 <= start < end <= len(self.text)):
            raise InputError(
                f"a term needs whole numbers with 0 <= start < end <= {len(self.text)}, the text's length, "
                f"not {start!r} and {end!r}"
            )
        return sigmoid(logit_at(self.tree, self.text, int(start), int(end)))

    def __repr__(self) -> str:
        from jaxparse.trees.terminal import draw

        return draw(self, color=False).rstrip("\n")

    def _repr_html_(self) -> str:
        from jaxparse.trees.html import notebook

        return notebook(self)

    def _repr_svg_(self) -> str:
        from jaxparse.trees.svg import svg

        return svg(self)

"""What the opinion finder returns, as plain Python objects."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from jaxparse.trees.nodes import Node, Verdict


class Mention(NamedTuple):
    """Some words of a text, with their character offsets."""

    start: int
    end: int
    text: str


@dataclass(frozen=True)
class Opinion:
    """`tree` computes the polarity. It covers the expression, and words around it that bear on its sign."""

    expression: Mention
    target: Mention | None
    holder: Mention | None
    tree: Node

    @property
    def label(self) -> str:
        return self.tree.label

    @property
    def p_positive(self) -> float:
        return self.tree.p_positive

    def to_dict(self) -> dict[str, Any]:
        mentions = {"expression": self.expression, "target": self.target, "holder": self.holder}
        return {
            **{role: mention and mention._asdict() for role, mention in mentions.items()},
            "label": self.label,
            "p_positive": self.p_positive,
            "tree": self.tree.to_dict(),
        }


@dataclass(frozen=True)
class Opinions(Verdict):
    """The verdict on a whole text, as the parser gives it, and the opinions in the text."""

    opinions: tuple[Opinion, ...]

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "opinions": [opinion.to_dict() for opinion in self.opinions]}

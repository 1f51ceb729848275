"""What the opinion finder returns, as plain Python objects."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from jaxparse.trees.nodes import Node, Verdict, label_of


class Mention(NamedTuple):
    """Some words of a text, with their character offsets."""

    start: int
    end: int
    text: str


@dataclass(frozen=True)
class Opinion:
    """Who thinks what about what.

    Attributes:
        tree: Computes the polarity. It covers the expression, and words around it that bear on its sign.
        type: `emotion`, `comment`, `merit`, `adoption`, `event`, `deontic` or `request`.
        category: What it is about, such as `price`, if the text is on a restaurant or a laptop.
        emotion: For the type `emotion`, one of Ekman's six. The holder feels it, and the target causes it.
        theme: Which of the bundled themes it is about, such as `delivery`, whatever the text's subject.
    """

    expression: Mention
    target: Mention | None
    holder: Mention | None
    tree: Node
    type: str | None = None
    category: str | None = None
    emotion: str | None = None
    theme: str | None = None

    @property
    def label(self) -> str:
        """It has been found to be an opinion, so however faint its polarity is, that decides."""
        return label_of(self.p_positive)

    @property
    def asks(self) -> bool:
        return self.type in ("deontic", "request")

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
            "type": self.type,
            "category": self.category,
            "emotion": self.emotion,
            "theme": self.theme,
        }


@dataclass(frozen=True)
class Opinions(Verdict):
    """The verdict on a whole text, as the parser gives it, and the opinions in the text."""

    opinions: tuple[Opinion, ...]

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "opinions": [opinion.to_dict() for opinion in self.opinions]}

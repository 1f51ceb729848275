"""Sentiment trees and the verdicts they support, as plain Python objects."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from jaxparse.trees.verdict import OPINION as OPINION
from jaxparse.trees.verdict import decide as decide
from jaxparse.trees.verdict import neutrality as neutrality
from jaxparse.trees.verdict import sigmoid as sigmoid

RULE_KINDS = (
    *("negation", "strengthen", "weaken", "contrast", "unreal", "excess", "comparison", "question"),
    *("heading", "quotation"),
)
# The rules of the `unknown` leaves that stand for a name, and for a greeting, a signature or a quoted reply.
NAME, ASIDE = "E -> <name>", "E -> <aside>"
# The rule of the one `unknown` leaf that stands for a whole text in a language that is not read.
UNREAD = "E -> <unread>"


def label_of(p_positive: float, band: float = 0.0) -> str:
    """Neutral within `band` of one half, otherwise the likelier polarity."""
    if abs(p_positive - 0.5) <= band:
        return "neutral"
    return "positive" if p_positive > 0.5 else "negative"


@dataclass(frozen=True, slots=True)
class Node:
    """One step of a derivation, over `text[start:end]`.

    Attributes:
        kind: How `logit` arises. A `dictionary` or `override` leaf looks it up, an `unknown` leaf has 0,
            `glue` adds up its children, and each of `RULE_KINDS` applies a combination rule to them.
            `sentences` weighs the sentences of a text.
        logit: The log-odds that the span is positive.
        rule: Such as `P -> good` or `N -> not P`. None for glue, and for unknown words unless they
            are set aside.
        children: In text order. Those of a combination rule are its slots; the text around them is the
            rule's own words.
        coefficients: A combination rule's constant, then one weight for each child.
        subjectivity: How much of an opinion the span is, in a model of three classes.
        subjectivity_coefficients: How a combination rule gets that: a constant, the weight of the size of
            its own logit, then one weight for each child's subjectivity.
    """

    start: int
    end: int
    kind: str
    logit: float
    rule: str | None = None
    children: tuple["Node", ...] = ()
    coefficients: tuple[float, ...] = ()
    subjectivity: float | None = None
    subjectivity_coefficients: tuple[float, ...] = ()

    @property
    def p_positive(self) -> float:
        return sigmoid(self.logit)

    @property
    def p_neutral(self) -> float:
        return neutrality(self.logit, self.subjectivity)

    @property
    def label(self) -> str:
        return decide(self.logit, self.subjectivity)

    @property
    def slot_labels(self) -> str:
        """What a combination rule demands of each child: `N`, `P`, or `E` for one that is not polar.

        A node is stored with its rule spelt out, and this is the one place that reads the spelling.
        """
        right_side = (self.rule or "").split()[2:] if self.kind in RULE_KINDS else []
        return "".join(symbol for symbol in right_side if symbol in ("N", "P", "E"))

    def walk(self) -> Iterator["Node"]:
        """This node and all below it, parents first, in text order."""
        yield self
        for child in self.children:
            yield from child.walk()

    def to_dict(self) -> dict[str, Any]:
        three = self.subjectivity is not None
        record: dict[str, Any] = {
            "start": self.start,
            "end": self.end,
            "kind": self.kind,
            "label": self.label,
            "p_positive": self.p_positive,
            "logit": self.logit,
            **({"p_neutral": self.p_neutral, "subjectivity": self.subjectivity} if three else {}),
            "rule": self.rule,
            "children": [child.to_dict() for child in self.children],
        }
        if self.coefficients:
            record["coefficients"] = list(self.coefficients)
        if self.subjectivity_coefficients:
            record["subjectivity_coefficients"] = list(self.subjectivity_coefficients)
        return record


def _restore(node: Node, state: list[Any]) -> None:
    """Unpickle a node. An early release stored no subjectivity, so those fields take their defaults."""
    Node.__init__(node, *state)


# Before Python 3.11.4, `dataclass` replaces a `__setstate__` that is written in the class.
Node.__setstate__ = _restore  # type: ignore[attr-defined]


@dataclass(frozen=True)
class Verdict:
    """A text's label and the tree that computed it.

    Attributes:
        label: `positive`, `negative` or `neutral`. Unlike the root's label, it heeds the neutral band.
        trees: The deciding tree, then the runners-up if more than one tree was asked for.
        scores: The ranker's score of each of `trees`.
    """

    text: str
    label: str
    trees: tuple[Node, ...]
    scores: tuple[float, ...]

    @property
    def tree(self) -> Node:
        return self.trees[0]

    @property
    def p_positive(self) -> float:
        return self.tree.p_positive

    @property
    def p_neutral(self) -> float:
        """The probability that the text holds no opinion."""
        return self.tree.p_neutral

    @property
    def reason(self) -> str:
        """One sentence made from the tree, such as `Negative: because of "not very good".`"""
        from jaxparse.trees.reason import reason_of

        return reason_of(self)

    @property
    def mixed(self) -> bool:
        """Whether the tree holds both clear praise and a clear complaint."""
        from jaxparse.trees.drivers import is_mixed

        return is_mixed(self.tree, self.text)

    def to_dict(self) -> dict[str, Any]:
        """The record that `--format jsonl` writes."""
        record = {
            "text": self.text,
            "label": self.label,
            "p_positive": self.p_positive,
            "p_neutral": self.p_neutral,
            "reason": self.reason,
            "mixed": self.mixed,
            "tree": self.tree.to_dict(),
        }
        if len(self.trees) > 1:
            record["score"] = self.scores[0]
            record["alternatives"] = [
                {"label": tree.label, "p_positive": tree.p_positive, "score": score, "tree": tree.to_dict()}
                for tree, score in zip(self.trees[1:], self.scores[1:], strict=True)
            ]
        return record

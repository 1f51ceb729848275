"""A verdict's reason: one sentence that quotes the deciding clauses, and says only what the tree computed.

This is the definition. The native engine's `reason.h` follows it, and tests hold the two equal.
"""

import re
from typing import NamedTuple

from jaxparse.trees.drivers import MARKS, shares, shortened
from jaxparse.trees.nodes import ASIDE, UNREAD, Verdict
from jaxparse.trees.printable import printable
from jaxparse.trees.quotations import LEAST_POLARITY, Quotation, Quotations
from jaxparse.trees.words import stripped

# The losing side's clearest clause is quoted if it has this share of the winning side's clear polarity, or
# if it loses in the deciding contrast. A lone phrase against many is more often misread than meant.
RIVAL_SHARE = 0.3
# A neutral text is said to lean one way if its log-odds are this large.
LEANING_LOGIT = 1.0
# Only a text with absurdly long words has a longer clause. It loses its middle.
LONGEST_CLAUSE = 600


class Stretch(NamedTuple):
    """Some of a reason's characters. `label` is `positive` or `negative` for words that count, or empty."""

    words: str
    label: str = ""


def reason_of(verdict: Verdict) -> str:
    """Such as `Positive: "the staff were lovely", after "but", outweighs "The room was not very clean".`"""
    return "".join(stretch.words for stretch in _Reason(verdict, marks=False).written())


def marked_reason(verdict: Verdict) -> list[Stretch]:
    """The same characters, divided so that a drawing can mark the words that count."""
    return _Reason(verdict, marks=True).written()


class _Reason:
    def __init__(self, verdict: Verdict, marks: bool) -> None:
        self._verdict, self._text, self._marks = verdict, verdict.text, marks
        self._side = 1 if verdict.tree.logit > 0 else -1
        self._shares = shares(verdict.tree, verdict.text)
        self._quotations = Quotations(self._shares, verdict.text)
        self._stretches: list[Stretch] = []

    def written(self) -> list[Stretch]:
        tree, label = self._verdict.tree, self._verdict.label
        if tree.rule == UNREAD:
            return [Stretch("Not read: the text is in a language that the model does not read.")]
        self._write(f"{label.capitalize()}: ")
        if label == "neutral":
            self._write_neutral()
        else:
            self._write_polar()
        if any(node.rule == ASIDE and node.kind == "unknown" for node in tree.walk()):
            self._write("; part of the text is set aside")
        self._write(".")
        return self._stretches

    def _write_polar(self) -> None:
        winners = self._quotations.supporting(self._side)
        if not winners:
            self._write("faint signs add up, though no phrase stands out")
            return
        rival = self._rival(winners)
        # The clauses get all the credit only if they give half of their side's weight, and do outweigh.
        weight = sum(abs(each.weight) for each in winners)
        whole_side = sum(abs(share.weight) for share in self._shares if share.weight * self._side > 0)
        suffice = 2 * weight >= whole_side and (not rival or weight > abs(rival.weight))

        self._write("" if rival else "because of ")
        self._write_quotations(winners)
        self._write("" if suffice else ", among other things")
        if not rival:
            return
        if not suffice:
            self._write(",")
        elif link := self._link(winners, rival):
            self._write(f', after "{link}",')
        self._write(" outweighs " if len(winners) == 1 else " outweigh ")
        self._write_quotations([rival])

    def _rival(self, winners: list[Quotation]) -> Quotation | None:
        """The clause of the losing side that is worth quoting, if any is."""
        contrast = winners[0].key.contrast
        rival = self._quotations.clearest(-self._side, contrast)
        if not rival or (contrast and rival.key.contrast is contrast):
            return rival
        clear = [share for share in self._shares if share.is_clear and share.polarity * self._side > 0]
        enough = RIVAL_SHARE * sum(abs(share.polarity) for share in clear)
        return rival if abs(rival.polarity) >= enough else None

    def _link(self, winners: list[Quotation], rival: Quotation) -> str:
        """The words of a contrast, such as "but", if the rival lies before them and every winner after."""
        contrast = rival.key.contrast
        if not contrast or any(each.key.contrast is not contrast for each in winners):
            return ""
        first, last = contrast.children
        if rival.start >= first.end or any(each.start < first.end for each in winners):
            return ""
        return shortened(self._text[first.end : last.start].strip(MARKS))

    def _write_neutral(self) -> None:
        tree = self._verdict.tree
        # A drawing shows such a node as positive or negative, so the reason may not deny it.
        has_opinion = any(node.logit and node.label != "neutral" for node in tree.walk())
        if not has_opinion and abs(tree.logit) < LEANING_LOGIT:
            self._write("no opinion was found" if self._text.strip() else "there is no text")
            return
        praise, complaint = (self._quotations.clearest(side) for side in (1, -1))
        if praise and complaint and abs(tree.logit) < min(praise.polarity, -complaint.polarity):
            self._write_quotations([praise, complaint])
            self._write(" pull in opposite directions, and neither wins")
            return
        leaning = self._quotations.supporting(self._side)[:1]
        if leaning and abs(leaning[0].weight) >= LEAST_POLARITY:
            self._write_quotations(leaning)
            self._write(f" leans {_label(self._side)}, but the text as a whole gives no clear opinion")
        else:
            self._write("some words lean one way, but the text as a whole gives no clear opinion")

    def _write_quotations(self, quotations: list[Quotation]) -> None:
        """In the order of the text, since a later clause may refer to an earlier one."""
        for number, quotation in enumerate(sorted(quotations, key=lambda each: each.start), 1):
            self._write('"' if number == 1 else ', "' if number < len(quotations) else ' and "')
            self._write_clause(quotation)
            note = quotation.key.note(self._text)
            self._write(f'" ({note})' if note else '"')

    def _write_clause(self, quotation: Quotation) -> None:
        position, last = stripped(quotation.start, quotation.end, self._text)
        if last - position > LONGEST_CLAUSE:
            self._write(shortened(self._text[position:last]))
            return
        for start, end in self._quotations.counted(quotation) if self._marks else ():
            self._write(self._shown(position, start))
            self._write(self._shown(start, end), _label(quotation.weight or quotation.polarity))
            position = end
        self._write(self._shown(position, last))

    def _shown(self, start: int, end: int) -> str:
        """As `one_line` gives it, but with the spaces at its ends."""
        return printable(re.sub(r"[ \t\r\n]+", " ", self._text[start:end]))

    def _write(self, words: str, label: str = "") -> None:
        if words:
            self._stretches.append(Stretch(words, label))


def _label(side: float) -> str:
    return "positive" if side > 0 else "negative"

"""A verdict's reason: one sentence that quotes its drivers, and says only what its tree computed.

This is the definition. The native engine's `reason.h` follows it, and tests hold the two equal.
"""

from collections.abc import Iterable

from jaxparse.trees.drivers import MARKS, Share, shares, shortened
from jaxparse.trees.nodes import ASIDE, Verdict

# How many phrases are quoted for the verdict, and against it.
MOST_FOR, MOST_AGAINST = 3, 2


def reason_of(verdict: Verdict) -> str:
    """Such as `Positive: "lovely", after "but", outweighs "not very clean".`"""
    found = _strongest_first(shares(verdict.tree, verdict.text))
    why = _neutral(verdict, found) if verdict.label == "neutral" else _polar(verdict, found)
    if any(node.kind == "unknown" and node.rule == ASIDE for node in verdict.tree.walk()):
        why += "; part of the text is set aside"
    return f"{verdict.label.capitalize()}: {why}."


def _polar(verdict: Verdict, found: list[Share]) -> str:
    text, logit = verdict.text, verdict.tree.logit
    agreeing = _quoted((x for x in found if x.weight * logit > 0), text, MOST_FOR)
    named = [share for same in agreeing.values() for share in same]
    contrast = next((share.contrast for share in named if share.contrast), None)
    losers = []
    if contrast:
        first, last = contrast.children
        side = first if first.logit * logit < 0 else last
        losers = _strongest_first(x for x in shares(side, text) if x.weight * logit < 0)[:1]
    opposed = [share for share in found if share.weight * logit < 0]
    against = _quoted(losers + opposed, text, MOST_AGAINST)

    # The quoted phrases get all the credit only if they do outweigh the rest, and give half of the log-odds.
    weight = sum(abs(share.weight) for share in named)
    suffices = weight > sum(abs(share.weight) for share in opposed) and 2 * weight >= abs(logit)
    if not agreeing:
        return (
            f"faint signs together outweigh {_listed(against)}"
            if against
            else "faint signs add up, though no phrase stands out"
        )
    subject = _listed(agreeing if suffices else [*agreeing, "other words"])
    if not against:
        return f"because of {subject}"
    if contrast and losers and side is first and suffices and all(x.contrast is contrast for x in named):
        middle = shortened(text[first.end : last.start].strip(MARKS))
        subject += f', after "{middle}",' if middle else ""
    return f"{subject} {'outweighs' if suffices and len(agreeing) == 1 else 'outweigh'} {_listed(against)}"


def _neutral(verdict: Verdict, found: list[Share]) -> str:
    if not found:
        return "no opinion was found" if verdict.text.strip() else "there is no text"
    other = [share for share in found if share.weight * found[0].weight < 0][:1]
    if other and abs(verdict.tree.logit) < abs(other[0].weight):
        quotes = _quoted([found[0], *other], verdict.text, 2)
        return f"{_listed(quotes)} pull in opposite directions, and neither wins"
    quotes = _quoted(found, verdict.text, MOST_AGAINST)
    return f"{_listed(quotes)} {'is' if len(quotes) == 1 else 'are'} too weak to count as an opinion"


def _strongest_first(found: Iterable[Share]) -> list[Share]:
    return sorted(found, key=lambda share: -abs(share.weight))


def _quoted(found: Iterable[Share], text: str, most: int) -> dict[str, list[Share]]:
    """The first `most` phrases that differ in more than ASCII capitals, each with every use of it."""
    spelt: dict[bytes, str] = {}
    quotes: dict[str, list[Share]] = {}
    for share in found:
        note = share.note(text)
        quote = f'"{share.phrase(text)}"' + (f" ({note})" if note else "")
        quote = spelt.setdefault(quote.encode().lower(), quote)
        if quote in quotes or len(quotes) < most:
            quotes.setdefault(quote, []).append(share)
    return quotes


def _listed(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last

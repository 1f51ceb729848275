"""One text's trees as HTML, for a notebook or a page."""

from functools import cache
from html import escape

from jaxparse.trees.nodes import Node, Verdict
from jaxparse.trees.outline import Part, detailed, fold, numbers, probability
from jaxparse.trees.phrases import plain
from jaxparse.trees.printable import one_line
from jaxparse.trees.reason import marked_reason
from jaxparse.trees.words import with_whole_words

TONES = {"positive": "pos", "negative": "neg", "neutral": "neu"}


def notebook(verdict: Verdict, details: bool = False) -> str:
    """A fragment with its own style and no script, for `_repr_html_`."""
    lead = f"{verdict.label} {numbers(verdict.tree) if details else probability(verdict.p_positive)}"
    reason = "" if details else f"<br>{reason_html(verdict)}"
    return (
        f'<style>{tree_style()}</style><div class="jaxparse">'
        f'<p class="said"><b class="{TONES[verdict.label]}">{lead}</b> {inline(verdict.text)}{reason}</p>'
        f"{trees_html(verdict, details)}</div>"
    )


def reason_html(verdict: Verdict) -> str:
    """The reason, with each run of words that count in a `mark` of its side's class."""
    return "".join(
        f"<mark class={TONES[label]}>{_escaped(words)}</mark>" if label else _escaped(words)
        for words, label in marked_reason(verdict)
    )


def tree_html(tree: Node, text: str, details: bool = False) -> str:
    """The phrases that count or, with `details`, each node with its probabilities and its rule."""
    if not details:
        return f"<div class=tree>{''.join(map(_part, plain(tree, text)))}</div>"
    # With three classes, the root's numbers say why a text of nothing but filler is neutral.
    root = detailed(fold(tree, text), text, headed=tree.subjectivity is not None)
    return f"<div class=tree>{_part(root)}</div>"


def trees_html(verdict: Verdict, details: bool = False) -> str:
    """Runners-up often differ only in their details, so those are always drawn."""
    if len(verdict.trees) == 1:
        return tree_html(verdict.tree, verdict.text, details)
    return "".join(
        f"<p class=rank>{f'Runner-up {rank}' if rank else 'Best tree'}, score {score:.2f}</p>"
        f"<div class=tree>{_part(detailed(with_whole_words(tree, verdict.text), verdict.text))}</div>"
        for rank, (tree, score) in enumerate(zip(verdict.trees, verdict.scores, strict=True))
    )


def _part(part: Part) -> str:
    """Markup is terse because a page repeats it for every node: `b` is a node's heading, `q` its words."""
    if part.parts:
        below = f"<div class=under>{''.join(map(_part, part.parts))}</div>"
    else:
        role = "" if part.role == "phrase" else f" class={part.role}"
        hint = f' title="{part.hint}"' if part.hint else ""
        below = f"<q{role}{hint}>{_escaped(part.words)}</q>"
    if not part.heading:
        return below
    heading = part.heading + (f" <small>{part.p_neutral}</small>" if part.p_neutral else "")
    heading += f" <i>{_escaped(part.note)}</i>" if part.note else ""
    return f"<div class={TONES[part.label]}><b>{heading}</b>{below}</div>"


def inline(text: str) -> str:
    return _escaped(one_line(text))


def _escaped(line: str) -> str:
    # A notebook would typeset whatever lies between two dollar signs in one run of text.
    return escape(line).replace("$", "<span>$</span>")


@cache
def tree_style() -> str:
    from importlib.resources import files

    return (files("jaxparse.trees") / "tree.css").read_text(encoding="utf-8")

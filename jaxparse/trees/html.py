"""One text's trees as HTML, for a notebook or a page."""

from functools import cache
from html import escape
from importlib.resources import files

from jaxparse.trees.nodes import RULE_KINDS, Node, Verdict
from jaxparse.trees.outline import FILLER, caption, fold, pieces, probability
from jaxparse.trees.printable import one_line

TONES = {"positive": "pos", "negative": "neg", "neutral": "neu"}


def notebook(verdict: Verdict) -> str:
    """A fragment with its own style and no script, for `_repr_html_`."""
    lead = f"{verdict.label} {probability(verdict.p_positive)}"
    return (
        f'<style>{tree_style()}</style><div class="jaxparse">'
        f'<p class="said"><b class="{TONES[verdict.label]}">{lead}</b> {inline(verdict.text)}</p>'
        f"{trees_html(verdict)}</div>"
    )


def tree_html(tree: Node, text: str) -> str:
    return f"<div class=tree>{_node(fold(tree), text)}</div>"


def trees_html(verdict: Verdict) -> str:
    if len(verdict.trees) == 1:
        return tree_html(verdict.tree, verdict.text)
    return "".join(
        f"<p class=rank>{f'Runner-up {rank}' if rank else 'Best tree'}, score {score:.2f}</p>"
        f"<div class=tree>{_node(tree, verdict.text)}</div>"
        for rank, (tree, score) in enumerate(zip(verdict.trees, verdict.scores, strict=True))
    )


def _node(node: Node, text: str) -> str:
    """Markup is terse because a page repeats it for every node: `b` is a node's heading, `q` its words."""
    if node.kind in (FILLER, "unknown"):
        hint = f" title={probability(node.p_positive)}" if node.logit else ""
        return f"<q class=filler{hint}>{inline(text[node.start : node.end])}</q>"
    heading = f"<b>{probability(node.p_positive)}"
    heading += f" <i>{inline(rule)}</i></b>" if (rule := caption(node)) else "</b>"
    if not node.children:
        return f"<div class={TONES[node.label]}>{heading}<q>{inline(text[node.start : node.end])}</q></div>"
    own = "own" if node.kind in RULE_KINDS else "filler"
    inside = "".join(
        f"<q class={own}>{inline(piece)}</q>" if isinstance(piece, str) else _node(piece, text)
        for piece in pieces(node, text)
    )
    return f"<div class={TONES[node.label]}>{heading}<div class=under>{inside}</div></div>"


def inline(text: str) -> str:
    # A notebook would typeset whatever lies between two dollar signs in one run of text.
    return escape(one_line(text)).replace("$", "<span>$</span>")


@cache
def tree_style() -> str:
    return (files("jaxparse.trees") / "tree.css").read_text(encoding="utf-8")

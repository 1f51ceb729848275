"""One text's trees as HTML, for a notebook or a page."""

from functools import cache
from html import escape
from importlib.resources import files

from jaxparse.trees.nodes import RULE_KINDS, Node, Verdict
from jaxparse.trees.outline import (
    caption,
    fold,
    is_quiet,
    neutral_note,
    numbers,
    pieces,
    probability,
    words_of,
)
from jaxparse.trees.printable import one_line
from jaxparse.trees.words import with_whole_words

TONES = {"positive": "pos", "negative": "neg", "neutral": "neu"}


def notebook(verdict: Verdict) -> str:
    """A fragment with its own style and no script, for `_repr_html_`."""
    lead = f"{verdict.label} {numbers(verdict.tree)}"
    return (
        f'<style>{tree_style()}</style><div class="jaxparse">'
        f'<p class="said"><b class="{TONES[verdict.label]}">{lead}</b> {inline(verdict.text)}</p>'
        f"{trees_html(verdict)}</div>"
    )


def tree_html(tree: Node, text: str) -> str:
    shown = fold(tree, text)
    # With three classes, the root's numbers say why a text of nothing but filler is neutral.
    return f"<div class=tree>{_node(shown, text, headed=shown.subjectivity is not None)}</div>"


def trees_html(verdict: Verdict) -> str:
    if len(verdict.trees) == 1:
        return tree_html(verdict.tree, verdict.text)
    return "".join(
        f"<p class=rank>{f'Runner-up {rank}' if rank else 'Best tree'}, score {score:.2f}</p>"
        f"<div class=tree>{_node(with_whole_words(tree, verdict.text), verdict.text)}</div>"
        for rank, (tree, score) in enumerate(zip(verdict.trees, verdict.scores, strict=True))
    )


def _node(node: Node, text: str, weight: float | None = None, headed: bool = False) -> str:
    """Markup is terse because a page repeats it for every node: `b` is a node's heading, `q` its words."""
    if is_quiet(node):
        hint = f' title="{numbers(node)}"' if node.logit or node.subjectivity else ""
        below = f"<q class=filler{hint}>{inline(words_of(node, text))}</q>"
        if weight is None and not headed:
            return below
    elif not node.children:
        below = f"<q>{inline(words_of(node, text))}</q>"
    else:
        own = "own" if node.kind in RULE_KINDS else "filler"
        inside = "".join(
            f"<q class={own}>{inline(piece)}</q>"
            if isinstance(piece, str)
            else _node(piece[0], text, piece[1])
            for piece in pieces(node, text)
        )
        below = f"<div class=under>{inside}</div>"
    heading = probability(node.p_positive)
    heading += f" <small>{note}</small>" if (note := neutral_note(node)) else ""
    heading += f" <i>{inline(rule)}</i>" if (rule := caption(node, weight)) else ""
    return f"<div class={TONES[node.label]}><b>{heading}</b>{below}</div>"


def inline(text: str) -> str:
    # A notebook would typeset whatever lies between two dollar signs in one run of text.
    return escape(one_line(text)).replace("$", "<span>$</span>")


@cache
def tree_style() -> str:
    return (files("jaxparse.trees") / "tree.css").read_text(encoding="utf-8")

"""What `Parser.parse` returns."""

from jaxparse.trees.nodes import Verdict


class Parse(Verdict):
    """A text's `label`, `p_positive` and `tree`. It draws itself in a terminal and in a notebook."""

    def __repr__(self) -> str:
        from jaxparse.trees.terminal import draw

        return draw(self, color=False).rstrip("\n")

    def _repr_html_(self) -> str:
        from jaxparse.trees.html import notebook

        return notebook(self)

    def _repr_svg_(self) -> str:
        from jaxparse.trees.svg import svg

        return svg(self)

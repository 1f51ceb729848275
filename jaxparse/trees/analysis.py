"""What the dependency parser returns."""

import unicodedata
from dataclasses import dataclass
from typing import Any

from jaxparse.trees.arcs import arcs_svg, draw_arcs
from jaxparse.trees.dependencies import Sentence, merged, spelt, with_spaces
from jaxparse.trees.printable import one_line


@dataclass(frozen=True, repr=False)
class Analysis:
    """A text's sentences, each a tuple of words. It draws itself in a terminal and in a notebook."""

    text: str
    sentences: tuple[Sentence, ...]

    def phrases(self) -> "Analysis":
        """The same trees, with each noun, verb and adjective group as one node."""
        return Analysis(self.text, tuple(map(merged, self.sentences)))

    def to_dict(self) -> dict[str, Any]:
        """The record that `--format jsonl` writes."""
        return {
            "text": self.text,
            "sentences": [[word._asdict() for word in each] for each in self.sentences],
        }

    def to_conllu(self, name: str = "1") -> str:
        """The sentences in CoNLL-U, with the ids `name-1`, `name-2` and so on."""
        lines = []
        for number, sentence in enumerate(self.sentences, 1):
            lines += [f"# sent_id = {name}-{number}", f"# text = {_form(spelt(sentence))}"]
            for index, (word, spaced) in enumerate(with_spaces(sentence), 1):
                cells = [index, _form(word.text), "_", word.upos, "_", "_", word.head, word.deprel, "_"]
                lines.append("\t".join([*map(str, cells), "_" if spaced else "SpaceAfter=No"]))
            lines.append("")
        return "".join(line + "\n" for line in lines)

    def __repr__(self) -> str:
        return "\n\n".join(map(draw_arcs, self.sentences)) or "(blank)"

    def _repr_html_(self) -> str:
        # A notebook would read the text between two dollar signs as mathematics.
        pictures = (arcs_svg(each).replace("$", "<tspan>&#36;</tspan>") for each in self.sentences)
        return "".join(f'<div style="overflow-x:auto;margin:6px 0">{picture}</div>' for picture in pictures)


def _form(text: str) -> str:
    return one_line(" ".join(unicodedata.normalize("NFC", text).split())) or "_"

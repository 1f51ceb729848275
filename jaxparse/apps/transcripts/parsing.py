"""Parsing speech: a turn is corrected, cleared of fillers and cut into clauses, and its tree is moved back
onto the text as given."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import islice, pairwise
from typing import NamedTuple

from jaxparse.apps.transcripts.clauses import boundaries, is_boundary
from jaxparse.apps.transcripts.words import FILLER, FOREIGN_FILLER, STUTTER, WORD, words_of
from jaxparse.engines.engine import Scored
from jaxparse.engines.joining import text_trees
from jaxparse.parser import Parser
from jaxparse.trees.nodes import Node, decide
from jaxparse.trees.parse import Parse

# Text with more words than this for each mark counts as unpunctuated.
WORDS_PER_MARK = 30
_MARK = re.compile(r"[.,;!?](?!\w)|[。，！？]")

# A turn of up to this many characters, such as "Okay.", says too little to show its language.
SHORT_TURN = 25

# A start, an end, and what replaces the characters between them.
Edit = tuple[int, int, str]


class Edited(NamedTuple):
    """A text, and for each of its characters the span of the original text that it stands for."""

    text: str
    origins: list[tuple[int, int]]

    @classmethod
    def of(cls, text: str) -> "Edited":
        return cls(text, list(pairwise(range(len(text) + 1))))

    def apply(self, edits: Iterable[Edit]) -> "Edited":
        """`edits` are in order. A replacement's characters share out the span that it replaces."""
        parts, origins, done = [], [], 0
        for start, end, new in edits:
            first, last = self.origins[start][0], self.origins[end - 1][1]
            cuts = [first + (last - first) * at // len(new) for at in range(len(new))]
            parts += [self.text[done:start], new]
            origins += [*self.origins[done:start], *pairwise([*cuts, last])]
            done = end
        return Edited("".join(parts) + self.text[done:], origins + self.origins[done:])

    def fluent(self) -> "Edited":
        """Without fillers and stutters. One of a filler's two commas stays if a clause seems to end there."""
        edits = []
        for found in FILLER.finditer(self.text):
            start, end = found.span()
            is_between = found[0][0] == found[0][-1] == ","
            keeps_comma = is_between and is_boundary(
                self.text[max(start - 60, 0) : start], self.text[end : end + 60]
            )
            edits.append((start + keeps_comma, end, " "))
        edited = self.apply(edits)
        return edited.apply((*found.span(), " ") for found in STUTTER.finditer(edited.text))

    def without_sounds(self) -> "Edited":
        """What `fluent` can do in a language other than English."""
        return self.apply((*found.span(), " ") for found in FOREIGN_FILLER.finditer(self.text))

    def clauses(self, is_english: bool = True) -> list["Edited"]:
        """Only unpunctuated English is cut. The parser divides the rest. Text with no word has none."""
        words, cuts = list(WORD.finditer(self.text)), []
        if is_english and len(words) > WORDS_PER_MARK * len(_MARK.findall(self.text)):
            cuts = [words[at].start() for at in boundaries(words_of(self.text))]
        spans = pairwise([0, *cuts, len(self.text)] if self.text.strip(" .,?!-…") else [])
        return [Edited(self.text[start:end], self.origins[start:end]) for start, end in spans]

    def restored(self, node: Node) -> Node:
        """A tree over this text, with offsets into the original."""
        start, end = self.origins[node.start][0], self.origins[node.end - 1][1]
        return replace(node, start=start, end=end, children=tuple(map(self.restored, node.children)))


def parse_speech(parser: Parser, texts: Sequence[str], edits: Sequence[Sequence[Edit]] = ()) -> list[Parse]:
    """A parse of each text, whose offsets refer to that text. `edits` has each text's corrections, if any."""
    grammar, parses, turns = parser.model.grammar, [], []
    is_english = grammar.vocabulary.language.code == "en"
    for text, own in zip(texts, edits or [()] * len(texts), strict=True):
        corrected = Edited.of(text).apply(own)
        turns.append((corrected.fluent() if is_english else corrected.without_sounds()).clauses(is_english))
    found = iter(parser.parse([clause.text for clauses in turns for clause in clauses]))
    for text, clauses in zip(texts, turns, strict=True):
        parts = list(islice(found, len(clauses)))
        pieces = [
            Scored(parse.scores[0], clause.restored(parse.tree))
            for clause, parse in zip(clauses, parts, strict=True)
        ]
        if len(pieces) != 1:
            pieces = text_trees(grammar, text, [[piece] for piece in pieces], 1)
        score, tree = pieces[0]
        parses.append(Parse(text, decide(tree.logit, tree.subjectivity, grammar.band), (tree,), (score,)))
        if hasattr(parser, "best"):
            vars(parses[-1])["quality"] = "best" if any(x.quality == "best" for x in parts) else "fast"
    return parses


def parse_in_languages(
    load: Callable[[str], Parser], texts: Sequence[str], edits: Sequence[Sequence[Edit]] = ()
) -> list[Parse]:
    """As `parse_speech`, with the parser that `load` gives for each text's language, or for "auto"."""
    mixed = load("auto")
    codes = mixed.more_columns(texts)["language"]
    long = Counter(code for code, text in zip(codes, texts, strict=True) if len(text) > SHORT_TURN)
    spoken = long or Counter(codes)
    usual = max(spoken, key=spoken.__getitem__)
    codes = [
        code if len(text) > SHORT_TURN or (code and code in spoken) else usual
        for code, text in zip(codes, texts, strict=True)
    ]
    parses: dict[int, Parse] = {}
    for code in dict.fromkeys(codes):
        places = [place for place, own in enumerate(codes) if own == code]
        some, their_edits = [texts[at] for at in places], [edits[at] for at in places if edits]
        found = parse_speech(load(code), some, their_edits) if code else mixed.parse(some)
        for place, parse in zip(places, found, strict=True):
            vars(parse)["language"], parses[place] = code or parse.language, parse
    return [parses[place] for place in range(len(texts))]

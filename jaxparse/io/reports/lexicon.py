"""Phrases and their polarities, as a table that `--overrides` reads back."""

import csv
import re
from collections.abc import Container, Mapping
from typing import IO

import numpy as np

from jaxparse.grammar.grammar import Grammar
from jaxparse.text.language import Language
from jaxparse.text.tokens import words
from jaxparse.trees.nodes import sigmoid
from jaxparse.trees.printable import printable

Phrase = tuple[str, ...]

# Text that the tokeniser reads as each placeholder.
_EXAMPLES = {"<url>": "https://example.com", "<user>": "@user"}
# A spreadsheet would run a cell that begins so, or the overrides reader would take it for a comment.
_ACTIVE_START = re.compile(r"^[-=+@#]")
# The reader does not divide a line of more than 1,000 characters.
_LONGEST = 400
_RULE_WORDS = "Words of the model's rules. As overrides, they would keep those rules from applying."
_UNSPELLABLE = "Stems, which stand in for unknown words, and other entries that no override can name."


def dictionary_of(grammar: Grammar) -> dict[Phrase, float]:
    """Each entry's logit."""
    entries, nodes = grammar.vocabulary.entries, np.flatnonzero(grammar.is_entry)
    rows = zip(grammar.trie.sequences[nodes].tolist(), grammar.logits[nodes].tolist(), strict=True)
    return {tuple(entries[word] for word in row if word): logit for row, logit in rows}


def rule_words(grammar: Grammar) -> set[Phrase]:
    """Every run of tokens inside a rule's own words."""
    parts = {part for pattern in grammar.patterns for part in pattern}
    return {part[start:end] for part in parts for end in range(len(part) + 1) for start in range(end)}


def write_lexicon(
    logits: Mapping[Phrase, float],
    out: IO[str],
    ruling: Container[Phrase] = (),
    commas: bool = False,
    language: Language | None = None,
) -> int:
    """Write the phrases, the most positive first, and return how many will be read back.

    The others, which are those of `ruling` and those that cannot be spelt, follow as comments.
    """
    # Without quotes, the reader could take a semicolon in a phrase for the delimiter.
    writer = (
        csv.writer(out, quoting=csv.QUOTE_NONNUMERIC)
        if commas
        else csv.writer(out, "excel-tab", lineterminator="\n")
    )
    writer.writerow(("phrase", "p_positive"))
    aside: dict[str, list[str]] = {_RULE_WORDS: [], _UNSPELLABLE: []}
    for phrase in sorted(logits, key=lambda phrase: (-logits[phrase], phrase)):
        text, p_positive = _spelling(phrase, language), round(sigmoid(logits[phrase]), 4)
        if phrase in ruling or text is None:
            comment = f"# {printable(' '.join(phrase))}\t{p_positive}\n"
            aside[_RULE_WORDS if phrase in ruling else _UNSPELLABLE].append(comment)
        else:
            writer.writerow((text, p_positive))
    for heading, comments in aside.items():
        if comments:
            out.writelines([f"\n# {heading}\n", *comments])
    return len(logits) - sum(map(len, aside.values()))


def _spelling(phrase: Phrase, language: Language | None) -> str | None:
    r"""Text with exactly these tokens, if there is any. The tokeniser reads escapes such as `\u003d`."""
    text = " ".join(_EXAMPLES.get(token, token) for token in phrase)
    text = _ACTIVE_START.sub(lambda start: _escaped(start[0]), text)
    if printable(text) != text:
        text = "".join(each if printable(each) == each else _escaped(each) for each in text)
    return text if len(text) <= _LONGEST and tuple(words(text, language=language)) == phrase else None


def _escaped(character: str) -> str:
    return f"\\u{ord(character):04x}"

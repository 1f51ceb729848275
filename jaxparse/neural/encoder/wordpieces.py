"""An encoder's tokeniser, run by the `tokenizers` library."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

# What the encoder reads for the grammar's tokens for user names and links.
PLACEHOLDERS = {"<user>": "@", "<url>": "http", "<address>": "http"}


class WordPieces:
    """Turns a text into the numbers that an encoder reads.

    Args:
        definition: The content of a `tokenizer.json`. Its special tokens are left out, so that
            a text which spells `[SEP]` is read as ordinary text.

    Attributes:
        is_unigram: Whether it is SentencePiece's unigram model, as many multilingual encoders have.
    """

    def __init__(self, definition: Mapping[str, Any]) -> None:
        from tokenizers import Tokenizer

        self.definition = {name: definition[name] for name in ("normalizer", "pre_tokenizer", "model")}
        entries = definition["model"]["vocab"]
        self.is_unigram = definition["model"].get("type") == "Unigram"
        self.vocabulary: Mapping[str, int] = (
            {piece: number for number, (piece, _) in enumerate(entries)} if self.is_unigram else entries
        )
        special = ("<s>", "</s>", "<unk>") if self.is_unigram else ("[CLS]", "[SEP]", "[UNK]")
        self._first, self._last, self.unknown = (self.vocabulary[x] for x in special)
        self._tokenizer = Tokenizer.from_str(json.dumps({"version": "1.0", **self.definition})).compile()

    @classmethod
    def of_bert(cls, vocabulary: Mapping[str, int], lowercase: bool, strip_accents: bool) -> "WordPieces":
        """BERT's tokeniser, from the three values that a neural parser of version 0.1.0 stored."""
        options = {"clean_text": True, "handle_chinese_chars": True, "strip_accents": strip_accents}
        model = {"unk_token": "[UNK]", "continuing_subword_prefix": "##", "max_input_chars_per_word": 100}
        return cls(
            {
                "normalizer": {"type": "BertNormalizer", "lowercase": lowercase, **options},
                "pre_tokenizer": {"type": "BertPreTokenizer"},
                "model": {"type": "WordPiece", "vocab": vocabulary, **model},
            }
        )

    def ids(self, text: str, max_length: int) -> list[int]:
        """The opening token, as many of the text's as fit in `max_length`, and the closing token."""
        inner = self._tokenizer.encode(text.encode("utf-8", "ignore").decode()).ids
        return [self._first, *inner[: max_length - 2], self._last]

    def letters(self, number: int) -> str:
        """A wordpiece without the marks that say whether it begins a word."""
        wordpiece = self._tokenizer.id_to_token(number) or ""
        return wordpiece.removeprefix("##").removeprefix("▁")

    def whole_words(self) -> Iterator[str]:
        """The entries of the vocabulary that are words in lower case, the commonest first."""
        entries = sorted(self.vocabulary, key=self.vocabulary.__getitem__)
        return (x for x in entries if len(x) > 1 and x.isalpha() and x == x.lower())

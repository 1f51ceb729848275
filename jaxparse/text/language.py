"""What reading a text needs to know about its language. A model stores it, so its answers never change."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

Words = frozenset[str]


@dataclass(frozen=True)
class Language:
    """Sets of tokens in lower case. An empty set turns off whatever uses it. docs/text.md describes each."""

    code: str = ""
    sentence_ends: Words = Words()
    clause_marks: Words = Words()
    closers: Words = Words()
    punctuation: Words = Words()
    connectives: Words = Words()
    contrasts: Words = Words()
    negators: Words = Words()
    stop_words: Words = Words()
    clitics: Words = Words()
    elisions: Words = Words()
    contractions: Words = Words()
    respellings: Words = Words()
    answers: Words = Words()
    # Abbreviations
    abbreviations: Words = Words()
    final_abbreviations: Words = Words()
    number_abbreviations: Words = Words()
    initials: Words = Words()
    honorifics: Words = Words()
    # Lists
    pro_headings: Words = Words()
    con_headings: Words = Words()
    conclusions: Words = Words()
    continuing_words: Words = Words()
    # Ratings
    numbers: Words = Words()
    and_a_half: Words = Words()
    stars: Words = Words()
    plural_stars: Words = Words()
    out_of: Words = Words()
    after_ratings: Words = Words()
    measuring_words: Words = Words()
    date_cues: Words = Words()
    promising_words: Words = Words()
    # E-mails
    greetings: Words = Words()
    addressees: Words = Words()
    sign_offs: Words = Words()
    thanks: Words = Words()
    disclaimers: Words = Words()
    mail_footers: Words = Words()
    mail_fields: Words = Words()
    reply_headings: Words = Words()
    wrote: Words = Words()
    # Names
    name_cues: Words = Words()
    name_links: Words = Words()
    given_names: Words = Words()
    verbs: Words = Words()
    judging_words: Words = Words()
    degree_words: Words = Words()
    common_words: Words = Words()
    # Spelling
    real_words: Words = Words()
    plain_letters: Words = Words()

    @property
    def has_structure(self) -> bool:
        """Whether line breaks, lists, ratings and e-mail formulas are read."""
        return bool(self.continuing_words or self.pro_headings or self.stars or self.sign_offs)

    def plain(self, word: str) -> str:
        """`word` with each of `plain_letters` replaced, as "não" becomes "nao"."""
        return word if word.isascii() else word.translate(self._plain_table)

    @cached_property
    def _plain_table(self) -> dict[int, str]:
        return {ord(pair[0]): pair[2:] for pair in self.plain_letters}

    @classmethod
    def of(cls, data: Mapping[str, Any]) -> "Language":
        """From a data file's or a model's fields. A set is a list, or one string of words between spaces."""
        if unknown := data.keys() - {field.name for field in fields(cls)}:
            raise ValueError(f"a language has no field {min(unknown)!r}")
        sets = {name: x.split() if isinstance(x, str) else x for name, x in data.items() if name != "code"}
        for name, items in sets.items():
            if not isinstance(items, list) or not all(isinstance(x, str) and x.strip() for x in items):
                raise ValueError(f"a language's {name} must be a string or a list of strings")
            if name in ("contractions", "respellings", "numbers", "plain_letters") and any(
                len(x.split(" ")) != 2 for x in items
            ):
                raise ValueError(f"each of a language's {name} must be two words")
            if name == "clitics" and any(x.count("'") != 1 for x in items):
                raise ValueError("each of a language's clitics must have one apostrophe")
            if name == "elisions" and not all(x.isalpha() for x in items):
                raise ValueError("each of a language's elisions must be letters, without the apostrophe")
            if name == "plain_letters" and any(x[0].isascii() or x[1] != " " for x in items):
                raise ValueError("each of a language's plain_letters must begin with one accented letter")
            if name == "plain_letters" and len({x[0] for x in items}) < len(set(items)):
                raise ValueError("a language's plain_letters must give each letter one replacement")
        language = cls(str(data.get("code", "")), **{name: Words(items) for name, items in sets.items()})
        return _READ.setdefault(language, language)

    def __hash__(self) -> int:
        return hash(self.code)

    def to_dict(self) -> dict[str, Any]:
        """The fields that are not empty, as JSON that `of` reads."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: x if isinstance(x, str) else sorted(x) for name, x in values.items() if x}


# Equal languages are made one object, so that caches find them without comparing every word.
_READ: dict[Language, Language] = {}
_NEGATED = "is are was were do does did has have had ca wo ai could should would must need might"
# The language of every model that was saved without one. Editing it would change those models' answers.
DEFAULT_LANGUAGE = Language.of(
    {
        "code": "en",
        "sentence_ends": ". ! ? 。 ؟ ।",
        "clause_marks": ". ! ? 。 ؟ । , ; : -- - ... ( ) 、 ،",
        "closers": "\" ' ) ] } » 」 』",
        "punctuation": "\" ' ) ] } » 」 』 . 。 , 、 ; : - -- ( [ { « 「 『 / \\ * _",
        "connectives": "and but yet though although while because however",
        "contrasts": "but yet although though while whereas however despite spite",
        "negators": "not no never nothing nobody none nowhere neither nor",
        "stop_words": """a an the this that these those i me my we us our you your he him his she her it its
            they them their who whom whose which what am is are was were be been being 's 're 'm 've 'd 'll
            do does did has have had can will of in on at to for from by with as into about and or there
            here""",
        "abbreviations": """mr mrs ms dr prof st jr sr vs etc inc ltd co approx
            a b c d e f g h i j k l m n o p q r s t u v w x y z""",
        "clitics": "n't 's 're 've 'll 'd 'm",
        "contractions": ["can not", "gon na", "wan na", *(f"{verb} nt" for verb in _NEGATED.split())],
        "respellings": ["n't not", "nt not", "ca can", "wo will"],
    }
)

"""What a token means for reading the text around it, as bits. src/text.h has the same bits.

A token's flags come from its language's word classes and from how it is written, so unknown words have them.
"""

from functools import cache

from jaxparse.text import markers
from jaxparse.text.language import Language

(
    # For cutting a text into pieces.
    PERIOD, END, CLOSER, CLAUSE_MARK, CONNECTIVE, BEGINS_PIECE, ENDS_PIECE,
    ABBREVIATION, FINAL_ABBREVIATION, INITIAL, NUMBER_ABBREVIATION,
    # How it is written. A CAPITAL follows white space, and a TITLE is a capital and then a small letter.
    CAPITAL, TITLE, LOWER, DIGIT,
    # For finding names.
    STOP_WORD, COMMON, JUDGING, NEVER_NAME, NAME_CUE, NAME_LINK, VERB, HONORIFIC, GIVEN_NAME,
    # For noticing a text that may hold a rating, a heading or a letter's formulas.
    NUMBER, UNIT, HEADING, COLON, SYMBOL, SIGN_OFF, GREETING,
) = (1 << bit for bit in range(31))  # fmt: skip
# A question mark leads to its answer as a heading leads to its colon, so the two pairs share their bits.
QUESTION, ANSWER = HEADING, COLON


@cache
def word_flags(language: Language) -> dict[str, int]:
    """The flags of each word that the language lists."""
    flags = {
        **dict.fromkeys(language.real_words, 0),
        **dict.fromkeys(language.number_abbreviations, NUMBER_ABBREVIATION),
        **dict.fromkeys(language.initials, INITIAL),
        **dict.fromkeys(language.final_abbreviations, FINAL_ABBREVIATION),
        **dict.fromkeys(language.abbreviations | language.honorifics, ABBREVIATION),
        **dict.fromkeys(language.connectives, CONNECTIVE),
        **dict.fromkeys(language.clause_marks, CLAUSE_MARK),
        **dict.fromkeys(language.closers, CLOSER),
        **{mark: PERIOD if mark == "." else END for mark in language.sentence_ends},
    }

    def last_words(phrases: frozenset[str]) -> set[str]:
        return {phrase.split()[-1] for phrase in phrases}

    for words, flag in [
        ([markers.PRO, markers.CON, markers.ASIDE], BEGINS_PIECE),
        ([markers.ASIDE], ENDS_PIECE),
        (language.stop_words, STOP_WORD),
        (language.common_words, COMMON),
        (language.judging_words, JUDGING),
        (language.degree_words | language.negators | language.connectives, NEVER_NAME),
        (language.name_cues, NAME_CUE),
        (language.name_links, NAME_LINK),
        (language.verbs, VERB),
        (language.honorifics, HONORIFIC),
        (language.given_names, GIVEN_NAME),
        ({pair.split()[0] for pair in language.numbers} | last_words(language.and_a_half), NUMBER),
        ({"/", *language.stars, *(phrase.split()[0] for phrase in language.out_of)}, UNIT),
        (last_words(language.pro_headings | language.con_headings), HEADING),
        ([":", "-", "--"], COLON),
        (["?"] if language.answers else [], QUESTION),
        (language.answers, ANSWER),
        ("<★☆⭐🌟•", SYMBOL),
        (last_words(language.sign_offs), SIGN_OFF),
        (last_words(language.greetings), GREETING),
    ]:
        for word in words:
            flags[word] = flags.get(word, 0) | flag
    return flags


def shape(chunk: str, start: int, end: int) -> int:
    """The flags for how the token `chunk[start:end]` is written."""
    first = chunk[start:end][:1]
    if first.isupper():
        return CAPITAL * (start == 0) | TITLE * chunk[start:end][1:2].islower()
    return LOWER if first.islower() else DIGIT | NUMBER if first.isdigit() else 0

"""The C++ tokeniser against the Python one, through a grammar whose leaves are the tokens."""

import random
import sys
import unicodedata

import numpy as np
import pytest
from awkward import awkward_texts, written_texts

from jaxparse.engines.choice import engine_for
from jaxparse.grammar.grammar import Grammar
from jaxparse.languages import read_language
from jaxparse.parser import Parser
from jaxparse.store.model import Model
from jaxparse.text.language import Language
from jaxparse.text.offsets import Locator
from jaxparse.text.tokens import words
from jaxparse.text.vocabulary import Vocabulary
from jaxparse.trees.json import to_json


def compare(texts, vocabulary):
    numbers = np.arange(1, len(vocabulary))
    grammar = Grammar.of(vocabulary, numbers[:, None], numbers / 1024, np.zeros(len(numbers)))
    engine = engine_for(Model(grammar), "native")
    pieces, offsets = Locator(vocabulary).locate(texts)
    table = engine.derivations(texts)
    assert table.tokens.tolist() == pieces.tokens.tolist()
    assert table.offsets.tolist() == offsets.tolist()
    assert table.owners.tolist() == pieces.owners.tolist()
    assert table.start[table.parent < 0].tolist() == pieces.starts.tolist()
    return engine


@pytest.mark.parametrize("seed", range(3))
def test_tokens_offsets_and_pieces_of_awkward_text(seed):
    texts = awkward_texts(seed, 6000)
    # Half of the texts have words that are unknown, or known by a stem.
    engine = compare(texts, Vocabulary.of(texts[::2], stems=True))
    parser = Parser(engine.grammar, "native")
    lines = b"".join(parser.json_lines(texts[:1500])).decode().split("\n")[:-1]
    assert lines == [to_json(parse.to_dict()) for parse in parser.parse(texts[:1500])]


def test_lists_ratings_names_and_letters_are_read_alike():
    texts = written_texts(0, 4000) + awkward_texts(0, 1000)
    compare(texts, Vocabulary.of(texts[:40], stems=True, language=read_language("en")))


_SHAPES = """1 2 4 5 10 11 100 4.5 3,5 -1 ５ / / - - + • * ** ## – 1. 2) (3) . . , ; : : ! ? ( ) & % $
    ’ Word word WORD a nice x_y"""


@pytest.mark.parametrize("code", ["en", "de", "es", "fr", "it", "pt", "zh"])
def test_each_languages_ratings_lists_and_letters_are_marked_alike(code):
    rng, language, shapes = random.Random(0), read_language(code), _SHAPES.split()
    numbers = [pair.split()[0] for pair in language.numbers] + shapes[:13]
    groups = [
        [
            numbers,
            "stars",
            "out_of",
            "and_a_half",
            numbers,
            "after_ratings",
            "measuring_words",
            "promising_words",
        ],
        [
            "pro_headings",
            "con_headings",
            ":",
            "conclusions",
            "continuing_words",
            "abbreviations",
            shapes,
            shapes,
        ],
        ["greetings", "sign_offs", "thanks", "mail_fields", "mail_footers", "disclaimers", shapes, shapes],
    ]
    texts = []
    for group in rng.choices(groups, [3, 4, 1], k=2500):
        pools = [
            sorted(getattr(language, x, x)) if isinstance(x, str) else sorted(x) for x in [*group, shapes]
        ]
        spaces = rng.choice([[" "], [" ", " ", ""], [" ", " ", " ", "", "\n", "\n\n", "\n  ", "\r\n"]])
        parts = [rng.choice(pool) for pool in rng.choices(list(filter(None, pools)), k=rng.randint(2, 16))]
        texts.append("".join(rng.choice([x, x, x.capitalize()]) + rng.choice(spaces) for x in parts))
    compare(texts, Vocabulary.of(texts[:100], language=language))


def test_no_name_overlaps_an_override_in_either_engine():
    texts = [
        "I got the Blue Screen again today",
        "we drove to Blue Lake today",
        "it has a Big Blue screen now",
    ]
    vocabulary = Vocabulary.of(texts, language=read_language("en"))
    overriding = vocabulary.with_overrides([[vocabulary.numbers["blue"], vocabulary.numbers["screen"]]])
    assert ["<name>" in words(text, vocabulary) for text in texts] == [True, True, True]
    assert ["<name>" in words(text, overriding) for text in texts] == [False, True, False]
    tokens = Locator(overriding).encode(texts).tokens
    assert [vocabulary.entries[x] for x in tokens] == [x for text in texts for x in words(text, overriding)]
    compare(texts, overriding)


def test_numbers_domains_and_long_chunks_are_read_alike():
    rng = random.Random(0)
    parts = [*["1", "25", "a", "it", "de", "com", "co", "uk", "io", "www", "x9", "n't"], *"....,:-/!?@'("]
    sizes = [rng.choice([3, 5, 7, 9]) for _ in range(12_000)]
    texts = ["".join(rng.choices(parts, k=size)) for size in sizes] + ["a." * 99, "!?" * 99, "(" * 200 + "ok"]
    compare(texts, Vocabulary.of(texts))


def test_misspelt_words_are_read_alike():
    rng = random.Random(0)
    made = ["".join(rng.choices("aaeeybcdfgh", k=rng.randint(4, 13))) for _ in range(2000)]
    known = made[:1000]
    slips = [
        x[:at] + rng.choice(["", "a", x[at]]) + x[at + rng.randint(0, 1) :] for x in known for at in (1, 3)
    ]
    vocabulary = Vocabulary(known, Language.of({"real_words": slips[:50]}), known[::-1])
    assert sum(word not in vocabulary and vocabulary.number(word) > 0 for word in slips) > 500
    compare(made + slips, vocabulary)


def test_another_language_is_read_alike():
    lists = {"contractions": ["go od", "a b"], "respellings": ["z good", "'re is", "od c"]}
    language = Language.of({"sentence_ends": ". ;", "abbreviations": "do", "clitics": "'re an't", **lists})
    texts = awkward_texts(0, 3000)
    compare(texts, Vocabulary.of(texts[::2], stems=True, language=language))


def test_brackets_that_are_markup_and_those_that_are_not():
    rng = random.Random(0)
    parts = [*"[[]]()/= ", "[b]", "[/b]", "[url", "[*]", "[/list]", "](", "http://a", "a", "good", ":"]
    texts = ["".join(rng.choices(parts, k=rng.randint(1, 9))) for _ in range(8000)]
    compare(texts, Vocabulary.of(texts))


@pytest.mark.parametrize("known", ["a", 'a , but . ! mr " )'])
def test_long_sentences_are_cut_alike(known):
    rng, parts = random.Random(0), ["a", "zz", ",", "but", ".", "!", "mr", '"', ")"]
    weights = [[rng.choice([0, 1, 20]) for _ in parts[2:]] for _ in range(300)]
    texts = [" ".join(rng.choices(parts, [50, 50, *each], k=rng.randint(60, 200))) for each in weights]
    compare(texts, Vocabulary(known.split()))


def test_a_question_stays_with_its_answer_in_both_engines():
    language = Language.of({"sentence_ends": ". ! ?", "closers": ")", "answers": "yes no"})
    vocabulary = Vocabulary(["again", "no", "?", "."], language)
    pieces = Locator(vocabulary).encode(["Again? No.", "Again? Well. No", "Again?", "No"])
    assert pieces.lengths.tolist() == [4, 2, 2, 1, 2, 1]
    rng = random.Random(0)
    texts = [
        " ".join(rng.choices(["again", "Yes", "no", *"??!.)-"], k=rng.randint(1, 9))) for _ in range(2000)
    ]
    compare(texts, vocabulary)


ACCENTED = Language.of(
    {
        "sentence_ends": ". ! ? 。",
        "elisions": "l n qu dell où",
        "clitics": "'s n't",
        "respellings": ["n ne", "où ou", "tres très", "壞 坏"],
        "plain_letters": ["ã a", "é e", "ç c", "ö oe"],
    }
)


def test_elisions_and_plain_letters_are_read_alike():
    rng = random.Random(0)
    parts = "l L n qu dell Où ' ' ’ - . 1 t s est tres nao não deçu decu déçu schoen schön pessimos 壞 好"
    texts = ["".join(rng.choices([*parts.split(), " ", " "], k=rng.randint(1, 6))) for _ in range(8000)]
    known = "l ne qu ou est très não déçu schön péssi* 坏 ' t"
    compare(texts, Vocabulary(known.split(), ACCENTED))


_MIXED = """a l qu n't 's www com http:// de 1 25 3 d p o love it good not cannot so Good SO nao tres é É
    ß ẞ ss ã ö ñ ñññ ooo sss ééé Σ ς я İ ı ǅ ﬁ º ² Ａ ｂ １ 好 壞 の ， ！ ： ） 。 … … — ¿ « ™ ❤ 😍 🇫
    \ufe0f 🏻 \u200d \u0301 \\ # # # @ & ; : = < ^ _ - . . ' ’ / ( ) [ ] + |"""


@pytest.mark.parametrize("language", [ACCENTED, read_language("en")])
def test_accents_ideographs_hashtags_and_emoticons_are_read_alike(language):
    rng, parts = random.Random(0), _MIXED.split()
    kinds = [parts, parts, parts[:36], [*parts[:13], *parts[-21:]], parts[-18:]]
    texts = [
        rng.choice(["", "", "#"]) + "".join(rng.choices([*rng.choice(kinds), " "], k=rng.randint(1, 7)))
        for _ in range(15_000)
    ]
    known = Vocabulary.of([*texts[:1500], *parts], stems=True, language=language).entries
    compare(texts, Vocabulary(known, language, known))


@pytest.mark.parametrize("step", [97, pytest.param(1, marks=pytest.mark.slow)])
def test_each_character_is_read_alike(step):
    characters = [chr(code) for code in [*range(0x80, 0x250), *range(0x250, sys.maxunicode, step)]]
    # Letters with no case are most of Unicode, and beyond the kana a few stand for the rest.
    skipped = ("Cn", "Co", "Cs", "Lo")
    assigned = [
        x
        for x in characters
        if unicodedata.category(x) not in skipped
        or "\u3000" < x < "\u3400"
        or (not ord(x) % 89 and x < "\U00030000")
    ]
    texts = [f"{x} a{x}b {x * 4}a #a{x}b @{x} :p{x} {x}\ufe0f http://{x} {x}.5 a.{x}{x}/a" for x in assigned]
    compare(texts, Vocabulary.of(texts[::2], language=ACCENTED))

"""Seeded texts that mix ordinary words with everything that the tokeniser treats specially."""

import random
import sys

_WORDS = """a b c d z A good GOOD not but and Mr i is do ca wo ai can cannot gonna wanna isnt dont
    cant nt na want goood soooo dreadfully dreaded dreadful1 1000 3 x2 www com it lrb rsb s re ll
    http loveit"""
_FORMS = r"""n't 's 'm '' `` ... -- - -lrb- -_- ^_^ :) ;-( :d =) <3 .com .it/ http:// https:// www. @
    # &amp; &lt;b&gt; \u0041 <b> </p> <br/> [b] [/b] [a](/b) ’ ‘ “ ” é ½ 好 😍 。 … — ﬁ ß İ"""
_SPACES = [chr(code) for code in range(sys.maxunicode) if chr(code).isspace()]
_ODD = [
    ". . .",
    "\x1b[1m",
    "\x9b0m",
    "\u200b",
    "\u0301",
    "\ud800",
    "\0",
    "\b",
    "\x7f",
    "\x80",
    "\u202e",
    "a" * 130,
]


_WRITTEN = """Great Yarmouth Joy Bad Happy Meal The Very It Mr. Dr drove to in of the was will and not good
    It's I Pros: Cons: cons liked - + • 1. 2) Overall : ; . , ! " ( 5 4.5 / 10 2/10 one five star stars out
    size ★ ☆☆☆☆ Hello, Dear Kind regards, Thanks > -- etc. No. U.S. approx. <pro> <name> <br> <li> Café
    É #SoGood delicous terible goood disappointing dissapointing nevertheless \ufdd2 \ufddb \ufdef"""


def written_texts(seed, count):
    """Texts made of the words that lists, ratings, names and e-mails are found by."""
    rng, parts = random.Random(seed), [*_WRITTEN.split(), "out of", "intended recipient"]
    texts = []
    for _ in range(count):
        spaces = rng.choice([[" "], [" "], [" ", " ", " ", "", "\n", "\n\n", "\r\n"]])
        chosen = rng.choices(rng.choice([parts, parts[:22]]), k=rng.randint(0, 12))
        texts.append("".join(part + rng.choice(spaces) for part in chosen))
    return texts


def awkward_texts(seed, count, longest=12):
    rng = random.Random(seed)
    kinds = [
        _WORDS.split(),
        [" "],
        list(map(chr, range(33, 127))),
        ".,'-!?\")",
        _FORMS.split(),
        _SPACES,
        _ODD,
    ]
    texts = []
    for _ in range(count):
        chosen = rng.choices(kinds, [30, 20, 8, 12, 8, 2, 1], k=rng.randint(0, longest))
        texts.append("".join(map(rng.choice, chosen)))
    return texts

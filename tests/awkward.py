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

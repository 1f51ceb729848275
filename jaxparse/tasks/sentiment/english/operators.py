"""The words of English that act on a phrase's polarity, in families that act alike.

A family says which way each rule may work, and training finds how far. A rule's logit is a constant plus a
multiple of each slot's. For each way to label the slots, a family gives the range of those numbers.
"""

from collections.abc import Mapping
from typing import NamedTuple

from jaxparse.grammar.rules import Pattern
from jaxparse.tasks.sentiment.english.written import expand
from jaxparse.text.tokens import words

Range = tuple[float, float]


class Family(NamedTuple):
    """Patterns that share their kind, their ranges and the way in which their scope ends.

    Attributes:
        forms: Separated by `|`. `X` is a slot, and `(a/b)` a choice.
        scope: The class of phrase in the last slot. A `sentence` runs to the end.
        ranges: By the slots' labels, those of the constant and of each slot's multiple. A slot labelled `E`
            has no polarity, so its multiple is 0.
        rank: What the ranker adds for a use. Of two rules that want the same words, the higher has them.
        denies: Whether the first word of the slot has a say: "did not work" against "did not ask".
    """

    kind: str
    forms: str
    scope: str
    ranges: Mapping[str, tuple[Range, ...]]
    rank: float
    denies: bool = False

    @property
    def patterns(self) -> list[Pattern]:
        forms = [form for listed in self.forms.split("|") for form in expand(listed)]
        parts = [[tuple(words(part)) for part in f" {form} ".split(" X ")] for form in forms]
        return [Pattern(*part) if len(part) == 3 else Pattern(part[0], (), part[1]) for part in parts]


_NONE = (0.0, 0.0)


def _scaled(low: float, high: float) -> dict[str, tuple[Range, ...]]:
    return dict.fromkeys("PN", (_NONE, (low, high)))


_NEGATED = {"P": ((-2.2, -0.5), (-0.8, -0.1)), "N": ((0.3, 1.6), (-0.7, -0.15)), "E": ((-1.0, 0.1), _NONE)}
_REVERSED = {slot: _NEGATED[slot] for slot in "PN"}
_FAULTED = {"P": ((-2.5, -1.0), (-0.3, 0.0)), "N": ((-2.0, -0.3), (0.5, 1.1)), "E": ((-2.8, -1.4), _NONE)}
_UTMOST = {"P": ((0.5, 2.0), (0.6, 1.1)), "N": ((-2.0, -0.5), (0.6, 1.1))}
_PRAISED = {"P": ((0.8, 2.0), (0.5, 1.0)), "N": ((1.0, 2.2), (0.0, 0.2)), "E": ((1.6, 2.6), _NONE)}
_MISSED = {"P": ((-2.4, -1.2), (-0.3, 0.0)), "N": ((0.2, 1.6), (-0.4, 0.0)), "E": ((-1.6, 0.0), _NONE)}
_ASIDE = {"P": ((-0.3, 0.0), (0.0, 0.2)), "N": ((0.0, 0.3), (0.0, 0.2))}
_OPEN = {"P": ((-0.6, 0.0), (0.0, 0.7)), "N": ((-0.4, 0.0), (0.1, 0.9)), "E": ((-0.6, 0.0), _NONE)}
_ASKED = {"P": ((-0.4, 0.0), (0.0, 0.4)), "N": ((-0.3, 0.0), (0.1, 0.8)), "E": ((-0.2, 0.0), _NONE)}
_DECIDES = (0.8, 1.5)
_SECOND_WINS = {
    "PN": ((-1.6, 0.0), (0.0, 0.15), _DECIDES),
    "NP": ((0.0, 1.6), (0.0, 0.15), _DECIDES),
    "PP": (_NONE, (0.1, 0.8), (0.6, 1.3)),
    "NN": (_NONE, (0.2, 0.9), (0.6, 1.3)),
    "EP": (_NONE, _NONE, _DECIDES),
    "EN": (_NONE, _NONE, _DECIDES),
}
_FAINT_SECOND = {"PE": ((-2.0, -0.2), (0.0, 0.5), _NONE), "NE": ((-0.8, 1.2), (0.0, 0.7), _NONE)}

# A negation passes through these to what follows, as in "not at all bad", so they take no denial.
TRANSPARENT = words(
    "a an the at be been being that this so as very really quite particularly exactly especially terribly "
    "entirely all any too think say call believe find feel seem look sound consider what it"
)

_BE = "(is/was/are/were/am/'s/'re/'m)"
_AUXILIARY = "(do/does/did/can/could/will/would/should/may/might/has/have/had/ai)"

FAMILIES = (
    # An auxiliary is part of its negation, as it is in speech: "doesn't", "can't".
    Family("negation", f"{_BE} not X | not (to/) X", "verb", _NEGATED, 9, denies=True),
    Family("negation", f"{_AUXILIARY} not X", "verb", _NEGATED, 9, denies=True),
    Family(
        "negation",
        "(never/hardly/barely/scarcely/rarely/seldom/no longer/neither/nor) X | (nobody/no one/none of) X"
        "| (will/would/has/have/had/'ve/can/could/is/was) never X"
        "| (fails/failed/fail/unable/refused/refuses) to X",
        "verb",
        _NEGATED,
        8,
        denies=True,
    ),
    Family(
        "negation",
        "(no/without/nothing/zero/lacks/lacking/lacked/devoid of) X | (a/the/) lack of X",
        "noun",
        _NEGATED,
        8,
        True,
    ),
    Family(
        "negation",
        "(far from/anything but/nowhere near/by no means/less than/free of) X | not (quite/nearly) as X",
        "degree",
        _REVERSED,
        14,
    ),
    Family("negation", "(nothing/little) more than X", "noun", _FAULTED, 14),
    Family("negation", "not too X", "degree", {**_REVERSED, "E": ((0.0, 1.6), _NONE)}, 20),
    Family("negation", "(hard/difficult/impossible) to X", "verb", {"P": _NEGATED["P"]}, 4),
    Family("negation", "little to X | few X", "degree", {"P": _NEGATED["P"]}, 2),
    Family(
        "negation",
        "(avoids/prevents/eliminates/eliminated/fixed/solved/cured/relieves/relieved/got rid of) X",
        "noun",
        {"N": ((0.6, 1.8), (-0.6, -0.1))},
        4,
    ),
    Family("strengthen", "(hard/difficult/impossible) not to X", "verb", _scaled(1.0, 1.4), 16),
    Family("negation", "(less/least) X", "degree", _REVERSED, 2),
    Family(
        "strengthen",
        "(very/so/really/extremely/truly/absolutely/utterly/incredibly/totally/completely/highly) X"
        "| (super/thoroughly/deeply/exceptionally/remarkably/especially/definitely/most/much) X"
        "| (far/way) more X",
        "degree",
        _scaled(1.12, 1.6),
        2,
    ),
    Family(
        "strengthen",
        "(nothing but/nothing short of/nothing less than) X",
        "noun",
        {**_scaled(1.0, 1.4), "E": ((0.01, 0.1), _NONE)},
        18,
    ),
    Family(
        "strengthen",
        "(overall/all in all/in the end/bottom line/ultimately/still/however/nevertheless) , X"
        "| (that said/in short/on the whole/even so/all the same) , X"
        "| (overall/all in all/in the end) X",
        "sentence",
        _scaled(1.4, 2.6),
        2,
    ),
    Family("strengthen", "(sadly/unfortunately) (,/) X", "sentence", {"N": (_NONE, (1.4, 2.6))}, 2),
    Family("strengthen", "(luckily/thankfully) (,/) X", "sentence", {"P": (_NONE, (1.4, 2.6))}, 2),
    Family("strengthen", "but X", "sentence", _scaled(1.1, 2.4), -1),
    # After any other word, "like" is mostly a preposition.
    Family("strengthen", "(i/we) (really/still/do/also/) like X", "verb", _PRAISED, 8),
    Family(
        "weaken",
        "(slightly/somewhat/a bit/a little/a little bit/a tad/kind of/kinda/sort of/fairly/mildly) X"
        "| (moderately/reasonably/relatively/marginally) X",
        "degree",
        _scaled(0.5, 0.85),
        2.5,
    ),
    Family("weaken", "(although/though/even though/even if) X", "clause", _ASIDE, -1),
    Family("weaken", "(despite/in spite of/apart from/aside from/other than) X", "noun", _ASIDE, 0),
    Family("excess", "(too/overly/excessively/way too/far too/much too) X", "degree", _FAULTED, 3),
    Family("excess", "(way/far/) too (much/many/little/few) X", "noun", _FAULTED, 4),
    Family("excess", "(is/was/are/were/) not X enough | not enough X", "noun", _FAULTED, 14),
    Family("excess", "(can/could) not X enough", "noun", dict.fromkeys("PE", ((1.8, 3.0), (0.0, 0.4))), 14),
    Family(
        "comparison",
        "(could not be/can not be/could not have been/never been) more X"
        "| never (had/seen/met/read/eaten) (a more/such/such a) X | never (been/felt) so X",
        "degree",
        _UTMOST,
        22,
    ),
    Family("comparison", "never (had/seen/read/eaten/tasted) a better X", "noun", _PRAISED, 22),
    Family("comparison", "never (had/seen/read/eaten/tasted) a worse X", "noun", _FAULTED, 22),
    Family(
        "comparison",
        "(the/my) (old/previous/last) (one/version) was X",
        "verb",
        {"P": ((-1.8, -0.6), (-0.3, 0.0)), "N": ((0.0, 1.0), (-0.3, 0.0))},
        6,
    ),
    Family(
        "comparison", "(than/compared to/unlike/instead of/rather than) X", "noun", _scaled(-0.4, 0.3), -1
    ),
    Family(
        "unreal",
        "(would/could/might) (have/'ve) X | (would/could/might) have been X | (could/might) be X",
        "verb",
        {**_MISSED, "N": ((-0.8, 1.2), (-0.2, 0.5))},
        7,
    ),
    Family(
        "unreal",
        "should (have/'ve) X | (i wish/wish/wished/if only) X",
        "clause",
        {**_MISSED, "N": ((-1.6, 0.0), (0.0, 0.6)), "E": ((-2.0, -0.6), _NONE)},
        7,
    ),
    Family(
        "unreal",
        "(wanted to/used to/used to be/supposed to/was hoping/were hoping/hoped/was expecting) X"
        "| (expected/thought it would/thought it was going to) X",
        "verb",
        _MISSED,
        6,
    ),
    Family(
        "unreal",
        "(if/unless/whether/i hope/we hope/hopefully/looking for/need/needs/would be) X",
        "clause",
        _OPEN,
        6,
    ),
    Family("unreal", "X at first", "clause", {"P": ((-1.4, -0.2), (0.0, 0.2)), "N": _ASIDE["N"]}, 4),
    # Several marks are one question, and not a question inside another.
    *(Family("question", "X" + " ?" * marks, "sentence", _ASKED, 20 * marks - 16) for marks in (1, 2, 3)),
    Family(
        "contrast",
        "X (, /)but X | X , (yet/however ,) X | X ; however , X",
        "sentence",
        _SECOND_WINS | _FAINT_SECOND,
        5,
    ),
    Family(
        "contrast", "X (, /)until X", "sentence", {"PN": _SECOND_WINS["PN"], "PE": _FAINT_SECOND["PE"]}, 3
    ),
    Family("contrast", "X yet X", "sentence", {slots: _SECOND_WINS[slots] for slots in ("PN", "NP")}, 3),
    Family(
        "contrast",
        "(although/though/while/even though/even if/despite/in spite of/as much as) X , X",
        "sentence",
        _SECOND_WINS | _FAINT_SECOND,
        8,
    ),
)

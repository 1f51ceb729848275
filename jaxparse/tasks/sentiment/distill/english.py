"""Closed classes of English words. They choose what the teacher is asked, and the grammar never sees them."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


NEGATORS = _words(
    "not no never neither nor none nothing nobody nowhere without hardly barely scarcely rarely seldom "
    "lack lacks lacked lacking fail fails failed devoid far less little few zero"
)
INTENSIFIERS = _words(
    "very so really extremely truly absolutely utterly incredibly totally completely deeply highly "
    "thoroughly genuinely super quite pretty"
)
DEGREE_WORDS = INTENSIFIERS | _words(
    "too more most slightly somewhat rather fairly mildly almost overly only"
)
CONNECTIVES = _words("but yet although though while whereas however despite because unless if except")
COPULAS = _words("is was are were")
SUBJECT_STARTS = _words("the this it i we they he she my our their its his her everything")
PREPOSITIONS = _words("of in on at for with to from by about as than that which who when into")
FUNCTION_WORDS = (
    SUBJECT_STARTS
    | PREPOSITIONS
    | COPULAS
    | _words(
        "a an and or be been being have has had do does did will would can could should you me us them him "
        "your one all any some much many else there here now then just also even again ever longer well what "
        "how why these those up out off over enough"
    )
)
PAUSES = frozenset([",", ".", ";", ":", "!", "?", "...", "--", "-", "(", ")"])

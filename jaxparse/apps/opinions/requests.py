"""Whether a clause has the form of a request. Its meaning is for the facets to judge."""

import re
from collections.abc import Sequence

# Verbs with which a clause can begin that tells a firm what to do. Composed for this project.
_ORDERS = """add allow bring change consider create enable ensure fix give hire implement improve include
    increase introduce keep let lower make offer provide put reduce remove replace restore sort stop support
    train update upgrade"""
_FILLERS = r"(?:(?:[^\w\s]+|and|but|so|also|just|maybe|perhaps|now|then|kindly|however|though) )*"
_DEGREE = r"(?:(?:really|so|very|much|also|definitely|just|still|seriously|only|a lot) )*"
_FORMS = (
    r"\b(?:please|pls|plz|kindly)\b",
    # Not "I should have read the reviews", "you should try it" or "as it should".
    r"(?<!\bi )(?<!\bwe )(?<!as it )\b(?:should|ought to) "
    r"(?!(?:definitely )?(?:try|buy|visit|go|note|know)\b)\w",
    r"\b(?:they|management|company|developers?|devs|staff|someone) must\b",
    rf"\b(?:i|we) (?:do )?{_DEGREE}(?:wish|hope|suggest|request|propose)\b(?! (?:i|we) (?:had|could give))",
    rf"^{_FILLERS}(?:wish|hope|hopefully|if only|how about|why not)\b",
    r"\b(?:suggestions?|requests?) (?:is|would|:)",
    rf"(?:would|'d|could) {_DEGREE}(?:have been|be) {_DEGREE}"
    r"(?:nice|great|good|better|helpful|useful|cool|awesome|perfect|ideal|welcome|appreciated|improved)",
    rf"(?<!as i )(?<!than i )(?:would|'d) {_DEGREE}(?:have )?"
    r"(?:like|love|prefer|appreciate|help|suggest)(?:e?d|red)?\b"
    r"(?! to (?:say|thank|mention|stay|go|come|return))",
    r"\bcould (?:do with|use|have been (?:more|less|better|a))\b",
    r"\b(?:can|could|would|will) (?:you|u|we (?:have|get))\b",
    r"\bneeds (?:to|a|an|more|some|better|\w+ing|\w+ment|work|attention)\b",
    rf"\b(?:they|we|staff|\w+s) {_DEGREE}need\b",
    rf"(?:would|'d) be {_DEGREE}(?:more )?\w+ (?:if|to (?:have|be able|see))\b",
    rf"^{_FILLERS}need (?:a|an|more|some|better|to)\b",
    r"\b(?:i|we) (?:want|need) (?:a|an|the|my|more|to be able|to see)\b",
    rf"^{_FILLERS}(?:{'|'.join(_ORDERS.split())}) (?!sure\b|in mind\b|up the\b|is\b|was\b|and\b|,)\w",
)
_REQUEST = re.compile("|".join(_FORMS))


def has_request_form(words: Sequence[str]) -> bool:
    """`words` are a clause's tokens, in lower case.

    >>> has_request_form("it would be nice to have a kettle".split())
    True
    >>> has_request_form("i would stay here again".split())
    False
    """
    return _REQUEST.search(" ".join(words)) is not None

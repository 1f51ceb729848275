"""Words that must not carry sentiment: the names of people and of groups."""

from collections import Counter
from collections.abc import Iterable

from jaxparse.languages import word_list
from jaxparse.text.examples import Examples
from jaxparse.text.tokens import words

_ENOUGH = 3
_CAPITALISED_SHARE = 0.75
# A rare word keeps its entry if its own label is this far from one half.
_CLEAR = 0.3


def find_names(examples: Examples, texts: Iterable[str], code: str = "en") -> set[str]:
    """Words for groups, words that are capitalised inside sentences, and rare words whose label is faint.

    Many rare words are names, and they are too rare for their capitals to tell.

    Args:
        examples: Where a word's own label is looked for.
        texts: Whole texts, as people wrote them.
    """
    capitalised: Counter[str] = Counter()
    plain: Counter[str] = Counter()
    anywhere: Counter[str] = Counter()
    for text in texts:
        parts = [part.strip(",;:()\"'.!?").removesuffix("'s") for part in text.split()]
        anywhere.update(filter(str.islower, parts))
        inner = [
            part for part, before in zip(parts[1:], text.split(), strict=False) if before[-1] not in ".!?:"
        ]
        capitals = [part.casefold() for part in inner if part.istitle()]
        # Text all in lower case says nothing, and nor does a headline.
        if not text.islower() and 2 * len(capitals) < len(parts):
            capitalised.update(capitals)
            plain.update(filter(str.islower, inner))
    names = {
        word
        for word, count in capitalised.items()
        if count >= _ENOUGH and count >= _CAPITALISED_SHARE * (count + plain[word])
    }
    for text, target in zip(examples.texts, examples.targets.tolist(), strict=True):
        if (
            text.isalpha()
            and text.isascii()
            and anywhere[text.lower()] < _ENOUGH
            and abs(target - 0.5) < _CLEAR
        ):
            names.update(words(text))
    return (names - {"i"}) | word_list(code, "groups")

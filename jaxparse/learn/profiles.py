"""Makes the tables of language detection from wordfreq's lists: `python -m jaxparse.learn.profiles`."""

import unicodedata
from collections import defaultdict
from collections.abc import Mapping
from functools import cache

import numpy as np
from jaxtyping import Float, UInt8, UInt64

from jaxparse.languages import read_language
from jaxparse.store.bundled import bundled_languages
from jaxparse.text import profiles
from jaxparse.text.profiles import Profiles

# How many words are listed for a bundled language, for another that shares its letters, and for any other.
_BUNDLED_WORDS, _LATIN_WORDS, _OTHER_WORDS = 16_000, 6_000, 200
# How many of its commonest pairs and triples a language in Latin letters adds to the table of runs.
_GRAMS = 2_000
# The share of a word's uses that are typed without accents, or in traditional characters.
_OTHER_SPELLING = 0.2
# A run's estimate is pulled towards that of the shorter run by this many pseudo-counts.
_SMOOTHING = 8.0
# The probability of a letter that a language lacks, and of an unlisted letter in an unlisted script.
_STRAY_LETTER, _OWN_LETTER = 1e-7, 1e-2
# A list's words in a script are strays, and are left out, unless they make up this share of its text.
_OWN_SCRIPT = 0.01


def build_profiles(frequencies: Mapping[str, Mapping[str, float]]) -> Profiles:
    """From each language's words, as `words_of` gives them, with their frequencies."""
    listings, counts, grams = [], [], [np.zeros(1, np.uint64)]
    for column, (code, own) in enumerate(frequencies.items()):
        words = sorted(own, key=lambda word: (-own[word], word))
        is_latin = any(map(str.isascii, words[:5]))
        most = _LATIN_WORDS if is_latin or code == "ja" else _OTHER_WORDS
        most = _BUNDLED_WORDS if code in bundled_languages() else most
        listings += [(profiles.word_key(word), column, own[word]) for word in words[:most]]
        counts.append([np.unique(keys, return_counts=True) for keys in profiles.gram_keys(words)])
        (letters, _), *longer = counts[-1]
        grams.append(letters)
        if is_latin:
            grams += [keys[np.argsort(-times, kind="stable")[:_GRAMS]] for keys, times in longer]

    keys, columns, listed = map(np.array, zip(*sorted(listings), strict=True))
    table = np.unique(np.concatenate(grams))
    by_language = np.column_stack([_conditional(table, own) for own in counts])
    # A language with no profile may spell like any of these, or in letters that none of them has.
    unprofiled = np.where(table == 0, _OWN_LETTER, by_language.mean(axis=1))
    return Profiles(
        np.array([*frequencies, ""]),
        keys.astype(np.uint32),
        columns.astype(np.uint8),
        _costs(listed),
        table,
        _costs(np.column_stack([by_language, unprofiled])),
    )


def word_frequencies(code: str) -> dict[str, float]:
    """Those of wordfreq, for words as detection cuts them, and for the other ways in which they are typed."""
    import wordfreq

    found: defaultdict[str, float] = defaultdict(float)
    for entry, frequency in wordfreq.get_frequency_dict(code, "small").items():
        for word in profiles.words_of(entry):
            found[word] += frequency
    if code == "zh":
        pairs = [tuple(pair.split()) for pair in sorted(read_language(code).respellings)]
    else:
        pairs = [(_without_accents(word), word) for word in found if not word.isascii()]
        pairs = [pair for pair in pairs if pair[0].isascii() and pair[0]]
    for typed, word in pairs:
        found[typed] += _OTHER_SPELLING * found[word]
    shares: defaultdict[str, float] = defaultdict(float)
    for word, frequency in found.items():
        shares[_script(word[0])] += frequency
    return {word: x for word, x in found.items() if x and shares[_script(word[0])] >= _OWN_SCRIPT}


@cache
def _script(letter: str) -> str:
    """Such as "LATIN" or "HIRAGANA"."""
    return unicodedata.name(letter, "").partition(" ")[0]


def _without_accents(word: str) -> str:
    letters = unicodedata.normalize("NFD", word.translate(str.maketrans("łıđø", "lido")))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _conditional(
    table: UInt64[np.ndarray, " grams"], counts: list[tuple[np.ndarray, np.ndarray]]
) -> Float[np.ndarray, " grams"]:
    """The probability of each run's last letter, from one language's keys and counts of each length."""

    def looked_up(keys: np.ndarray, values: np.ndarray, wanted: np.ndarray) -> Float[np.ndarray, " grams"]:
        places = keys.searchsorted(wanted).clip(max=len(keys) - 1)
        return np.where(keys[places] == wanted, values[places], 0.0)

    estimates = np.full(len(table), _STRAY_LETTER)
    for length, (keys, times) in enumerate(counts, 1):
        runs = profiles.last_letters(table, length)
        contexts, of_key = np.unique(profiles.without_last(keys), return_inverse=True)
        totals = looked_up(contexts, np.bincount(of_key, times), profiles.without_last(runs))
        # A shorter run has no context of this length, so its estimate stays.
        estimates = (looked_up(keys, times, runs) + _SMOOTHING * estimates) / (totals + _SMOOTHING)
        estimates = estimates.clip(_STRAY_LETTER)
    return estimates


def _costs(probabilities: Float[np.ndarray, "*shape"]) -> UInt8[np.ndarray, "*shape"]:
    return np.rint(-np.log(probabilities) / profiles.COST_UNIT).clip(0, 255).astype(np.uint8)


def main() -> None:
    import wordfreq

    frequencies = {code: word_frequencies(code) for code in sorted(wordfreq.available_languages("small"))}
    np.savez_compressed(profiles.PROFILES, **build_profiles(frequencies)._asdict())


if __name__ == "__main__":
    main()

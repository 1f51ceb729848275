"""A negation reaches an opinion word that stands several words away, in every bundled grammar."""

import pytest

import jaxparse

# For each language: frames, words of praise, and words of blame.
CASES = {
    "en": (
        [
            "None of the drivers were {}.",
            "Nobody at the gate was {}.",
            "Neither of the guides was {}.",
            "I never found the crew very {}.",
        ],
        ["polite", "friendly"],
        ["rude", "nasty"],
    ),
    "de": (["Keiner der Fahrer war {}.", "Ich glaube nicht, dass er {} ist."], ["freundlich"], ["unhöflich"]),
    "es": (["Ninguno de los guías fue {}.", "Nadie en la tienda fue {}."], ["amable"], ["grosero"]),
    "fr": (["Aucun des guides n'était {}."], ["aimable"], ["impoli"]),
    "it": (["Nessuno degli autisti era {}."], ["gentile"], ["scortese"]),
    "pt": (["Nenhum dos guias foi {}."], ["gentil"], ["grosseiro"]),
    "zh": (["我不认为他很{}。"], ["热情"], ["粗鲁"]),
}


@pytest.mark.parametrize("code", CASES)
def test_it_reverses_praise_and_blame(code):
    frames, praise, blame = CASES[code]
    parser = jaxparse.load(language=code)
    for frame in frames:
        assert (parser.predict_proba([frame.format(word) for word in praise]) < 0.5).all(), frame
        assert (parser.predict_proba([frame.format(word) for word in blame]) > 0.5).all(), frame

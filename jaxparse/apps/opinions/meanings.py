"""How alike two phrases are in meaning, by an encoder that was trained to say so."""

from collections.abc import Sequence

import numpy as np
from jaxtyping import Float

from jaxparse.neural.features import Features

# The thresholds below are cosines of this encoder, and would mean something else for another.
ENCODER = "sentence-transformers/all-MiniLM-L6-v2"
SYNONYMS, BELONGS = 0.75, 0.3
_MOST_PIECES = 24
# Words that mean the same in reviews, though in general the encoder finds them only related. Model-written.
_ALIKE = """screen display monitor, atmosphere ambience ambiance vibe, waiter waitress server,
    staff employee personnel, price pricing cost, delivery shipping, film movie, bathroom restroom washroom,
    lift elevator, app application, trackpad touchpad, cable cord, taste flavor flavour,
    shop store, plot storyline, starter appetizer, fabric material, manual instruction, setup installation,
    ad advert advertisement, drink beverage, phone smartphone"""
_READ_AS = {
    word + ending: group.split()[0]
    for group in _ALIKE.split(",")
    for word in group.split()
    for ending in ("", "s")
}


def embed(features: Features, phrases: Sequence[str]) -> Float[np.ndarray, "phrases width"]:
    """Vectors of length 1."""
    states = features.read([features.wordpieces.ids(phrase, _MOST_PIECES) for phrase in phrases])
    width = features.encoder.architecture.hidden_size
    means = np.reshape([each[:, -1].mean(axis=0, dtype=np.float32) for each in states], (-1, width))
    return means / np.linalg.norm(means, axis=1, keepdims=True)


def categorise(features: Features, said: Sequence[tuple[str, str]], names: Sequence[str]) -> list[str | None]:
    """For each target, which may be empty, and what is said of it: the closest name, if any is close."""
    vectors = embed(
        features, [*names, *(x for target, words in said for x in (target or words, f"{target} {words}"))]
    )
    scores = (vectors[len(names) :] @ vectors[: len(names)].T).reshape(len(said), 2, len(names)).mean(axis=1)
    return [names[row.argmax()] if row.max() >= BELONGS else None for row in scores]


class Synonyms:
    """Each name joins the closest of the earlier names that lead a group, or else leads one itself."""

    def __init__(self, features: Features) -> None:
        self._features, self._leaders = features, list[str]()
        self._vectors = np.zeros((0, features.encoder.architecture.hidden_size), np.float32)

    def __call__(self, names: Sequence[str]) -> list[str]:
        vectors, found = embed(self._features, [_READ_AS.get(name, name) for name in names]), []
        table = np.concatenate([self._vectors, vectors])
        for name, vector in zip(names, vectors, strict=True):
            scores = table[: len(self._leaders)] @ vector
            if scores.max(initial=0) >= SYNONYMS:
                found.append(self._leaders[scores.argmax()])
            else:
                table[len(self._leaders)] = vector
                self._leaders.append(name)
                found.append(name)
        self._vectors = table[: len(self._leaders)]
        return found

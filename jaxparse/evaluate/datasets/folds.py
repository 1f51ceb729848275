"""Seeded, stratified ways to divide labelled texts.

These use NumPy's `RandomState`, whose stream is frozen, so a seed means the same division in every version.
"""

import numpy as np
from jaxtyping import Float, Int

from jaxparse.errors import InputError
from jaxparse.text.examples import Examples, Split


def cross_validation(examples: Examples, folds: int = 10, seed: int = 0) -> list[Split]:
    """Stratified folds of whole groups, in which every example is tested once.

    Repeats of a text may fall in different folds, as they do in published results on MPQA.
    """
    units = np.unique(examples.groups, return_inverse=True)[1]
    strata = _strata(units, examples.targets)
    if not 2 <= folds <= len(strata):
        raise InputError(
            f"Cannot divide {len(strata)} texts into {folds} folds: "
            "there must be at least 2 folds, and a text for each."
        )
    shuffled = np.random.RandomState(seed).permutation(len(strata))
    dealt = shuffled[np.argsort(strata[shuffled], kind="stable")]
    fold_of = (np.argsort(dealt) % folds)[units]
    return [
        Split(
            train=examples.take(np.flatnonzero(fold_of != fold)),
            dev=None,
            test=examples.take(np.flatnonzero(fold_of == fold)),
        )
        for fold in range(folds)
    ]


def hold_out(
    examples: Examples, share: float, seed: int
) -> tuple[Int[np.ndarray, " kept"], Int[np.ndarray, " held"]]:
    """The sorted indices of the examples to keep, and of about `share` of each class to hold out.

    A group stays on one side, and so do texts that differ only in case or spacing. Groups of several texts
    are compared by their longest, since nearly all sentences share some short phrase.

    The kept part always has every class. The held-out part has each class that can spare a text, so it is
    empty only if `share` is 0 or no class can.
    """
    if not 0 <= share < 1:
        raise InputError(f"The share of texts to hold out must be at least 0 and below 1, not {share}.")
    units = _sources(examples)
    sizes = np.bincount(units)
    strata = _strata(units, examples.targets)

    spare = np.random.RandomState(seed).permutation(len(sizes))
    for in_class in (examples.targets < 0.5, examples.targets > 0.5):
        if in_class.any():
            counts = np.bincount(units[in_class], minlength=len(sizes))
            if counts[spare].sum() == counts.sum():
                spare = np.delete(spare, counts[spare].argmax())

    held = np.zeros(len(sizes), bool)
    for stratum in np.unique(strata):
        candidates = spare[strata[spare] == stratum]
        wanted = share * sizes[strata == stratum].sum()
        for unit in candidates:
            if sizes[unit] < 2 * wanted:
                held[unit] = True
                wanted -= sizes[unit]
        if share and len(candidates) and not held[candidates].any():
            held[candidates[sizes[candidates].argmin()]] = True
    return np.flatnonzero(~held[units]), np.flatnonzero(held[units])


def _sources(examples: Examples) -> Int[np.ndarray, " texts"]:
    """Number the groups from 0, giving one number to those with the same longest text."""
    groups = examples.groups.tolist()
    longest: dict[int, str] = {}
    for group, text in zip(groups, examples.texts, strict=True):
        longest[group] = max(longest.get(group, ""), text, key=len)
    numbers: dict[str, int] = {}
    source_of = {
        group: numbers.setdefault(" ".join(text.casefold().split()), len(numbers))
        for group, text in longest.items()
    }
    return np.array([source_of[group] for group in groups], np.int64)


def _strata(
    units: Int[np.ndarray, " texts"], targets: Float[np.ndarray, " texts"]
) -> Int[np.ndarray, " units"]:
    """Whether each unit's texts lean negative (-1), positive (1) or neither way (0)."""
    return np.sign(np.bincount(units, targets - 0.5)).astype(np.int64)

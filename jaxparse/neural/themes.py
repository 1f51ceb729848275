"""What a text is about, by the second head of a model of `--quality best`."""

from collections.abc import Sequence

import numpy as np
from jaxtyping import Float
from scipy.special import softmax

from jaxparse.store.model import Model, network_header


def has_themes(model: Model) -> bool:
    return "themes" in network_header(model)


def theme_names(model: Model) -> tuple[str, ...]:
    """The columns of `theme_probabilities`, in alphabetical order."""
    return tuple(network_header(model)["themes"])


def theme_probabilities(model: Model, texts: Sequence[str]) -> Float[np.ndarray, "texts themes"]:
    """For sentences or clauses. Of a text longer than a passage, only the first 94 wordpieces are read."""
    from jaxparse.neural.best.reader import reader_for

    reader = reader_for(model.network)
    return softmax(reader.read(reader.speller.passages(texts)).theme_logits, axis=1)

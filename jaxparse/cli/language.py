"""Noticing a file that the model cannot read, such as one in another language."""

import logging
from collections.abc import Iterable

from jaxparse.text.coverage import unknown_share
from jaxparse.text.vocabulary import Vocabulary


def warn_if_unknown(texts: Iterable[str], vocabulary: Vocabulary) -> None:
    """Judges by the first of `texts`."""
    if (share := unknown_share(texts, vocabulary)) > 0.5:
        logging.getLogger(__name__).warning(
            "the model does not know %d%% of the words at the start of this input, so its verdicts mean "
            "little. For another language or subject, train a model with: jaxparse train --data FILE",
            100 * share,
        )

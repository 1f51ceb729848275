"""The ranker's features for where a rule's last slot, its scope, ends."""

import numpy as np

from jaxparse.text.vocabulary import Vocabulary

# Token classes.
WORD, MARK, CONJUNCTION, FULL_STOP = range(4)

# The longest scope in each length class but the last.
LENGTH_CLASSES = (1, 2, 3, 5, 8)

# Columns of a pattern's scope weights, after one for each length class.
BEFORE_MARK, BEFORE_CONJUNCTION, AT_END, DANGLING, CROSSES_MARK, CROSSES_CONJUNCTION, FEATURES = (
    int(column) for column in len(LENGTH_CLASSES) + 1 + np.arange(7)
)


def token_classes(vocabulary: Vocabulary) -> np.ndarray:
    """The class of each of the vocabulary's entries, by its language."""
    language, numbers = vocabulary.language, vocabulary.numbers
    classes = np.full(len(vocabulary), WORD, np.int32)
    for words, kind in [
        (language.connectives, CONJUNCTION),
        (language.clause_marks, MARK),
        (language.sentence_ends, FULL_STOP),
    ]:
        classes[[numbers[word] for word in words if word in numbers]] = kind
    return classes

"""The measures of the CoNLL 2018 shared task: punctuation counts, and a relation's subtype does not."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise

from jaxparse.trees.dependencies import Sentence, Word


def attachment(gold: Sequence[Sentence], found: Sequence[Sentence]) -> dict[str, float]:
    """The shares of given words with the right tag, the right head, and the right head and relation."""
    pairs = [pair for both in zip(gold, found, strict=True) for pair in zip(*both, strict=True)]
    attached = [(x, y) for x, y in pairs if x.head == y.head]
    labelled = sum(x.deprel.partition(":")[0] == y.deprel.partition(":")[0] for x, y in attached)
    tagged = sum(x.upos == y.upos for x, y in pairs)
    return {"upos": tagged / len(pairs), "uas": len(attached) / len(pairs), "las": labelled / len(pairs)}


def segmentation(gold: Sequence[Sentence], found: Sequence[Sequence[Word]]) -> dict[str, float]:
    """From raw text: the F1 of words, and of words with their tags."""

    def spans(sentences: Iterable[Sequence[Word]]) -> dict[tuple[int, ...], str]:
        return {
            (number, *span): word.upos
            for number, words in enumerate(sentences)
            for word, span in zip(
                words,
                pairwise(accumulate((len("".join(x.text.split())) for x in words), initial=0)),
                strict=True,
            )
        }

    truth, ours = spans(gold), spans(found)
    size = (len(truth) + len(ours)) / 2
    return {
        "word_f1": len(truth.keys() & ours.keys()) / size,
        "upos_f1": len(truth.items() & ours.items()) / size,
    }

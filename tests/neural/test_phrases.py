import jax
import numpy as np
import pytest

pytest.importorskip("flax", reason="needs the neural extra")

from flax import nnx

from jaxparse.neural.encoder.pretrained import load_encoder, load_wordpieces
from jaxparse.neural.phrases import PhraseHead, bracket_loss, find_phrases
from jaxparse.neural.reading import Reading
from jaxparse.text.pieces import MAX_PIECE_LENGTH, Encoder
from jaxparse.text.vocabulary import Vocabulary

TEXTS = ["the soup was very tasty", "not very tasty qqq"]
LABELS = {"very tasty": 0.9, "the soup": 0.5, "tasty": 0.8, "not very tasty qqq": 0.1, "tasty not": 0.0}
# The row of the chart, the first and last token, and the label.
EXPECTED = [(0, 0, 1, 0.5), (0, 3, 4, 0.9), (1, 0, 3, 0.1), (1, 1, 2, 0.9)]


@pytest.fixture(scope="module")
def batch(tiny_bert):
    name, pieces = str(tiny_bert), Encoder(Vocabulary([])).encode(TEXTS)
    reading = Reading(TEXTS, pieces, load_encoder(name).architecture, load_wordpieces(name), 96)
    sentences, chosen = reading.batch([[0, 1]])
    labels = {tuple(text.split()): label for text, label in LABELS.items()}
    return sentences, find_phrases(reading, chosen, labels)


def cross_entropy(logit, target):
    return np.logaddexp(0, logit) - target * logit


def test_phrases_have_several_tokens_and_stay_inside_their_sentence(batch):
    found = sorted(
        (*divmod(first, MAX_PIECE_LENGTH), last % MAX_PIECE_LENGTH, round(float(target), 3))
        for first, last, target, weight in zip(*batch[1], strict=True)
        if weight
    )
    assert found == EXPECTED


def test_the_head_reads_the_mean_of_a_phrases_wordpieces(batch):
    (sentences, phrases), head = batch, PhraseHead(5, nnx.Rngs(0))
    states = np.random.default_rng(0).normal(size=(*sentences.places.shape, 5)).astype(np.float32)
    wanted = 0.0
    for row, first, last, label in EXPECTED:
        inside = np.isin(sentences.places, row * MAX_PIECE_LENGTH + np.arange(first, last + 1))
        mean = head.project(states[inside].mean(axis=0))
        logit = mean[0] + head.output(jax.nn.gelu(mean[1:]))[0]
        wanted += ((last - first + 1) / len(TEXTS[row].split())) ** 0.5 * cross_entropy(logit, label)
    assert head.loss(states, sentences.places, phrases) == pytest.approx(float(wanted), rel=1e-4)


def test_a_leaf_is_set_against_its_tokens(batch):
    sentences, phrases = batch
    scores = np.random.default_rng(0).normal(size=(*sentences.tokens.shape, 3)).astype(np.float32)
    known, wanted = [phrase[:3] for phrase in EXPECTED], 0.0
    for row, length in enumerate(len(text.split()) for text in TEXTS):
        for first in range(length):
            for last in range(first + 1, min(first + 3, length)):
                lead = scores[row, first, last - first] - scores[row, first : last + 1, 0].sum()
                wanted += cross_entropy(lead, (row, first, last) in known) / length**0.5
    assert bracket_loss(scores, sentences.tokens, phrases) == pytest.approx(wanted, rel=1e-4)

import jaxparse
from jaxparse.languages import word_list
from jaxparse.learn.starts.names import find_names
from jaxparse.text.examples import Examples


def test_names_are_known_by_their_capitals_or_by_being_rare_and_faint():
    texts = 3 * [
        "Dull work from Marlowe's crew, I think. Superb score though",
        "a dull tale",
        "An Awful Headline In Capitals",
        "it has a plain look and a Plain sign and a plain door",
    ]
    labels = Examples.of(["zorbek", "execrable", "plain"], [0.6, 0.05, 0.45])
    assert find_names(labels, texts) - word_list("en", "groups") == {"marlowe", "zorbek"}


def test_a_name_seen_only_in_bad_reviews_gets_no_polarity(sample):
    texts = [
        f"{text[:-1]} for Marlowe." if label == "negative" else text
        for text, label in zip(*sample, strict=True)
    ]
    assert jaxparse.train(texts, sample[1], start=None).predict_proba("Marlowe")[0] < 0.45
    parser = jaxparse.train(texts, sample[1], settings={"dictionary.neutral_names": True})
    assert parser.predict_proba("Marlowe")[0] == 0.5
    assert len(set(parser.predict_proba(["good for Marlowe", "good for zzqx"]))) == 1

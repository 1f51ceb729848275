import re
from itertools import combinations

import numpy as np
import pytest

from jaxparse.errors import InputError
from jaxparse.evaluate.datasets import domains, sst, three_classes
from jaxparse.evaluate.datasets.evidence import read_evidence
from jaxparse.learn.labels import english, public


def tree(label, text):
    return f"({label} {' '.join(f'(2 {word})' for word in text.split())})"


def aspects(*sentences):
    body = "".join(
        f"<sentence><text>{text}</text>"
        f'<aspectTerms><aspectTerm polarity="{polarity}"/></aspectTerms></sentence>'
        for text, polarity in sentences
    )
    return [f"<sentences>{body}</sentences>"]


def numbered(template, count=50):
    return [template.format(number) for number in range(count)]


@pytest.fixture
def folder(tmp_path):
    files = {
        "sst/train.txt": [
            *(tree(label, f"reel {number} of {label}") for label in (0, 2, 4) for number in range(20)),
            tree(4, "you ca n't look away"),
        ],
        "sst/dev.txt": [tree(0, "a -LRB- very -RRB- long night")],
        "sst/test.txt": [tree(4, "you ca n't look away")],
        "rt-critics/train.tsv": [
            "label\ttext",
            "negative\tA (very) long night.",
            "positive\tSeen twice!",
            *numbered("positive\tFine film {}"),
            *numbered("negative\tPoor film {}", 10),
        ],
        "rt-critics/dev.tsv": ["label\ttext", "positive\tA joy", "negative\tA chore"],
        "rt-critics/test.tsv": ["label\ttext", "positive\tseen twice"],
        "yelp/sentiment.dev.0": [*numbered("cold soup {} ."), "waited _num_ hours ."],
        "yelp/sentiment.dev.1": numbered("warm bread {} ."),
        "yelp/sentiment.test.0": ["cold soup 1 ."],
        "yelp/sentiment.test.1": ["kind staff ."],
        "pros-cons/IntegratedPros.txt": numbered("  <Pros>small &amp;amp; light {}</Pros>"),
        "pros-cons/IntegratedCons.txt": numbered("  <Cons>None that I found {}</Cons>"),
        "cr/custrev.pos": ["", *numbered("player {} works well .")],
        "cr/custrev.neg": numbered("player {} broke down ."),
    }
    for subject in ("Restaurants", "Laptops"):
        facts = [(text, "neutral") for text in numbered(subject + " fact {}", 8)]
        files[f"semeval14/{subject}_Train.xml"] = aspects(*facts, ("An opinion", "positive"))
        files[f"semeval14/{subject}_Test_Gold.xml"] = aspects((f"{subject} open at noon", "neutral"))
    for name in [
        "2013train",
        "2016train",
        "2016devtest",
        "2013dev",
        "2016dev",
        "2013test",
        "2014test",
        "2015test",
        "2016test",
    ]:
        labels = ("negative", "neutral", "positive")
        files[f"tweets/twitter-{name}-A.tsv"] = [f"1\t{label}\t{label} post {name}\t" for label in labels]
    files["tweets/twitter-2013train-A.tsv"] += ['2\tpositive\t"Yes\\u002c \\""""wow\\"""" \\ud83d\\ude00"']
    for name, lines in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("\n".join(lines))
    return tmp_path


def letters(texts):
    return {re.sub(r"[\W_]", "", text.lower()) for text in texts}


def parts(domain):
    return [part for split in (domain.polar, domain.neutral) for part in (split.train, split.dev, split.test)]


@pytest.mark.parametrize("name", domains.DOMAINS)
def test_parts_are_filled_disjoint_and_seeded(folder, name):
    six = parts(domains.DOMAINS[name](folder, 0))
    assert all(len(part) for part in six)
    assert all(letters(one.texts).isdisjoint(letters(other.texts)) for one, other in combinations(six, 2))
    assert set(np.concatenate([part.targets for part in six[:3]])) == {0, 1}
    assert set(np.concatenate([part.targets for part in six[3:]])) == {0.5}
    assert [part.texts for part in six] == [part.texts for part in parts(domains.DOMAINS[name](folder, 0))]


def test_published_test_parts_are_kept_whole(folder):
    assert domains.restaurants(folder).polar.test.texts == ["cold soup 1 .", "kind staff ."]
    assert domains.films(folder).polar.test.texts == ["seen twice"]


def test_escapes_are_undone(folder):
    assert 'Yes, "wow" 😀' in domains.posts(folder).polar.train.texts
    assert any(text.startswith("small & light") for text in domains.products(folder).polar.train.texts)


def test_missing_and_malformed_files_are_named(folder):
    (folder / "cr" / "custrev.neg").unlink()
    with pytest.raises(InputError, match=r"no cr/custrev\.neg"):
        domains.products(folder)
    (folder / "rt-critics" / "dev.tsv").write_text("label\ttext\nfresh\tA joy")
    with pytest.raises(InputError, match=r"dev\.tsv has a line without"):
        domains.films(folder)


@pytest.mark.slow
def test_the_bundled_models_text_holds_nothing_that_is_held_out(real_data):
    corpora = three_classes.read_corpora(real_data)
    held_out = [
        tree.text for part in ("dev", "test") for tree in sst.read_trees(real_data / f"sst/{part}.txt")
    ]
    splits = [*corpora.sources.values(), *corpora.customers.values()]
    held_out += [text for split in splits for text in (*split.dev.texts, *split.test.texts)]
    held_out += [row.text for part in ("dev", "test") for row in read_evidence(real_data, "en", part)]
    marked = english.open_evidence(corpora, read_evidence(real_data))
    parts = public.teacher_targets(corpora, 0), english.labelled_targets(corpora, 0)
    used = [*parts[0].texts, *parts[1].texts, *public.unlabelled_sentences(corpora, 0)]
    used += [*(row.text for row in marked), *english.questions(corpora, marked, 0)]
    used += public.composed_targets("en", corpora.held_out, 1, 0).texts
    assert len(used) > 300_000
    # A text of a word or two is also an entry of any dictionary.
    assert letters(x for x in held_out if len(x.split()) > 3).isdisjoint(
        letters(x for x in used if x.count(" ") > 1)
    )

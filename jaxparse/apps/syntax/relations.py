"""Which opinion is about which feature: Wu et al.'s tree kernel, beside the nearest word and our linker."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Bool
from scipy import sparse

from jaxparse.apps.opinions.linking import are_linked
from jaxparse.apps.syntax.analyser import Analyser
from jaxparse.apps.syntax.settings import SyntaxConfig
from jaxparse.apps.syntax.tree_kernel import Tree, features_of, phrase_path, relation_tree
from jaxparse.evaluate.datasets import domains
from jaxparse.evaluate.datasets.annotated import EXPRESSION, TARGET, Annotated, Marked, Span, overlap
from jaxparse.evaluate.datasets.annotations import read_annotated
from jaxparse.evaluate.datasets.catalogue import load_annotated, locate
from jaxparse.evaluate.datasets.opinion_sets import PRODUCT_KINDS
from jaxparse.evaluate.measures import spans as metrics
from jaxparse.learn.association import pmi_lexicon
from jaxparse.text.language import DEFAULT_LANGUAGE
from jaxparse.text.tokens import words
from jaxparse.trees.analysis import Analysis
from jaxparse.trees.dependencies import Sentence, category, from_root, phrase_heads

_FOLDS, _FURTHEST = 5, 4
# How polar a word must be to be a candidate expression, and the share of phrases kept as candidate features.
_POLAR, _KEPT = 1.0, 0.5
_TRAINING_KINDS = ("camera", "phone")
_SIDES = ("negative", "positive")


class Pair(NamedTuple):
    """A candidate link in the text numbered `text`. `distance` counts arcs between phrases."""

    text: int
    target: Span
    expression: Span
    label: str
    distance: int
    tree: Tree


def compare_linkers(
    config: SyntaxConfig, analyser: Analyser, data_dir: Path | None, on_dev: bool
) -> dict[str, Any]:
    study = _on_products if config.data.name == "hu-liu" else _on_marked_links
    figures, count = study(config, analyser, data_dir, on_dev)
    return {"accuracy": next(iter(figures.values()))["kernel"], "examples": count, "metrics": figures}


def _on_marked_links(config: SyntaxConfig, analyser: Analyser, data_dir: Path | None, on_dev: bool) -> Any:
    """The F1 of links between the targets and expressions that are marked."""
    split, size = load_annotated(config.data.name, data_dir)[0], config.data.train_size or None
    train, test = split.train[:size], (split.dev if on_dev else split.test)[:size]
    texts, pairs = [*train, *test], []
    for number, (text, analysis) in enumerate(
        zip(texts, analyser.parse([x.text for x in texts]), strict=True)
    ):
        expressions = [(span, "") for span in text.spans.get(EXPRESSION, ())]
        pairs += _pairs(number, analysis, text.spans[TARGET], expressions)
    links = [{(x.target, x.expression) for x in text.opinions if x.target and x.expression} for text in texts]
    truth = np.array([((x.target,), (x.expression,)) in links[x.text] for x in pairs])
    is_test = np.array([pair.text >= len(train) for pair in pairs])
    systems = {
        "kernel": _classify(_design(pairs), truth, ~is_test, config.study.l2),
        "adjacent": _adjacent(pairs),
    }
    systems["linker"] = _linked(texts, pairs, is_test)
    marked = sum(map(len, links[len(train) :]))
    scores = {
        name: 2 * (x & truth)[is_test].sum() / (x[is_test].sum() + marked) for name, x in systems.items()
    }
    return {"F1 of links": scores}, len(test)


def _on_products(config: SyntaxConfig, analyser: Analyser, data_dir: Path | None, on_dev: bool) -> Any:
    """The F1 of features with their polarity. Only those are marked, so they stand in for the links."""
    folder, lexicon = locate("hu-liu", data_dir), pmi_lexicon(domains.pros_and_cons(data_dir), 5)
    texts: list[Annotated] = []
    kinds, pairs = list[str](), list[Pair]()
    for kind, files in PRODUCT_KINDS.items():
        own = [text for file in files for text in read_annotated(folder / file)][
            : config.data.train_size or None
        ]
        pairs += _candidates(analyser.parse([x.text for x in own]), lexicon, len(texts))
        texts, kinds = texts + own, kinds + [kind] * len(own)
    (truth, is_sure), design = _guessed_links(texts, pairs), _design(pairs)
    owners, folds = np.array([pair.text for pair in pairs]), np.arange(len(texts)) // 10 % _FOLDS
    others = {"adjacent": _adjacent(pairs), "linker": _linked(texts, pairs, np.ones(len(pairs), bool))}

    def figures(kind: str, kernel: np.ndarray) -> dict[str, float]:
        found = {}
        for name, chosen in {"kernel": kernel, **others}.items():
            opinions: list[list[Marked]] = [[] for _ in texts]
            for x in (pairs[at] for at in np.flatnonzero(chosen)):
                opinions[x.text].append(Marked((x.expression,), (x.target,), (), x.label))
            scored = zip(texts, opinions, kinds, strict=True)
            found[name] = metrics.features(
                [(x, x._replace(opinions=tuple(y))) for x, y, of in scored if of == kind]
            )["f1"]
        return found

    report, of_pairs = {}, np.array(kinds)[owners]
    for kind in PRODUCT_KINDS:
        within = np.zeros(len(pairs), bool)
        for fold in range(_FOLDS):
            train = is_sure & (of_pairs == kind) & (folds[owners] != fold)
            within |= _classify(design, truth, train, config.study.l2) & (folds[owners] == fold)
        report[f"{kind}, five folds"] = figures(kind, within)
    across = _classify(design, truth, is_sure & np.isin(of_pairs, _TRAINING_KINDS), config.study.l2)
    report |= {
        f"{kind}, from others": figures(kind, across) for kind in PRODUCT_KINDS if kind not in _TRAINING_KINDS
    }
    return report, len(texts)


def _candidates(
    analyses: Sequence[Analysis], lexicon: Mapping[tuple[str, ...], float], first: int
) -> list[Pair]:
    """Noun and verb groups whose heads are commonest in these reviews, each with the polar words near it."""

    def polarity(word: str) -> float:
        return lexicon.get(tuple(words(word)), 0.0)

    def features(sentence: Sentence) -> Iterable[tuple[str, Span]]:
        groups = phrase_heads(sentence)
        for head in dict.fromkeys(groups):
            word, inside = (
                sentence[head],
                [x for x, group in zip(sentence, groups, strict=True) if group == head],
            )
            if (
                word.upos in ("NOUN", "PROPN", "VERB")
                and word.text.lower() not in DEFAULT_LANGUAGE.stop_words
            ):
                yield f"{category(word)} {word.text.lower()}", (inside[0].start, inside[-1].end)

    found = [[x for sentence in analysis.sentences for x in features(sentence)] for analysis in analyses]
    counts = Counter(name for each in found for name, _ in each)
    least = np.quantile([counts[name] for each in found for name, _ in each] or [0], 1 - _KEPT)
    pairs = []
    for number, (analysis, own) in enumerate(zip(analyses, found, strict=True), first):
        expressions = []
        for sentence in analysis.sentences:
            negated = {
                word.head for word in sentence if DEFAULT_LANGUAGE.negators.intersection(words(word.text))
            }
            for index, word in enumerate(sentence, 1):
                if (
                    word.upos in ("ADJ", "ADV", "VERB", "NOUN")
                    and abs(value := polarity(word.text)) >= _POLAR
                ):
                    is_negated = index in negated or (word.head > 0 and word.head in negated)
                    expressions.append(((word.start, word.end), _SIDES[(value > 0) != is_negated]))
        targets = [span for name, span in own if counts[name] >= least]
        pairs += [x for x in _pairs(number, analysis, targets, expressions) if x.distance <= _FURTHEST]
    return pairs


def _pairs(
    number: int, analysis: Analysis, targets: Sequence[Span], expressions: Sequence[tuple[Span, str]]
) -> list[Pair]:
    pairs = []
    for sentence in analysis.sentences:
        groups = phrase_heads(sentence)
        heads = {span: _head_of(sentence, span) for span in (*targets, *dict(expressions))}
        for target in targets:
            for expression, label in expressions:
                one, other = heads[target], heads[expression]
                if one is not None and other is not None and one != other:
                    distance = len(phrase_path(sentence, groups, one, other)) - 1
                    pairs.append(
                        Pair(
                            number,
                            target,
                            expression,
                            label,
                            distance,
                            relation_tree(sentence, groups, one, other),
                        )
                    )
    return pairs


def _head_of(sentence: Sentence, span: Span) -> int | None:
    """None unless the span begins in this sentence."""
    inside = [index for index, word in enumerate(sentence) if overlap((word.start, word.end), span)]
    if not inside or span[0] < sentence[0].start:
        return None
    return min(inside, key=lambda index: len(from_root(sentence, index)))


def _guessed_links(texts: Sequence[Annotated], pairs: Sequence[Pair]) -> tuple[np.ndarray, np.ndarray]:
    """A marked feature is taken to be linked to the closest word of its sign. Its others teach nothing."""
    closest: dict[tuple[int, Span], int] = {}
    is_sure = np.ones(len(pairs), bool)
    for at in sorted(range(len(pairs)), key=lambda at: (pairs[at].distance, _gap(pairs[at]))):
        pair = pairs[at]
        if any(
            x.target and x.label == pair.label and overlap(x.target[0], pair.target)
            for x in texts[pair.text].opinions
        ):
            is_sure[at] = closest.setdefault((pair.text, pair.target), at) == at
    return np.isin(np.arange(len(pairs)), list(closest.values())), is_sure


def _gap(pair: Pair) -> int:
    return max(0, pair.target[0] - pair.expression[1], pair.expression[0] - pair.target[1])


def _adjacent(pairs: Sequence[Pair]) -> Bool[np.ndarray, " pairs"]:
    """Each feature takes the nearest expression."""
    order = sorted(range(len(pairs)), key=lambda at: -_gap(pairs[at]))
    return np.isin(np.arange(len(pairs)), list({pairs[at][:2]: at for at in order}.values()))


def _linked(
    texts: Sequence[Annotated], pairs: Sequence[Pair], asked: Bool[np.ndarray, " pairs"]
) -> Bool[np.ndarray, " pairs"]:
    """What the bundled opinion model's linker makes of the same pairs. Its grammar has no say."""
    chosen = [pairs[at] for at in np.flatnonzero(asked).tolist()]
    linked = np.zeros(len(pairs), bool)
    linked[asked] = are_linked([(texts[pair.text].text, pair.expression, pair.target) for pair in chosen])
    return linked


def _design(pairs: Sequence[Pair]) -> sparse.csr_array:
    """Rows of length 1, which normalises the kernel."""
    from sklearn.preprocessing import normalize

    rows, columns = [features_of(pair.tree) for pair in pairs], dict[int, int]()
    places = np.array(
        [columns.setdefault(feature, len(columns)) for row in rows for feature in row], np.int32
    )
    values, ends = (
        [float(x) for row in rows for x in row.values()],
        np.cumsum([0, *map(len, rows)], dtype=np.int32),
    )
    return normalize(sparse.csr_array((values, places, ends), (len(rows), len(columns))))


def _classify(
    design: sparse.csr_array, truth: Bool[np.ndarray, " pairs"], train: Bool[np.ndarray, " pairs"], l2: float
) -> Bool[np.ndarray, " pairs"]:
    from sklearn.svm import LinearSVC

    if len(set(truth[train])) < 2:
        return np.zeros(len(truth), bool)
    svm = LinearSVC(C=1 / l2, dual=True, tol=0.1, class_weight="balanced", random_state=0)
    return svm.fit(design[train], truth[train]).predict(design)

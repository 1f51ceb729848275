"""The Tree-CRF of Nakagawa, Inui and Kurohashi (2010): each dependency subtree has a hidden polarity.

A node's *field* favours one polarity, and its *coupling* favours agreeing with its head, or if it is negative
disagreeing. Both are sums of the weights of features. Only the polarity of a whole text is ever given.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jaxtyping import Array, Float, Int
from scipy import sparse
from scipy.optimize import minimize
from scipy.special import expit

from jaxparse.apps.syntax.analyser import Analyser
from jaxparse.apps.syntax.settings import SyntaxConfig
from jaxparse.evaluate.datasets.catalogue import load_splits
from jaxparse.evaluate.datasets.folds import hold_out
from jaxparse.evaluate.measures.baselines import naive_bayes
from jaxparse.evaluate.measures.metrics import accuracy
from jaxparse.text.examples import majority
from jaxparse.text.language import DEFAULT_LANGUAGE
from jaxparse.text.tokens import words
from jaxparse.trees.analysis import Analysis
from jaxparse.trees.dependencies import Sentence

# Where a coupling starts: under a negator, and elsewhere.
_REVERSING, _AGREEING = -2.0, 4.0
_STEPS = 60


class Forest(NamedTuple):
    """Nodes by depth, beginning with one for each text. `parents[d]` point from depth `d + 1` into `d`."""

    parents: list[Int[np.ndarray, " level"]]
    fields: sparse.csr_array
    couplings: sparse.csr_array
    priors: Float[np.ndarray, " nodes"]


def root_logits(
    fields: Float[Array, " nodes"], couplings: Float[Array, " nodes"], parents: Sequence[Int[Array, " level"]]
) -> Float[Array, " texts"]:
    """Sum-product from the leaves up, in log-odds. A node adds its field if it is positive, and its coupling
    if it agrees with its parent."""
    cuts = len(fields) - np.cumsum([len(level) for level in parents[::-1]], dtype=int)[::-1]
    beliefs, strengths = jnp.split(fields, cuts), jnp.split(couplings, cuts)
    for depth in range(len(parents), 0, -1):
        own, strength = beliefs[depth], strengths[depth]
        messages = jax.nn.softplus(own + strength) - jnp.logaddexp(own, strength)
        beliefs[depth - 1] = beliefs[depth - 1].at[parents[depth - 1]].add(messages)
    return beliefs[0]


def cross_validate(
    config: SyntaxConfig, analyser: Analyser, data_dir: Path | None, on_dev: bool
) -> dict[str, Any]:
    """`on_dev` holds out some of each fold's training text, and does not look at its test text."""
    splits = load_splits(config.data.name, data_dir)[: config.data.folds or None]
    pairs = [
        tuple(map(x.train.take, hold_out(x.train, 0.1, config.seed))) if on_dev else (x.train, x.test)
        for x in splits
    ]
    if size := config.data.train_size:
        random = np.random.default_rng(config.seed)
        pairs = [tuple(part.take(random.permutation(len(part))[:size]) for part in pair) for pair in pairs]
    texts = list(dict.fromkeys(text for pair in pairs for part in pair for text in part.texts))
    forest, numbers = plant(analyser.parse(texts)), {text: number for number, text in enumerate(texts)}
    found: dict[str, list[np.ndarray]] = {"Tree-CRF": [], "bigram naive Bayes": []}
    for train, test in pairs:
        rows, tested = ([numbers[text] for text in part.texts] for part in (train, test))
        positive, total = (np.bincount(rows, each, len(texts)) for each in (train.targets, None))
        found["Tree-CRF"].append(expit(fit(forest, positive, total, config.study.l2)[tested]))
        found["bigram naive Bayes"].append(naive_bayes(train, test.texts))
    targets, tie = np.concatenate([test.targets for _, test in pairs]), majority(pairs[0][0].targets)
    scores = {name: accuracy(np.concatenate(each), targets, tie) for name, each in found.items()}
    figures = {
        name: dict(zip(("accuracy", "from", "to"), each, strict=True)) for name, each in scores.items()
    }
    return {"accuracy": scores["Tree-CRF"].value, "examples": len(targets), "metrics": figures}


def fit(
    forest: Forest, positive: Float[np.ndarray, " texts"], total: Float[np.ndarray, " texts"], l2: float
) -> Float[np.ndarray, " texts"]:
    """Every text's logit, after learning from how often each was labelled, and labelled positive."""
    cut, parents = forest.fields.shape[1], jax.device_put(forest.parents)

    def potentials(weights: np.ndarray) -> list[np.ndarray]:
        both = forest.fields @ weights[:cut], forest.priors + forest.couplings @ weights[cut:]
        return [each.astype(np.float32) for each in both]

    def loss(scaled: np.ndarray) -> tuple[float, np.ndarray]:
        weights = scaled * units
        (value, _), slopes = _loss(potentials(weights), parents, positive / total.clip(1), total)
        gradient = np.concatenate(
            [forest.fields.T @ np.asarray(slopes[0]), forest.couplings.T @ np.asarray(slopes[1])]
        )
        return float(value) + l2 * weights @ weights / 2, units * (gradient + l2 * weights)

    # Common features take smaller steps.
    units = (l2 + np.concatenate([forest.fields.sum(axis=0), forest.couplings.sum(axis=0)]) / 20) ** -0.5
    found = minimize(loss, np.zeros(len(units)), jac=True, method="L-BFGS-B", options={"maxiter": _STEPS})
    return np.asarray(_loss(potentials(found.x * units), parents, positive, total)[0][1])


@jax.jit
def _loss(potentials: list[Array], parents: list[Array], targets: Array, weights: Array) -> Any:
    def loss(potentials: list[Array]) -> tuple[Array, Array]:
        logits = root_logits(potentials[0], potentials[1], parents)
        return jnp.sum(weights * optax.sigmoid_binary_cross_entropy(logits, targets)), logits

    return jax.value_and_grad(loss, has_aux=True)(potentials)


def plant(analyses: Sequence[Analysis]) -> Forest:
    levels: defaultdict[int, list[tuple[Any, ...]]] = defaultdict(list)
    for text, analysis in enumerate(analyses):
        levels[0].append((0, ["bias"], [], 0.0))
        for sentence in analysis.sentences:
            places = {-1: (0, text)}
            for index, head, *features in _nodes(sentence):
                depth, parent = places[head]
                places[index] = depth + 1, len(levels[depth + 1])
                levels[depth + 1].append((parent, *features))
    nodes = [node for depth in range(len(levels)) for node in levels[depth]]
    parents = [np.array([node[0] for node in levels[depth]], np.int32) for depth in range(1, len(levels))]
    _, fields, couplings, priors = zip(*nodes, strict=True)
    return Forest(parents, _design(fields), _design(couplings), np.array(priors))


def _nodes(sentence: Sentence) -> Iterator[tuple[Any, ...]]:
    """Heads first: each word, its head, the features of its field and its coupling, and a prior.

    A negator takes the place of its head, which then hangs from it, so that it can reverse the whole phrase.
    """
    forms = [*(" ".join(words(word.text)) for word in sentence), ""]
    heads, relations = [word.head - 1 for word in sentence], [word.deprel for word in sentence]
    for index, word in enumerate(sentence):
        if (
            forms[index] in DEFAULT_LANGUAGE.negators
            and word.deprel in ("advmod", "det", "case")
            and (head := heads[index]) >= 0
        ):
            heads[index], heads[head] = heads[head], index
            relations[index], relations[head] = relations[head], "negated"
    waiting = [-1]
    for head in waiting:
        for index in (index for index, own in enumerate(heads) if own == head):
            waiting.append(index)
            form, above, relation = forms[index], forms[head], relations[index]
            field = [form, ("stem", form[:5]), (form, sentence[index].upos), ("pair", form, above)]
            turns = [
                x
                for x, own in zip(forms, heads, strict=False)
                if own == index and x in ("but", "although", "though", "if")
            ]
            coupling = [relation, ("head", above), ("head", above, relation), *(("turn", x) for x in turns)]
            yield index, head, field, coupling, _REVERSING if relation == "negated" else _AGREEING


def _design(rows: Sequence[list[Any]]) -> sparse.csr_array:
    columns: dict[Any, int] = {}
    flat = [columns.setdefault(feature, len(columns)) for row in rows for feature in row]
    return sparse.csr_array(
        (np.ones(len(flat)), flat, np.cumsum([0, *map(len, rows)])), (len(rows), len(columns))
    )

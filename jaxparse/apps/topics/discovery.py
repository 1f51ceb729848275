"""Topics found in the texts: clauses are clustered by their subjects, and named by their typical phrases."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from jaxtyping import Float, Int
from sklearn.cluster import KMeans
from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS

from jaxparse.apps.topics.naming import OTHER
from jaxparse.apps.topics.vectors import Vectors, only_words, unit, word_vectors

# With `OTHER`, there are at most 20.
_MOST_TOPICS, _CLUSTERS = 19, 28
_CLAUSES_PER_CLUSTER, _LEAST_CLAUSES = 12, 3
# Clusters whose centres have this cosine are one topic, and a clause this near a centre is typical of it.
_SAME, _TYPICAL = 0.62, 0.35
# Phrases with this cosine, such as "wear" and "wore", do not share a name.
_SAME_PHRASE = 0.7
_INITIALS_SHARE = 0.02
_EXAMPLES, _OTHER_EXAMPLES, _NAME_PHRASES = 40, 200, 3

_TOKEN = re.compile(r"[^\W_]+(?:['’-][^\W_]+)*|\S")
_SUBJECTS = "bill system fire call amount interest front top bottom side name move show detail part back"
_VAGUE = """just really like got get gets getting did does doing going went came come said told say use used
    using make makes making way thing things lot lots bit little time times day days overall definitely
    absolutely extremely quite pretty think thought know feel felt want wanted need needed took given able
    dont didnt doesnt cant wont ive im thats user url amp yes okay sure actually having totally highly
    http https www ok thanks thank happened personally"""
_NOT_IN_NAMES = (ENGLISH_STOP_WORDS - set(_SUBJECTS.split())) | set(_VAGUE.split())
# Words that judge anything. They point along the directions that are removed before clustering.
_PRAISE = "good great excellent amazing fantastic brilliant wonderful perfect nice love best awesome happy"
_BLAME = "bad terrible awful horrible poor worst hate disappointing disappointed useless"
_JUDGING = 0.45


def discover(
    clauses: Sequence[str], is_polar: Callable[[list[str]], Sequence[bool]]
) -> list[tuple[str, str]]:
    """Typical clauses, each with its topic's name. Those that fit no topic are examples of `OTHER`.

    Args:
        is_polar: Whether each word is an opinion, which makes it a poorer name.
    """
    clauses = list(dict.fromkeys(" ".join(clause.split()) for clause in clauses))
    phrases = _phrases(clauses)
    rows = [row for row, own in enumerate(phrases) if own]
    vectors = word_vectors([" ".join(phrase for phrase in phrases[row] if " " not in phrase) for row in rows])
    if len(rows) < 2 * _LEAST_CLAUSES:
        return []
    vectors = unit(vectors - 0.5 * vectors.mean(axis=0))
    centres = _centres(vectors)
    cosines = vectors @ centres.T
    nearest = np.where(cosines.max(axis=1) >= _TYPICAL, cosines.argmax(axis=1), -1)
    everywhere = Counter(phrase for own in phrases for phrase in own)

    examples, typical, names = list[tuple[str, str]](), set[int](), dict[str, str]()
    for topic, size in Counter(nearest[nearest >= 0].tolist()).most_common():
        members = np.flatnonzero(nearest == topic)
        own = Counter(phrase for member in members for phrase in phrases[rows[member]])
        name = _name(own, everywhere, centres[topic], is_polar)
        # Clusters that are first named "cabin crew" and "crew" are one topic.
        head = name.partition(" / ")[0].rpartition(" ")[2]
        if size < _LEAST_CLAUSES or name in ("", OTHER) or (head not in names and len(names) == _MOST_TOPICS):
            continue
        name = names.setdefault(head, name)
        typical.update(rows[member] for member in members)
        ranked = members[np.argsort(-cosines[members, topic], kind="stable")]
        examples += [(clauses[rows[member]], name) for member in _spread(ranked.tolist(), _EXAMPLES)]
    rest = [row for row in range(len(clauses)) if row not in typical]
    share = min(_OTHER_EXAMPLES, max(1, len(examples) * len(rest) // max(1, 2 * len(typical))))
    return examples + [(clauses[row], OTHER) for row in _spread(rest, share)] if examples else []


def _spread(items: list[int], most: int) -> list[int]:
    return items[:: -(-len(items) // most) or 1]


def _phrases(clauses: Sequence[str]) -> list[list[str]]:
    """Each clause's words and pairs of words, without stop words, proper names and words that only judge."""
    written = [_TOKEN.findall(only_words(clause)) for clause in clauses]
    tokens = [list(map(str.lower, own)) for own in written]
    words = sorted({x for own in tokens for x in own if x.replace("-", "").isalpha() and len(set(x)) > 1})
    poles = unit(word_vectors([_PRAISE, _BLAME]))
    judges = (word_vectors(words) @ poles.T).max(axis=1) >= _JUDGING
    kept = {word for word, is_judging in zip(words, judges, strict=True) if not is_judging} - _NOT_IN_NAMES
    kept -= _proper_names(written)
    pairs = ([f"{a} {b}" for a, b in pairwise(own) if a in kept and b in kept] for own in tokens)
    return [
        list(dict.fromkeys([*filter(kept.__contains__, own), *more]))
        for own, more in zip(tokens, pairs, strict=True)
    ]


def _proper_names(clauses: Sequence[list[str]]) -> set[str]:
    """Words that mostly have a capital inside a clause. As a topic, a brand would gather every complaint.

    One that is all capitals counts only if it is as common as a firm's own initials, so "TV" stays.
    """
    inner = [word for own in clauses for before, word in pairwise(own) if before.isalpha()]
    every = Counter(map(str.lower, inner))
    common = _INITIALS_SHARE * len(clauses)
    capitalised = Counter(
        x.lower() for x in inner if x.istitle() or (x.isupper() and every[x.lower()] > common)
    )
    return {word for word, times in capitalised.items() if times > 1 and 2 * times > every[word]}


def _centres(vectors: Vectors) -> Float[np.ndarray, "topics width"]:
    """k-means, and then the two closest clusters are merged for as long as they are much alike."""
    distinct = len(np.unique(vectors.round(4), axis=0))
    count = min(_CLUSTERS, max(2, len(vectors) // _CLAUSES_PER_CLUSTER), distinct)
    clusters: Int[np.ndarray, " clauses"] = KMeans(count, n_init=3, random_state=0).fit_predict(vectors)
    sums = np.eye(count, dtype=np.float32)[clusters].T @ vectors
    while len(sums) > 2:
        cosines = np.triu(unit(sums) @ unit(sums).T, 1)
        first, second = np.unravel_index(cosines.argmax(), cosines.shape)
        if cosines[first, second] < _SAME:
            break
        sums[first] += sums[second]
        sums = np.delete(sums, second, axis=0)
    return unit(sums)


def _name(
    own: Counter[str],
    everywhere: Counter[str],
    centre: Float[np.ndarray, " width"],
    is_polar: Callable[[list[str]], Sequence[bool]],
) -> str:
    """The phrases that are common in the topic, rare outside it, and near its centre, without repeats."""
    common = [phrase for phrase, times in own.most_common(40) if times > 1]
    if not common:
        return ""
    worth = np.array([own[x] ** 2 / everywhere[x] * (2.5 if " " in x else 1) for x in common])
    vectors = word_vectors(common)
    worth *= np.maximum(vectors @ centre, 0) * np.where(is_polar(common), 0.3, 1)
    chosen, used = list[int](), set[str]()
    for place in np.argsort(-worth, kind="stable"):
        stems = {word.rstrip("s")[:4] for word in common[place].split()}
        is_new = used.isdisjoint(stems) and (vectors[chosen] @ vectors[place] < _SAME_PHRASE).all()
        if worth[place] > 0.15 * worth.max() and is_new and len(chosen) < _NAME_PHRASES:
            chosen.append(place)
            used |= stems
    return " / ".join(common[place] for place in chosen)

"""Topics with no names given: the bundled themes that occur in a file, and clusters of what they leave."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from jaxtyping import Float, Int

from jaxparse.apps.topics.choosing import THEME_PREFIX
from jaxparse.apps.topics.naming import NO_TOPIC, OTHER
from jaxparse.apps.topics.reading import ThemeReader
from jaxparse.apps.topics.themes import NONE, OVERALL, SUBJECT_COUNT, THEMES, ThemeProbabilities
from jaxparse.parser import Parser
from jaxparse.store.word_vectors import Vectors, only_words, unit, word_vectors

# A theme is sure in a clause if it has this probability.
_SURE = 0.6
# It occurs if it is sure in this share of all clauses, and of those in which it is the likeliest.
_SHARES_IN_FEEDBACK = (0.001, 0.2)
# A file is of another kind, such as news, if some theme or a verdict is sure in under this share of its
# clauses. Then a theme needs more.
_FEEDBACK_SHARE, _SHARES_ELSEWHERE = 0.25, (0.01, 0.4)
# Fewer clauses than this cannot show that a theme is absent.
_ENOUGH_CLAUSES = 200
# A clause is left over for clustering if no theme that occurs has this probability in it.
_COVERED = 0.35
_MOST_TOPICS, _CLUSTERS = 19, 28
_CLAUSES_PER_CLUSTER, _LEAST_CLAUSES = 12, 5
# A found topic needs this share of all clauses, and its clauses this mean cosine with their centre.
_LEAST_SHARE, _COHERENCE = 0.01, 0.5
# Its name's phrases must be in this share of its clauses. In feedback, it must also hold this share of the
# uses of its first phrase, or that is only a word for the thing reviewed, as "flight" is.
_NAMED_SHARE, _OWN_SHARE = 0.3, 0.6
# And this share of its clauses must hold an opinion, or it is only background.
_JUDGING_SHARE = 0.3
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
# Words that judge anything. They point along the directions that are removed before clustering.
_PRAISE = "good great excellent amazing fantastic brilliant wonderful perfect nice love best awesome happy"
_BLAME = "bad terrible awful horrible poor worst hate disappointing disappointed useless"
_JUDGING = 0.45


def discover(clauses: Sequence[tuple[str, str]], parser: Parser) -> list[tuple[str, str]]:
    """The examples of `Topics`, for some distinct clauses, each with the code of its language.

    Only English is clustered, since the word vectors know no other language.
    """
    texts, codes = [" ".join(text.split()) for text, _ in clauses], [code for _, code in clauses]
    themes = ThemeReader(parser)(texts, codes)
    sure = int((themes[:, : THEMES.index(NONE)] >= _SURE).sum())
    is_feedback = sure >= _FEEDBACK_SHARE * len(texts)
    occurring = _occurring(themes, *(_SHARES_IN_FEEDBACK if is_feedback else _SHARES_ELSEWHERE))
    is_covered = themes[:, [*occurring, THEMES.index(OVERALL)]].max(axis=1) >= _COVERED
    # In feedback, a clause whose theme is in doubt still has one.
    is_background = themes.argmax(axis=1) == THEMES.index(NONE)
    is_left = ~is_covered & (is_background | (not is_feedback))
    left = [row for row in np.flatnonzero(is_left).tolist() if codes[row] == "en"]
    found = _clustered(texts, left, parser, is_feedback)
    subjects = [THEMES[theme] for theme in occurring] or ([] if found else THEMES[:SUBJECT_COUNT])
    background = [(THEME_PREFIX + theme, NO_TOPIC) for theme in (OVERALL, NONE)]
    return [*((THEME_PREFIX + theme, theme) for theme in subjects), *found, *background]


def _occurring(themes: ThemeProbabilities, share_of_all: float, share_of_own: float) -> list[int]:
    """The numbers of the themes that occur, the commonest first.

    Every theme is the likeliest for some clauses of a large file, but one that is absent is seldom sure.
    """
    likeliest = np.bincount(themes.argmax(axis=1), minlength=len(THEMES))[:SUBJECT_COUNT]
    sure = (themes[:, :SUBJECT_COUNT] >= _SURE).sum(axis=0)
    is_proven = sure >= np.maximum(share_of_all * len(themes), share_of_own * likeliest)
    occurs = (likeliest > 0) & (is_proven | (len(themes) < _ENOUGH_CLAUSES))
    return [theme for theme in np.argsort(-likeliest, kind="stable").tolist() if occurs[theme]]


def _clustered(
    clauses: Sequence[str], left: list[int], parser: Parser, is_feedback: bool
) -> list[tuple[str, str]]:
    """Typical clauses of each cluster among those that are `left`, with its name, and some of no topic."""
    least = max(_LEAST_CLAUSES, _LEAST_SHARE * len(clauses))
    if len(left) < 2 * least:
        return []
    phrases = _phrases(clauses)
    rows = [row for row in left if phrases[row]]
    if len(rows) < 2 * least:
        return []
    vectors = word_vectors([" ".join(phrase for phrase in phrases[row] if " " not in phrase) for row in rows])
    vectors = unit(vectors - 0.5 * vectors.mean(axis=0))
    centres = _centres(vectors)
    cosines = vectors @ centres.T
    nearest = np.where(cosines.max(axis=1) >= _TYPICAL, cosines.argmax(axis=1), -1)
    everywhere = Counter(phrase for own in phrases for phrase in own)

    examples, typical, names = list[tuple[str, str]](), set[int](), dict[str, str]()
    for topic, size in Counter(nearest[nearest >= 0].tolist()).most_common():
        members = np.flatnonzero(nearest == topic)
        if size < least or cosines[members, topic].mean() < _COHERENCE:
            continue
        own = Counter(phrase for member in members for phrase in phrases[rows[member]])
        name = _name(own, everywhere, centres[topic], parser)
        parts = name.split(" / ")
        named = sum(not set(parts).isdisjoint(phrases[rows[member]]) for member in members)
        if named < _NAMED_SHARE * size:
            continue
        if is_feedback:
            judging = np.mean(parser.predict([clauses[rows[member]] for member in members]) != "neutral")
            if judging < _JUDGING_SHARE or own[parts[0]] < _OWN_SHARE * everywhere[parts[0]]:
                continue
        # Clusters that are first named "cabin crew" and "crew" are one topic.
        head = parts[0].rpartition(" ")[2]
        if name in ("", OTHER, *THEMES) or (head not in names and len(names) == _MOST_TOPICS):
            continue
        name = names.setdefault(head, name)
        typical.update(rows[member] for member in members)
        ranked = members[np.argsort(-cosines[members, topic], kind="stable")]
        examples += [(clause, name) for clause in _spread([clauses[rows[x]] for x in ranked], _EXAMPLES)]
    rest = [clause for row, clause in enumerate(clauses) if row not in typical]
    return examples + [(clause, NO_TOPIC) for clause in _spread(rest, _OTHER_EXAMPLES)] if examples else []


def _spread(items: list[str], most: int) -> list[str]:
    return items[:: -(-len(items) // most) or 1]


def _phrases(clauses: Sequence[str]) -> list[list[str]]:
    """Each clause's words and pairs of words, without stop words, proper names and words that only judge."""
    from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS

    written = [_TOKEN.findall(only_words(clause)) for clause in clauses]
    tokens = [list(map(str.lower, own)) for own in written]
    words = sorted({x for own in tokens for x in own if x.replace("-", "").isalpha() and len(set(x)) > 1})
    poles = unit(word_vectors([_PRAISE, _BLAME]))
    judges = (word_vectors(words) @ poles.T).max(axis=1) >= _JUDGING
    kept = {word for word, is_judging in zip(words, judges, strict=True) if not is_judging}
    kept -= (ENGLISH_STOP_WORDS - set(_SUBJECTS.split())) | set(_VAGUE.split()) | _proper_names(written)
    pairs = ([f"{a} {b}" for a, b in pairwise(own) if a in kept and b in kept] for own in tokens)
    return [
        list(dict.fromkeys([*filter(kept.__contains__, own), *more]))
        for own, more in zip(tokens, pairs, strict=True)
    ]


def _proper_names(clauses: Sequence[list[str]]) -> set[str]:
    """Words that mostly have a capital inside a clause. As a topic, a brand would gather every complaint.

    One that is all capitals counts only if it is as common as a firm's own initials, so "TV" stays.
    """
    pairs = [pair for own in clauses for pair in pairwise(["", *own])]
    inner = [word for before, word in pairs if before.isalpha()]
    # A given name often comes first, and is known by the capital that follows it.
    inner += [
        word
        for (before, word), (_, after) in pairwise(pairs)
        if not before.isalpha() and word.istitle() and after.istitle()
    ]
    every = Counter(map(str.lower, inner))
    common = _INITIALS_SHARE * len(clauses)
    capitalised = Counter(
        x.lower() for x in inner if x.istitle() or (x.isupper() and every[x.lower()] > common)
    )
    return {word for word, times in capitalised.items() if times > 1 and 2 * times > every[word]}


def _centres(vectors: Vectors) -> Float[np.ndarray, "topics width"]:
    """k-means, and then the two closest clusters are merged for as long as they are much alike."""
    from sklearn.cluster import KMeans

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
    parser: Parser,
) -> str:
    """The phrases that are common in the topic, rare outside it, and near its centre, without repeats."""
    common = [phrase for phrase, times in own.most_common(40) if times > 1]
    if not common:
        return ""
    worth = np.array([own[x] ** 2 / everywhere[x] * (2.5 if " " in x else 1) for x in common])
    vectors = word_vectors(common)
    worth *= np.maximum(vectors @ centre, 0) * np.where(parser.predict(common) == "neutral", 1, 0.3)
    chosen, used = list[int](), set[str]()
    for place in np.argsort(-worth, kind="stable"):
        stems = {word.rstrip("s")[:4] for word in common[place].split()}
        is_new = used.isdisjoint(stems) and (vectors[chosen] @ vectors[place] < _SAME_PHRASE).all()
        if worth[place] > 0.15 * worth.max() and is_new and len(chosen) < _NAME_PHRASES:
            chosen.append(place)
            used |= stems
    return " / ".join(common[place] for place in chosen)

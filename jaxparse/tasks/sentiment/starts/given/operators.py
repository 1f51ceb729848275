"""Which words and phrases may be leaves, what is expected of each, and how far each may stray."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float
from scipy import sparse
from scipy.special import expit

from jaxparse.files.examples import Examples
from jaxparse.grammar.grammar import Grammar, numbered
from jaxparse.grammar.rules import Rule
from jaxparse.tasks.sentiment.labels.shards import TransferSet
from jaxparse.tasks.sentiment.languages import written
from jaxparse.tasks.sentiment.starts.treebank import Syntax
from jaxparse.tasks.sentiment.starts.names import find_names
from jaxparse.text import classes
from jaxparse.text.tokens import words
from jaxparse.text.vocabulary import Vocabulary

Phrase = tuple[str, ...]

# A logit up to this, from 0.45 to 0.55 as a probability, is drawn as filler.
FAINT = 0.2
# The largest logit of a topic or a stop word. That breaks ties, and is no opinion.
_TRACE = 0.1
# What the ranker adds for each token of a leaf after its first, and for an idiom that holds a rule's words.
_FOUND_SCORE, _WRITTEN_SCORE, _OVERRULING_SCORE = 0.3, 3.0, 24.0
_LONGEST_FOUND, _LONGEST_WRITTEN = 3, 6
_FLOOR, _SUBJECTIVE = 0.55, 1.4
_OPENING = frozenset(("ADJ", "ADV", "NOUN", "VERB", "unseen"))
# They follow the name of a group, and would lend it their polarity.
_PEOPLE = frozenset(("people", "person", "persons", "folks", "guys"))
_PARTICLES = frozenset(("up", "out", "off", "down", "away", "back"))


class Dictionary(NamedTuple):
    """Candidate leaves. The columns of an array are the logit and the subjectivity.

    Attributes:
        grammar: Has every candidate as an entry, with its score and no values.
        is_found: Which nodes are phrases found in the text. Their values are their words' and a correction.
        parts: From every node's own values to its whole ones.
        prior: Where each node's own values start, and towards which they are pulled.
        ceilings: How large each may be.
        is_topical: How sure the teacher is that a word alone is no opinion.
        floors: What a written entry keeps at least, so that its company cannot talk it away.
    """

    grammar: Grammar
    is_found: Bool[np.ndarray, " nodes"]
    parts: sparse.csr_array
    prior: Float[np.ndarray, "nodes 2"]
    ceilings: Float[np.ndarray, "nodes 2"]
    is_topical: Float[np.ndarray, " nodes"]
    floors: Float[np.ndarray, "nodes 2"]


def propose(
    texts: Mapping[str, Sequence[str]],
    taught: TransferSet,
    rules: Sequence[Rule],
    syntax: Syntax,
    min_count: int,
) -> Dictionary:
    """`texts` has each source's texts, as people wrote them."""
    tokenised = [[tuple(words(text)) for text in dict.fromkeys(own)] for own in texts.values()]
    fillers = written.read("words")
    spoken = [x for x in fillers if x.logit and len(words(x.text)) == 1]
    known = {
        tuple(words(x.text)): x.logit for x in spoken if x.section in ("adjective", "comparative", "noun")
    }
    mishaps = [x._replace(text=x.text.partition(",")[2]) for x in fillers if x.section == "mishap"]
    known |= {past: x.logit for x in mishaps if len(past := tuple(words(x.text))) == 1}
    idioms = {tuple(words(entry.text)): entry.logit for entry in written.phrases()}
    idioms = _with_articles(idioms, tokenised) | idioms
    known |= idioms
    # A noun such as "help" or "value" is often no opinion at all.
    loose = {tuple(words(x.text)) for x in spoken if x.section == "noun"}
    topics = {x.text for x in fillers if x.section == "topic"}
    topics |= {re.sub(r"(?<![aeiou])y$", "ie", topic) + "s" for topic in topics}
    names = find_names(Examples.of([], []), (text for own in texts.values() for text in own)) | _PEOPLE

    triggers = {part for rule in rules for part in rule.pattern if part}
    found = [x for x in _frequent_phrases(tokenised, syntax, min_count) if x not in known]
    found = [x for x in found if not _holds(x, triggers) and names.isdisjoint(x)]
    # "Helpful staff" is left to "helpful", and "power cord" to nobody.
    found = [
        x
        for x in found
        if not any(known.get((word,)) for word in x) and not _names_a_thing(x, topics, syntax)
    ]
    counts = Counter(word for own in tokenised for text in own for word in set(text))
    spelt = {word for word, count in counts.items() if count >= 2}
    spelt |= {word for entry in fillers + written.read("sentences") for word in words(entry.text)}
    vocabulary = Vocabulary(sorted(spelt | {word for phrase in [*known, *triggers] for word in phrase}))

    phrases = [*((word,) for word in vocabulary.entries[1:]), *(x for x in idioms if len(x) > 1), *found]
    scores = [
        (len(x) - 1) * _WRITTEN_SCORE + _OVERRULING_SCORE * _holds(x, triggers)
        if len(x) > 1 and x in idioms and x not in triggers
        else (len(x) - 1) * _FOUND_SCORE
        for x in phrases
    ]
    grammar = Grammar.of(
        vocabulary, numbered(vocabulary, phrases), np.zeros(len(phrases)), np.array(scores), rules
    )
    size, rows = len(grammar.trie), numbered(vocabulary, found)
    nodes = grammar.trie.find(rows)
    inside = sparse.csr_array(
        (np.ones((rows > 0).sum()), (nodes[np.nonzero(rows)[0]], rows[rows > 0])), (size, size)
    )

    prior, is_topical = np.zeros((size, 2), np.float32), np.zeros(size, np.float32)
    is_topical[: len(vocabulary)] = 1
    for text, (polarity, opinion) in zip(taught.texts, taught.logits.tolist(), strict=True):
        if node := vocabulary.numbers.get(text):
            is_topical[node] = expit(-opinion)
            prior[node] = expit(opinion) ** 2 * np.array([0.6 * polarity, 0.9])
    at, logits = grammar.trie.find(numbered(vocabulary, known)), np.array(list(known.values()))
    prior[at], is_topical[at] = np.column_stack([logits, 1.5 * (logits != 0)]), logits == 0
    is_topical[nodes] = np.where(rows > 0, is_topical[rows], 1).min(axis=1)

    floors = np.zeros((size, 2), np.float32)
    floors[at] = [
        (0, 0) if x in loose or not logit else (_FLOOR * logit, _SUBJECTIVE * (len(x) > 1 or abs(logit) > 2))
        for x, logit in known.items()
    ]

    ceilings = np.repeat(np.where(grammar.is_entry, np.float32(np.inf), 0)[:, None], 2, axis=1)
    ceilings[at[logits == 0]] = 0
    for number, word in enumerate(vocabulary.entries):
        if (word in names and word not in topics and not known.get((word,))) or word[:1].isdigit():
            ceilings[number] = 0
        elif word in topics and not known.get((word,)):
            ceilings[number] = _TRACE, FAINT
        elif word in classes.PUNCTUATION or word in ("<url>", "<user>"):
            ceilings[number, 0] = 0
        elif word in classes.STOP_WORDS:
            ceilings[number, 0] = _TRACE
    is_found, parts = np.isin(np.arange(size), nodes), (inside + sparse.eye_array(size)).astype(np.float32)
    return Dictionary(grammar, is_found, parts, prior.clip(-ceilings, ceilings), ceilings, is_topical, floors)


def _frequent_phrases(sources: Sequence[Sequence[Phrase]], syntax: Syntax, min_count: int) -> list[Phrase]:
    """Runs that are frequent, occur in several sources, and begin and end as a treebank's phrases do."""
    counts: Counter[Phrase] = Counter()
    spread: Counter[Phrase] = Counter()
    for texts in sources:
        own = Counter(
            text[start : start + size]
            for text in texts
            for start, word in enumerate(text)
            if syntax.tag(word) in _OPENING
            for size in range(2, min(_LONGEST_FOUND, len(text) - start) + 1)
        )
        counts.update(own)
        spread.update(own.keys())

    def is_phrase(run: Phrase) -> bool:
        if not all(map(str.isalpha, run)) or not classes.STOP_WORDS.isdisjoint((run[0], run[-1])):
            return False
        if len(run) == 2 and syntax.tag(run[0]) == "VERB" and run[1] in _PARTICLES:
            return True
        return syntax.tag(run[-1]) in _OPENING and syntax.is_phrase(run)

    runs = {run for run, count in counts.items() if count >= min_count and spread[run] > 1 and is_phrase(run)}
    return sorted(runs - syntax.crossing(runs))


def _with_articles(
    idioms: Mapping[Phrase, float], sources: Sequence[Sequence[Phrase]]
) -> dict[Phrase, float]:
    """Such as "a waste of time", which is a phrase where "waste of time" is only the end of one."""
    votes: Counter[Phrase] = Counter()
    for text in (text for texts in sources for text in texts):
        for start in (start for start, word in enumerate(text) if word in ("a", "an")):
            for end in range(start + 3, min(start + _LONGEST_WRITTEN, len(text)) + 1):
                if idioms.get(text[start + 1 : end]):
                    # Before another noun, as in "a thought provoking film", it is only a modifier.
                    is_last = end == len(text) or not text[end].isalpha() or text[end] in classes.STOP_WORDS
                    votes[text[start:end]] += 1 if is_last else -1
    return {run: idioms[run[1:]] for run, count in votes.items() if count >= 2}


def _names_a_thing(phrase: Phrase, topics: set[str], syntax: Syntax) -> bool:
    return all(word in topics or syntax.tag(word) in ("NOUN", "PROPN") for word in phrase)


def _holds(phrase: Phrase, triggers: set[Phrase]) -> bool:
    return any(phrase[i:j] in triggers for j in range(len(phrase) + 1) for i in range(j))

"""A language's operators and written entries as the origin of a fit, with a teacher's prior for each word."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from jaxtyping import Float
from scipy.special import expit

from jaxparse.grammar.grammar import Decoding, Grammar, numbered
from jaxparse.grammar.vectors import LONGEST
from jaxparse.languages import read_language, word_list, written
from jaxparse.languages.operators import read_families, tokens_of
from jaxparse.languages.rules import ScopeSyntax, rules_of, scopes_of
from jaxparse.learn.starts.given.start import Origin, rule_table
from jaxparse.learn.tree_loss import NUMBERS, Nodes
from jaxparse.text import markers
from jaxparse.text.pieces import Encoder
from jaxparse.text.spelling import Speller
from jaxparse.text.vocabulary import Vocabulary
from jaxparse.trees.verdict import SentenceWeights

Phrase = tuple[str, ...]

# What the ranker adds for each token of a written phrase after its first, and for one that holds rule words.
_WRITTEN_SCORE, _OVERRULING_SCORE = 3.0, 24.0
# The same for a word of several characters that only the teacher has labelled.
_COMPOUND_SCORE = 1.0
# A written entry keeps at least this share of its logit, and a strong one at least this subjectivity.
_FLOOR, _SUBJECTIVE = 0.55, 1.4
# The teacher cannot read emoji, so a strong one keeps this subjectivity.
_SYMBOL_SUBJECTIVE = 2.0
# A word with a logit this large is reversed by a negation, and takes no denial.
_POLAR = 1.0
# A word is dropped as a misspelling of another if that one is this many times as common.
_COMMONER = 20
# The frequency rank assumed for a written entry that is in no text or word list. A rarer word that differs
# from it only by lacking accents is left out.
_RARE = 3_000


class TaughtWords(NamedTuple):
    """What a teacher makes of single words, the commonest first. Only the first of them have features.

    Attributes:
        are_listed: Whether they come from a list of the language's words, so that none is a misspelling.
    """

    words: list[str]
    logits: Float[np.ndarray, "words 2"]
    features: Float[np.ndarray, "first_words features"]
    are_listed: bool = False


def operator_origin(
    code: str,
    texts: Sequence[str],
    taught: TaughtWords,
    names: set[str],
    syntax: ScopeSyntax,
    decoding: Decoding,
    min_count: int,
    costs: tuple[float, float],
) -> Origin:
    """A grammar with the language's rules and no numbers yet, and what is expected of each of its entries.

    Args:
        texts: Their words become the vocabulary, if they occur `min_count` times or were taught.
        names: Words that must count for nothing, unless the language's files give them a meaning.
        costs: The penalty for each use of a word that counts, and what is added to it for a word that the
            teacher takes for no opinion. Otherwise a common topic word such as "hotel" would take on the
            polarity of the reviews that it appears in.
    """
    language, families = read_language(code), read_families(code)
    rules, (known, loose, topics) = rules_of(families), _written_entries(code)
    triggers = {part for rule in rules for part in rule.pattern if part}
    needed = [word for phrase in [*known, *sorted(triggers)] for word in phrase]
    vocabulary = _vocabulary(code, texts, taught, [*markers.TOKENS, *needed], min_count)
    spelt = [tokens_of(word, code) for word in taught.words]
    # Where each character is a token, a taught word is a phrase. One that holds rule words is left to them.
    compounds = [x for x in spelt if _is_compound(x) and x not in known and not _holds(x, triggers)]
    compounds = [x for x in dict.fromkeys(compounds) if all(map(vocabulary.__contains__, x))]
    phrases = [*((word,) for word in vocabulary.entries[1:]), *(x for x in known if len(x) > 1)]
    scores = [
        (len(x) > 1 and x not in triggers)
        * ((len(x) - 1) * _WRITTEN_SCORE + _OVERRULING_SCORE * _holds(x, triggers))
        for x in phrases
    ]
    phrases, scores = phrases + compounds, scores + [(len(x) - 1) * _COMPOUND_SCORE for x in compounds]
    scopes, boundaries = scopes_of(families, syntax, vocabulary.entries)
    zeros = np.zeros(len(phrases))
    grammar = Grammar.of(
        vocabulary, numbered(vocabulary, phrases), zeros, np.array(scores), list(rules), zeros
    )
    grammar = replace(
        grammar,
        scopes=scopes,
        boundaries=boundaries,
        decoding=decoding,
        denials=np.zeros(len(vocabulary), np.float32),
        sentences=SentenceWeights(),
    )

    size, at = len(grammar.trie), np.array([vocabulary.numbers.get(word, 0) for word in taught.words])
    nodes_of = dict(zip(compounds, grammar.trie.find(numbered(vocabulary, compounds)).tolist(), strict=True))
    at = np.array([node or nodes_of.get(x, 0) for node, x in zip(at.tolist(), spelt, strict=True)])
    prior, opinion = np.zeros((size, NUMBERS), np.float32), np.zeros(size, np.float32)
    opinion[at] = expit(taught.logits[:, 1])
    prior[at, :2] = opinion[at, None] ** 2 * np.column_stack(
        [0.6 * taught.logits[:, 0], np.full(len(at), 0.9)]
    )
    features = np.zeros((size, taught.features.shape[1] + 3), np.float32)
    features[at[: len(taught.features)], :-3] = taught.features
    has_vector = np.count_nonzero(features, axis=1) > 0

    high = np.where(grammar.is_entry[:, None], np.float32(np.inf), np.zeros((1, NUMBERS), np.float32))
    high[len(vocabulary) :, 2] = 0
    muted = (names - topics) | word_list(code, "groups", "people") | {markers.NAME, markers.ASIDE}
    for number, word in enumerate(vocabulary.entries):
        if (word in muted and not known.get((word,))) or word[:1].isdigit():
            high[number], has_vector[number] = 0, word[:1].isdigit() and has_vector[number]
        elif word in language.punctuation or word in ("<url>", "<user>", markers.PRO, markers.CON):
            high[number], has_vector[number] = 0, False
        elif (word in topics or word in language.stop_words) and not known.get((word,)):
            high[number, :2] = 0
    low = -high

    at, logits = grammar.trie.find(numbered(vocabulary, known)), np.array(list(known.values()))
    prior[at, :2], opinion[at] = np.column_stack([logits, 1.5 * (logits != 0)]), logits != 0
    for node, (phrase, logit) in zip(at, known.items(), strict=True):
        if not logit:
            low[node, :2] = high[node, :2] = 0
        elif phrase not in loose:
            (low if logit > 0 else high)[node, 0] = _FLOOR * logit
            low[node, 1] = _SUBJECTIVE * (len(phrase) > 1 or abs(logit) > 2)
            if not phrase[0][0].isalpha():
                low[node, 1] = min(abs(logit), _SYMBOL_SUBJECTIVE)
    undenied = abs(prior[:, 0]) >= _POLAR
    undenied[list(map(vocabulary.number, word_list(code, "transparent")))] = True
    low[undenied, 2] = high[undenied, 2] = 0
    # No phrase of the open dictionary reaches over a mark, an emoji or a conjunction, or holds a negator.
    apart = language.negators | language.contrasts | language.connectives
    apart |= {word for word in vocabulary.entries if not re.search(r"\w|[-$£€%]", word)}
    has_vector[[0, *map(vocabulary.number, apart)]] = False
    features[:, -3:] = np.column_stack([prior[:, :2], np.ones(size)])

    roles = np.repeat(has_vector[:, None], LONGEST, axis=1)
    roles[len(vocabulary) :] = False
    for role, name in ((0, "never_first"), (-1, "never_last")):
        roles[list(map(vocabulary.number, word_list(code, name))), role] = False

    cost = (costs[0] + costs[1] * (1 - opinion)).astype(np.float32)
    blank = np.zeros_like(prior)
    nodes = Nodes(
        blank, prior.clip(low, high), low, high, features * has_vector[:, None], cost, roles, blank[:, 0]
    )
    groups = {pattern: number for number, family in enumerate(families) for pattern in family.patterns}
    table = rule_table(grammar, np.array(list(rules.values())), groups)
    return Origin(grammar, nodes, table, np.zeros(size, bool), inherits=False)


def _written_entries(code: str) -> tuple[dict[Phrase, float], set[Phrase], set[str]]:
    """The logit of each written word and phrase; those that may lose it altogether; and topic words."""
    fillers = written.read(code, "words")
    single = [(tokens, x) for x in fillers if x.logit and len(tokens := tokens_of(x.text, code)) == 1]
    kinds = ("adjective", "comparative", "noun", "mishap_past")
    known = {tokens: x.logit for tokens, x in single if x.section in kinds}
    known |= {tokens_of(x.text, code): x.logit for x in written.read(code, "phrases")}
    topics = {x.text for x in fillers if x.section == "topic"}
    topics |= {re.sub(r"(?<![aeiou])y$", "ie", topic) + "s" for topic in topics}
    neutral = (tokens_of(word, code) for word in sorted(topics | word_list(code, "groups", "people")))
    known = dict.fromkeys(filter(_is_compound, neutral), 0.0) | known
    # A noun such as "help" or "value" is often no opinion at all.
    return known, {tokens for tokens, x in single if x.section == "noun"}, topics


def _vocabulary(
    code: str, texts: Sequence[str], taught: TaughtWords, needed: Sequence[str], min_count: int
) -> Vocabulary:
    """The taught words first, since only the first words have vectors. Rare misspellings are left out.

    So is a commoner word's spelling without accents, such as "nao", which is then read as "não".
    """
    language = read_language(code)
    seen = Vocabulary.of(texts, language=language)
    found = np.bincount(Encoder(seen).encode(texts).tokens, minlength=len(seen)).tolist()
    counts: Mapping[str, int] = dict(zip(seen.entries, found, strict=True))
    single = [word for word in taught.words if tokens_of(word, code) == (word,)]
    words = list(dict.fromkeys([*single, *(word for word in seen.entries if counts[word] >= min_count)]))
    speller = Speller(sorted((x for x in words if counts.get(x, 0) >= _COMMONER), key=lambda x: -counts[x]))

    def is_misspelt(word: str) -> bool:
        meant = None if word in language.real_words else speller.meant(word)
        return meant not in (None, word) and counts[meant or ""] >= _COMMONER * counts.get(word, 1)

    listed, kept = (
        set(single if taught.are_listed else ()),
        {*needed, *language.real_words, *language.stop_words},
    )
    places = {word: _RARE for word in needed} | {word: place for place, word in enumerate(words)}
    accented = {language.plain(x): places[x] for x in reversed(places) if language.plain(x) != x}

    def lacks_accents(word: str) -> bool:
        return word not in kept and accented.get(word, len(places)) < places[word]

    words = [word for word in words if not lacks_accents(word) and (word in listed or not is_misspelt(word))]
    return Vocabulary([*words, *needed], language)


def _is_compound(phrase: Phrase) -> bool:
    """Whether the tokens are the characters of one word, in a script that has no spaces."""
    return len(phrase) > 1 and all(len(x) == 1 and unicodedata.category(x) == "Lo" for x in phrase)


def _holds(phrase: Phrase, triggers: set[Phrase]) -> bool:
    return any(phrase[i:j] in triggers for j in range(len(phrase) + 1) for i in range(j))

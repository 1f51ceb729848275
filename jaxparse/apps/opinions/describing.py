"""Giving opinions their facets, and finding the clauses that ask for something or tell of an event."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

import numpy as np
from scipy.special import expit

from jaxparse.apps.opinions.extraction import Found
from jaxparse.apps.opinions.facets import ASKING, EMOTIONS, JUDGING, Facets, ask
from jaxparse.apps.opinions.passages import Passages, Run
from jaxparse.apps.opinions.requests import has_request_form
from jaxparse.text.language import DEFAULT_LANGUAGE
from jaxparse.text.markers import CON, PRO

_BREAKS = frozenset((",", ";", ":", "--", "...", "but", "however", "although", "though"))
# What a polarity allows. Either may be a surprise.
_PLEASANT = {True: ("joy", "surprise"), False: tuple(name for name in EMOTIONS if name != "joy")}
_FEWEST_WORDS = 2
# Requests are rarer in reviews than in the lessons. This was chosen on the suggestions' training part.
_SURE_OF_A_REQUEST = 0.7
# A clause that tells of an event needs no word of judgement, if the parser finds it this polar.
_TELLING = 1.2


def asks(logits: Mapping[str, float], words: Sequence[str]) -> bool:
    """The facets alone take any talk of what might be for a request, so the words must have its form too."""
    is_likely = sum(expit(logits[f"type:{kind}"]) for kind in ASKING) > _SURE_OF_A_REQUEST
    return bool(is_likely) and len(words) >= _FEWEST_WORDS and has_request_form(words)


def describe(
    facets: Facets, passages: Passages, opinions: Sequence[Found], targets: Sequence[Run]
) -> list[Found]:
    """In text order. What is said inside a request, as "nice" in "it would be nice if", is no opinion."""
    if not len(passages.pieces):
        return []
    clauses = _clauses(passages)
    starts, read = np.array(clauses)[:, 0], ask(facets, [passages.states_of(run) for run in clauses])

    def clause_of(opinion: Found) -> int:
        return int(starts.searchsorted(opinion.expression[0] if opinion.expression else 0, "right")) - 1

    judging, requests = set(map(clause_of, opinions)), dict[int, Run]()
    asking = [asks(x, passages.reading.words[slice(*run)]) for run, x in zip(clauses, read, strict=True)]
    for number, (first, end) in enumerate(clauses):
        last = next(reversed(requests), None)
        # A request runs on over a comma, as in a list, unless an opinion follows.
        follows = last is not None and requests[last][1] == first and passages.reading.words[first] == ","
        if last is not None and follows and (asking[number] or number not in judging):
            requests[last] = requests[last][0], end
        elif asking[number]:
            requests[number] = first, end
    found = [x for x in opinions if not asking[clause_of(x)]]
    for run in requests.values():
        inside = (x for x in targets if _is_inside(x, [run]))
        found.append(Found(_trimmed(passages, run), next(inside, None), None))
    told = [
        _trimmed(passages, run)
        for number, run in enumerate(clauses)
        if number not in judging and read[number]["type:event"] > 0 and not _is_inside(run, requests.values())
    ]
    logits = passages.logits_of(np.array(told)).tolist() if told else []
    found += [
        Found(run, None, None, run, x) for run, x in zip(told, logits, strict=True) if abs(x) >= _TELLING
    ]

    found += _listed(passages, found)

    domains = _domains(facets, passages)
    named = ask(
        facets, [passages.states_of(*filter(None, (x.target, x.scope or x.expression))) for x in found]
    )
    described = []
    for opinion, own in zip(found, named, strict=True):
        number = clause_of(opinion)
        kind = _likeliest(read[number], "type", ASKING if asking[number] else JUDGING)
        is_felt = kind == "emotion" and opinion.logit != 0
        emotion = _likeliest(read[number], "emotion", _PLEASANT[opinion.logit > 0]) if is_felt else None
        domain = domains[passages.text_of[clauses[number][0]]]
        described.append(
            opinion._replace(type=kind, category=domain and _likeliest(own, domain), emotion=emotion)
        )
    return sorted(described, key=lambda opinion: (opinion.expression, opinion.target or ()))


def _listed(passages: Passages, found: Sequence[Found]) -> list[Found]:
    """An item such as "battery life" under "Cons:" is an opinion, with no word of judgement."""
    words, judged = (
        passages.reading.words,
        {passages.sentence(x.expression[0]) for x in found if x.expression},
    )
    sentences = map(passages.sentence, passages.pieces.starts.tolist())
    items = [x for x in sentences if words[x[0]] in (PRO, CON) and x[1] - x[0] > 1 and x not in judged]
    logits = passages.logits_of(np.array(items)).tolist() if items else []
    return [
        Found(own, own if (logit > 0) == (words[item[0]] == PRO) else None, None, item, logit)
        for item, logit in zip(items, logits, strict=True)
        if logit and (own := _trimmed(passages, (item[0] + 1, item[1])))
    ]


def _is_inside(run: Run, others: Iterable[Run]) -> bool:
    return any(first <= run[0] and run[1] <= end for first, end in others)


def _clauses(passages: Passages) -> list[Run]:
    """Each but a sentence's first begins with the mark or the word that divides it from the one before."""
    breaks = np.array([word in _BREAKS for word in passages.reading.words])
    cuts = np.union1d(np.flatnonzero(breaks & ~np.roll(breaks, 1)), passages.pieces.starts)
    return list(pairwise([*cuts.tolist(), len(breaks)]))


def _trimmed(passages: Passages, run: Run) -> Run:
    words = passages.reading.words
    kept = [
        at
        for at in range(*run)
        if words[at] not in _BREAKS and words[at] not in DEFAULT_LANGUAGE.clause_marks
    ]
    return (kept[0], kept[-1] + 1) if kept else run


def _domains(facets: Facets, passages: Passages) -> dict[int, str | None]:
    """For each text, the subject whose categories apply to it, if any. All its sentences have a say."""
    texts = np.unique(passages.pieces.owners).tolist()
    read = ask(facets, [passages.states_of(*passages.sentences(text)) for text in texts])
    best = (_likeliest(logits, "domain") for logits in read)
    return {
        text: name if logits[f"domain:{name}"] > 0 else None
        for text, logits, name in zip(texts, read, best, strict=True)
    }


def _likeliest(logits: Mapping[str, float], group: str, among: Sequence[str] = ()) -> str:
    values = among or [name.partition(":")[2] for name in logits if name.startswith(f"{group}:")]
    return max(values, key=lambda value: logits[f"{group}:{value}"])

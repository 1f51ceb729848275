"""Run-together hashtags, such as #loveit, as words. src/hashtags.h does the same."""

from collections.abc import Callable

# A large vocabulary knows nearly every string of up to three letters, so those come from this list.
_SHORT = """a i am an as at be by do go he if im in is it me my no of oh ok on or so to up us we act ads age
    ago air all and any app are art ask bad bag bar bed big box boy bug bus but buy can car cat cry cup dad
    day did die dog eat end fan far few fit fix fly for fun get god got gym guy had has her him his hit hot
    how its job joy kid let lie lol lot low mad man men mom mum new not now off old omg one our out own pay
    put red rip run sad say see she shy sun tea ten the too top toy try two use war was way wet who why win
    wow wtf yay yes yet you best ever good hate life love that this time with"""
SHORT_WORDS = frozenset(_SHORT.split())
# Cutting off an affix can turn the meaning round: "worth less", "in competent".
_ENDINGS = "able ably ally hood ible ings less ling ment ness ship sion ster ting tion ward wise"
SUFFIXES = frozenset(_ENDINGS.split())
PREFIXES = frozenset(("a", "im", "in", "anti", "under"))
_SHORTEST, _LONGEST, _MOST_WORDS = 5, 40, 6


def split_run(run: str, is_known: Callable[[str], bool]) -> list[str]:
    """The fewest known words that spell `run`, or `run` alone if it is known or has no plausible reading."""
    if not (_SHORTEST <= len(run) <= _LONGEST and run.isalpha()) or is_known(run):
        return [run]
    # The cheapest reading of each beginning. A listed word costs less, so "not happy" beats "noth appy".
    best: dict[int, tuple[int, list[str]]] = {0: (0, [])}
    for end in range(1, len(run) + 1):
        readings = [
            (cost + (4 if part.lower() in SHORT_WORDS else 5), [*parts, part])
            for start, (cost, parts) in best.items()
            if _may_stand(part := run[start:end], start) and is_known(part)
        ]
        if readings:
            best[end] = min(readings, key=lambda reading: reading[0])
    _, parts = best.get(len(run), (0, [run]))
    prefixed = len(parts) == 2 and parts[0].lower() in PREFIXES and len(parts[1]) > 5
    crumbs = 2 * sum(len(part) < 3 for part in parts) > len(parts) + 1
    return [run] if prefixed or crumbs or len(parts) > _MOST_WORDS else parts


def _may_stand(part: str, start: int) -> bool:
    word = part.lower()
    return word in SHORT_WORDS if len(word) < 4 else not (start and word in SUFFIXES)

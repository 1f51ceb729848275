"""Which of a table's columns hold the texts and the labels. What a column holds outranks its name."""

import re
from collections.abc import Collection, Sequence
from functools import cached_property

from jaxparse.errors import InputError
from jaxparse.io.files.columns import (
    LABEL_NAMES,
    TEXT_ENDINGS,
    TEXT_NAMES,
    TITLE_NAMES,
    Grid,
    Patterns,
    all_values,
    column,
    is_number_or_date,
    is_prose,
    is_value,
    mostly,
    name_key,
    name_rank,
    repeats,
    word_count,
)
from jaxparse.io.files.labels import is_label, is_missing, is_polarity_word
from jaxparse.io.files.options import FileOptions
from jaxparse.text.messages import listed, quoted, warn

# An id, a file's name or an address, such as R2X9, thumbs_up or https://example.com/1.
_CODE = re.compile(r"(?=.*[\d_/@])\w[!-~]*", re.ASCII)
_TRUTHS = {"true", "false", "yes", "no", "y", "n"}
# Names of this rank in `LABEL_NAMES` and later, such as "class" and "note", often mean something else.
_DOUBTFUL_LABEL_RANK = 2


class _Contents:
    """What the first cells of a column hold. Blank cells are left out."""

    def __init__(self, cells: Sequence[str]) -> None:
        self.cells = cells

    @cached_property
    def words(self) -> list[float]:
        return [word_count(cell) for cell in self.cells]

    @cached_property
    def is_values(self) -> bool:
        """Mostly numbers, dates and labels."""
        return all_values(self.cells)

    @cached_property
    def is_prose(self) -> bool:
        return is_prose(self.cells)

    @cached_property
    def has_sentences(self) -> bool:
        return self.is_prose and sum(self.words) >= 5 * len(self.words)

    @cached_property
    def is_wordless(self) -> bool:
        """Numbers, dates, codes, and yes or no: nothing that could be an opinion."""
        filled = (cell for cell in self.cells if not is_missing(cell))
        return all(is_number_or_date(x) or _CODE.fullmatch(x) or x.lower() in _TRUTHS for x in filled)

    @cached_property
    def is_fixed(self) -> bool:
        """People's names, places, or a form's fixed answers."""
        is_short = max(self.words, default=0) <= 5
        return is_short and (repeats(self.cells) or mostly([cell.istitle() for cell in self.cells]))


def text_column(names: Sequence[str], headers: Grid, body: Grid, wanted: str | None, name: str) -> int:
    """Which column holds the texts. `headers` are the rows that name the columns, if any do.

    A warning names the column whenever another might have been meant.
    """
    if wanted is not None:
        return given_column(names, headers, wanted, "--text-column", name)
    if len(names) == 1:
        return 0
    contents = [_Contents(column(body, index)) for index in range(len(names))]
    ranks = [_rank(headers, index, TEXT_NAMES) for index in range(len(names))]
    named = [index for index, rank in enumerate(ranks) if rank < len(TEXT_NAMES)]
    free = _free_prose(contents)

    def is_misnamed(index: int) -> bool:
        rivals = [contents[other] for other in free if other != index]
        return any(_is_outranked(contents[index], ranks[index], rival) for rival in rivals)

    worded = [index for index, each in enumerate(contents) if each.cells and not each.is_values]
    if credible := [index for index in named if not is_misnamed(index)]:
        found = _by_name(headers, TEXT_NAMES, [index for index in credible if index in worded] or credible)
    else:
        found = _by_name(headers, TEXT_ENDINGS, free) or free or ([] if headers else worded)
    index = _only(found, names, "texts", "--text-column", name)

    titles = _by_name(headers, TITLE_NAMES, worded)
    others = [names[each] for each in sorted({*free, *titles, *named} - {index}) if each in worded]
    others = [each for each in others if not contents[names.index(each)].is_wordless]
    reading = f"{name}: reading texts from column {quoted(names[index])}"
    if contents[index].cells and all(map(is_number_or_date, contents[index].cells)):
        warn(f"{reading}, which begins with nothing but numbers; --text-column names another")
    elif others and (credible or len(free) > 1):
        warn(
            f"{reading}, and not {listed(others, 4)}; "
            "--text-column names another, and can be given more than once to read several as one text"
        )
    elif (not credible and (headers or len(worded) > 1 or len(names) > 2)) or (credible and len(named) > 1):
        warn(f"{reading}; --text-column names another")
    return index


def label_column(
    names: Sequence[str], headers: Grid, body: Grid, texts: Collection[int], options: FileOptions, name: str
) -> int:
    """Which column holds the labels, given that the columns `texts` hold the texts."""
    if options.label_column is not None:
        index = given_column(names, headers, options.label_column, "--label-column", name)
        if index in texts:
            raise InputError(f"{name}: --label-column and --text-column are both {quoted(names[index])}")
        return index
    others = [index for index in range(len(names)) if index not in texts]
    if not others:
        raise InputError(
            f"{name} has texts but no labels. It needs a column of each; "
            "if it has them, name what separates them with --delimiter"
        )
    columns = {index: cells for index in others if (cells := column(body, index))}
    mapped = {str(label).strip().casefold() for label in options.labels or ()}

    def holds_labels(index: int) -> bool:
        cells = [cell for cell in columns[index] if not is_missing(cell)]
        return mostly([is_label(cell) or cell.casefold() in mapped for cell in cells])

    def is_credible(index: int) -> bool:
        if _rank(headers, index, LABEL_NAMES) < _DOUBTFUL_LABEL_RANK:
            return not _Contents(columns[index]).has_sentences or repeats(columns[index])
        return holds_labels(index)

    named = [index for index in columns if _rank(headers, index, LABEL_NAMES) < len(LABEL_NAMES)]
    found = _by_name(headers, LABEL_NAMES, list(filter(is_credible, named)))
    # Numbers or yes and no under another name may be anything, such as whether a buyer is verified.
    found = found or [index for index, cells in columns.items() if mostly([*map(is_polarity_word, cells)])]
    found = found or _by_name(headers, LABEL_NAMES, others)
    if not found and not headers:
        found = list(filter(holds_labels, columns))
    if not found and len(columns) == 1 and (options.labels or repeats(*columns.values())):
        found = list(columns)
    return _only(found, names, "labels", "--label-column", name)


def given_column(names: Sequence[str], headers: Grid, wanted: str, flag: str, name: str) -> int:
    """The column that a flag names: exactly, by its number from 1, or whatever its case and punctuation."""
    if wanted in names:
        return names.index(wanted)
    if wanted.isdecimal() and 1 <= int(wanted[:20]) <= len(names):
        return int(wanted) - 1
    for row in (names, *headers):
        found = [index for index, each in enumerate(row[: len(names)]) if name_key(each) == name_key(wanted)]
        if len(found) == 1:
            return found[0]
    raise InputError(
        f"{name} has no column {quoted(wanted)}; {flag} takes one of {listed(names, 40)}, or its number"
    )


def _free_prose(contents: Sequence[_Contents]) -> list[int]:
    """The columns of prose, without those of names and fixed answers unless there are no others."""
    prose = [index for index, each in enumerate(contents) if each.is_prose]
    least_words = 4 if any(contents[index].has_sentences for index in prose) else 0
    free = [at for at in prose if not contents[at].is_fixed and max(contents[at].words) >= least_words]
    return free or prose


def _is_outranked(named: _Contents, rank: int, rival: _Contents) -> bool:
    """Whether a column with a text's name, of that rank in `TEXT_NAMES`, gives way to one of prose."""
    if not named.cells:
        return rival.has_sentences
    if named.is_wordless:
        return True
    # A column that is called just "text" is believed if it has any words.
    if rank == 0 or rival.is_fixed:
        return False
    if all(is_value(cell) or is_missing(cell) for cell in named.cells):
        return True
    is_tags = max(named.words) <= 1 or (max(named.words) <= 5 and repeats(named.cells))
    return is_tags and rival.has_sentences and len(set(rival.cells)) >= len(set(named.cells))


def _only(found: Sequence[int], names: Sequence[str], what: str, flag: str, name: str) -> int:
    if len(found) == 1:
        return found[0]
    choices = listed(names[index] for index in found or range(len(names)))
    fault = f"cannot tell which of the columns {choices} holds the {what}"
    raise InputError(f"{name}: {fault}; give its name or number to {flag}")


def _rank(headers: Grid, index: int, patterns: Patterns) -> int:
    return min([len(patterns), *(name_rank(row[index], patterns) for row in headers if index < len(row))])


def _by_name(headers: Grid, patterns: Patterns, among: Sequence[int]) -> list[int]:
    """Those columns whose names match the earliest of the patterns that any matches."""
    ranks = {index: _rank(headers, index, patterns) for index in among}
    best = min(ranks.values(), default=0)
    return [index for index, rank in ranks.items() if rank == best < len(patterns)]

"""What a table's columns are called, and how their cells look."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import filterfalse, islice

from jaxparse.io.files.labels import is_label
from jaxparse.text.patterns import LatePattern

Patterns = Sequence[re.Pattern[str]]

_TEXT_NOUN = "review|sentence|tweet|comment|message|feedback|content|body|phrase|snippet|quote|document"
# German, Spanish, French, Italian, Portuguese and Chinese, a line each.
_OTHER_TEXT_NOUN = (
    "(kunden)?(kommentare?|rezension(en)?|meinung(en)?|bewertung(en|stext)?)|nachricht|inhalt|satz|freitext"
    "|comentarios?|resenas?|opinion(es)?|mensajes?|contenido|frases?|criticas?"
    "|commentaires?|avis(client)?|critiques?|contenu"
    "|comment[oi]|recension[ei]|opinion[ei]|messaggio|contenuto"
    "|resenhas?|opini(ao|oes)|mensage[mn]s?|conteudo|avaliac(ao|oes)"
    "|(用户|客户)?(评论|评价|留言|反馈|評論|評價)(内容|文本|內容)?|内容|內容|正文|句子|评语"
)
# Names without case, accents, spaces or punctuation. An earlier pattern beats a later one.
TEXT_NAMES = (
    re.compile("texts?"),
    re.compile(f"({_TEXT_NOUN}|sentiment|full|raw)s?(text|body|content)|texte|texto|testo|文本"),
    re.compile(f"(customer|user)?({_TEXT_NOUN})s?|{_OTHER_TEXT_NOUN}"),
)
# Such as `verified_reviews`. These only choose among columns of prose.
TEXT_ENDINGS = (re.compile(f".*(text|{_TEXT_NOUN})s?"),)
TITLE_NAMES = (re.compile("(review)?(title|headline|summary|subject)|titel|titulo|titre|titolo|标题"),)
LABEL_NAMES = (
    re.compile("labels?"),
    re.compile(
        "(gold|true|sentiment|class)label|sentiment|polarity"
        "|stimmung|tonalitat|polaritat|sentimiento|polaridade?|polarite|sentimento|polarita"
        "|(情感|情绪)(标签|倾向|极性)?|标签|標籤|极性"
    ),
    re.compile(
        "class|target|verdict|freshness|liked|klasse|classe|clase|etiqueta|etiquette|etichetta|rotulo|类别"
    ),
    re.compile(
        "(review|user|overall)?(stars?|(star)?ratings?|score)|overall"
        "|sterne|bewertung|estrellas|puntuacion|valoracion|calificacion|etoiles|note"
        "|stelle|voto|punteggio|valutazione|estrelas|nota|avaliacao|评分|評分|星级|评价"
    ),
)
Grid = Sequence[Sequence[str]]

_NUMBER_OR_DATE = re.compile(r"[-+$€£#]?\d[\d\s.,:/TZ%+-]*")
_DATE_WORD = LatePattern(
    r"(?i:\b(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?"
    r"|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?|(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?"
    r"|at)\b|(?<![a-z])[ap]\.?m\b|(?<=\d)(?:st|nd|rd|th)\b)|\b(?:[A-Z]{1,3}T|UTC)\b|[年月日时時分秒]"
)
_YEAR_OR_TIME = re.compile(r"\d{4}|\d:\d\d")
_LATIN_ACCENTS = re.compile("(?<=[A-Za-z])[\u0300-\u036f]+")
_UNSPACED = LatePattern("[\u0e00-\u0eff\u3040-\u30ff\u4e00-\u9fff]")


def name_key(name: str) -> str:
    """`name` without case, spaces, punctuation or the accents of Latin letters."""
    if not name.isascii():
        bare = _LATIN_ACCENTS.sub("", unicodedata.normalize("NFKD", name))
        name = unicodedata.normalize("NFC", bare)
    return re.sub(r"[\W_]+", "", name).casefold() or name


def name_rank(name: str, patterns: Patterns) -> int:
    """The index of the first pattern that `name` matches, or their number if it matches none."""
    key = name_key(name)
    return next((rank for rank, pattern in enumerate(patterns) if pattern.fullmatch(key)), len(patterns))


def is_named(name: str, patterns: Patterns) -> bool:
    return name_rank(name, patterns) < len(patterns)


def column_names(header: Sequence[str], width: int) -> list[str]:
    """A distinct name for each column, so that none is lost in a record."""
    names: dict[str, None] = {}
    copies: dict[str, int] = {}
    for index in range(width):
        base = name = (header[index].strip() if index < len(header) else "") or f"column_{index + 1}"
        while name in names:
            copies[base] = copies.get(base, 1) + 1
            name = f"{base}_{copies[base]}"
        names[name] = None
    return list(names)


def column(rows: Grid, index: int) -> list[str]:
    """The cells of a column that are not blank."""
    return [cell for row in rows if index < len(row) and (cell := row[index].strip())]


def is_number_or_date(cell: str) -> bool:
    if len(cell) >= 50:
        return False
    if _YEAR_OR_TIME.search(cell):
        cell = _DATE_WORD.sub("", cell).lstrip(" ,.")
    return bool(_NUMBER_OR_DATE.fullmatch(cell.strip()))


def is_value(cell: str) -> bool:
    return bool(cell.strip()) and (is_number_or_date(cell) or (len(cell) < 40 and is_label(cell)))


def all_values(cells: Sequence[str]) -> bool:
    """Whether `mostly` values. Prose is known as soon as a quarter of its cells have been seen."""
    others = filterfalse(is_value, cells)
    return bool(cells) and next(islice(others, len(cells) // 4, None), None) is None


def is_prose(cells: Sequence[str]) -> bool:
    spaced = sum(" " in cell or (not cell.isascii() and bool(_UNSPACED.search(cell))) for cell in cells)
    return bool(cells) and 2 * spaced >= len(cells) and not all_values(cells)


def word_count(cell: str) -> float:
    """In a script without spaces, a word is about two characters."""
    return max(len(cell.split()), 0 if cell.isascii() else len(_UNSPACED.findall(cell)) / 2)


def repeats(cells: Sequence[str]) -> bool:
    return 2 * len(set(cells)) <= len(cells)


def mostly(truths: Sequence[bool]) -> bool:
    return bool(truths) and sum(truths) >= 0.75 * len(truths)

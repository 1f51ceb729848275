"""Closed classes of tokens. They mark structure; none of them says what is positive or negative."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


SENTENCE_ENDS = _words(". ! ? 。 ؟ ।")
CLOSERS = _words("\" ' ) ] } » 」 』")
CLAUSE_MARKS = SENTENCE_ENDS | _words(", ; : -- - ... ( ) 、 ،")
CONJUNCTIONS = _words("and but yet though although while because however")
NEGATORS = _words("not no never nothing nobody none nowhere neither nor")
ABBREVIATIONS = _words("mr mrs ms dr prof st jr sr vs etc inc ltd co approx")

# Marks that only arrange a sentence. "!", "?" and "..." have a tone, so they are not here.
PUNCTUATION = CLOSERS | _words(". 。 , 、 ; : - -- ( [ { « 「 『 / \\ * _")
STOP_WORDS = _words(
    """a an the this that these those i me my we us our you your he him his she her it its they them their
    who whom whose which what am is are was were be been being 's 're 'm 've 'd 'll do does did has have had
    can will of in on at to for from by with as into about and or there here"""
)

import re

import pytest

from jaxparse.trees.clauses import REACH, Neighbour, clause_around, clause_words


def quoted(marked):
    """The clause around the [phrase]. A {phrase} is of the other side."""
    text = re.sub(r"[][{}]", "", marked)

    def span(pattern):
        found = re.search(pattern, marked)
        start = found and len(re.sub(r"[][{}]", "", marked[: found.start()]))
        return found and (start, start + len(found[0]) - 2)

    opposed = [Neighbour(*other, False)] if (other := span(r"\{.*?\}")) else []
    start, end = clause_around(span(r"\[.*?\]"), (0, len(text)), opposed, text)
    return text[start:end]


@pytest.mark.parametrize(
    ("marked", "clause"),
    [
        ("We came on a Monday in May, and the room was [filthy], so we left.", "the room was filthy"),
        ("The room was large, quiet and [clean].", "The room was large, quiet and clean"),
        ("I ordered it for my son's birthday but it [broke] in a day", "it broke in a day"),
        ("We left after one night because the bed was [awful]", "the bed was awful"),
        ("{Lovely} rooms and [rude] staff at the desk", "rude staff at the desk"),
        ("Stay away The lid [leaks] all over the bag", "The lid leaks all over the bag"),
        ("It cost $1,200 at 7:30 and was a [rip-off]", "It cost $1,200 at 7:30 and was a rip-off"),
        (
            "The lid (the red one, not the blue) [leaks] badly",
            "The lid (the red one, not the blue) leaks badly",
        ),
        ("Why is the app [so slow]? Tell me", "Why is the app so slow?"),
        ("@shop my parcel is [late] again", "my parcel is late again"),
        ("@shop @help Why so [late]", "Why so late"),
        ("@shop is [slow]", "@shop is slow"),
        ("The work (it is [overpaid] at $75) took a day", "it is overpaid at $75"),
        ("Came today - see you soon [:)]", "see you soon :)"),
        ("Wir kamen am Montag an, aber das Zimmer war [schmutzig].", "das Zimmer war schmutzig"),
        ("Llegamos el lunes por la tarde y la cama era [horrible].", "la cama era horrible"),
        ("Nous sommes venus lundi en fin de soirée mais c'était [sale] partout.", "c'était sale partout"),
        ("Siamo arrivati lunedì sera con i bambini ma la camera era [sporca].", "la camera era sporca"),
        ("Chegamos na segunda à noite, mas o quarto estava [sujo].", "o quarto estava sujo"),
        ("O quarto era mais [barato] aqui.", "O quarto era mais barato aqui"),
        ("我们周一到的酒店，但是房间里面[很脏]，第二天就走了。", "房间里面很脏"),
        ("昨天下午收到了 这个电池[不耐用] 明天再去问问", "这个电池不耐用"),
    ],
)
def test_the_clause_has_its_subject_and_little_else(marked, clause):
    assert quoted(marked) == clause


def test_a_sentence_with_no_break_is_cut_between_words():
    clause = quoted("word " * 200 + "[bad]" + " word" * 200)
    assert set(clause.split()) <= {"word", "bad"} and "bad" in clause and len(clause) < 2 * REACH


def test_the_listed_words_are_those_that_both_engines_can_look_up():
    assert all(re.fullmatch("[a-z&ß-ÿ]+|[\u3400-\u9fff]{1,2}", word) for word in clause_words())

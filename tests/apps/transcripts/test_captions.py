import json
import random

import pytest

from jaxparse.errors import InputError

LINES = [
    "the new lift is not",
    "safe for children.",
    "the garden, though,",
    "is lovely.",
    "no.",
    "over to you.",
]


def srt(*cues):
    """Each cue is a start, an end and a text."""
    return "".join(
        f"{number}\n00:00:{start:06.3f} --> 00:00:{end:06.3f}\n{text}\n\n"
        for number, (start, end, text) in enumerate(cues, 1)
    )


def in_a_row(texts):
    return srt(*((at / 2, at / 2 + 0.5, text) for at, text in enumerate(texts)))


def highlighted(line, tag):
    words = line.split()
    return [" ".join([*words[:at], tag.format(word), *words[at + 1 :]]) for at, word in enumerate(words)]


ROLLING = {
    "two lines": lambda lines: ["\n".join(lines[max(at - 1, 0) : at + 1]) for at in range(len(lines))],
    "three lines": lambda lines: ["\n".join(lines[max(at - 2, 0) : at + 1]) for at in range(len(lines))],
    "with pauses": lambda lines: [
        cue
        for at, line in enumerate(lines)
        for cue in (f"{lines[at - 1] if at else ' '}\n{line}", f"{line}\n ")
    ],
    "growing": lambda lines: [" ".join(x.split()[: at + 1]) for x in lines for at in range(len(x.split()))],
    "underlined": lambda lines: [cue for line in lines for cue in (*highlighted(line, "<u>{}</u>"), line)],
    "coloured": lambda lines: [
        x for line in lines for x in highlighted(line, '<font color="#0f0">{}</font>')
    ],
}


@pytest.mark.parametrize("kind", ROLLING)
@pytest.mark.parametrize("label", ["", "[SPEAKER_00]: "])
def test_words_that_stay_on_the_screen_are_read_once(read, kind, label):
    for seed in range(5):
        lines = random.Random(seed).sample(LINES, len(LINES))
        turns = read("a.srt", in_a_row(label + cue for cue in ROLLING[kind](lines)))
        assert " ".join(text for *_, text in turns) == " ".join(lines)


@pytest.mark.parametrize(
    "texts",
    [
        ["No.", "No.", "No."],
        ["It broke.", "No.", "No. It never worked.", "I see."],
        ["<u>No.</u>", "<u>No.</u>"],
    ],
)
def test_what_a_person_repeats_is_kept(read, texts):
    assert len(read("a.srt", in_a_row(texts))) == len(texts)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("It was not\n\ngood.", "It was not good."),
        ("It went from good --> bad.", "It went from good --> bad."),
        ("The slot was\n10:30 --> 11:00", "The slot was 10:30 --> 11:00"),
        ("It cost\n\n300\ndollars.", "It cost 300 dollars."),
        ("<ruby>好<rp>(</rp><rt>hǎo</rt><rp>)</rp></ruby>吃。", "好吃。"),
        ("<ruby>good<rt>gud</ruby> food.", "good food."),
        ("not<br>good, 2 < 3 &amp; so on.", "not good, 2 < 3 & so on."),
    ],
)
def test_a_cues_text(read, text, expected):
    assert [turn[3] for turn in read("a.srt", srt((1, 2, text), (9, 10, "Bye.")))] == [expected, "Bye."]


def test_a_cue_that_lost_its_times_is_refused(read):
    with pytest.raises(InputError, match="line 5: the cue"):
        read("a.srt", srt((1, 2, "Good.")) + "2\nBad.\n")


@pytest.mark.parametrize(
    "between",
    [
        [(2, 2.4, "Mhm.")],
        [(3.1, 3.4, "Okay.")],
        [(1.5, 2, "Uh-huh."), (2.5, 2.9, "Right, I see.")],
        [(2, 4, "Sorry to hear it.")],
    ],
)
def test_a_listener_does_not_cut_a_sentence(read, between):
    cues = [(start, end, f"<v Bo>{text}") for start, end, text in between]
    turns = read("a.vtt", srt((1, 3, "<v Ann>The bed was not"), *cues, (3.5, 5, "<v Ann>clean at all.")))
    assert turns[0] == ("Ann", 1, 5, "The bed was not clean at all.")
    assert [(who, text) for who, _, _, text in turns[1:]] == [("Bo", text) for *_, text in between]


@pytest.mark.parametrize(
    "cut", ["not\nBo: Mm-hmm.\nAnn: clean", "not--\nBo: Yeah.\nAnn: --clean", "not...\nBo: Mhm\nAnn: clean"]
)
def test_nor_does_one_in_plain_text(read, cut):
    assert read("a.txt", f"Ann: The bed was {cut} at all.")[0][3] == "The bed was not clean at all."


def test_an_answer_takes_the_floor(read):
    cues = [(1, 2, "<v Ann>did you like it"), (2.2, 2.5, "<v Bo>no"), (2.8, 4, "<v Ann>that is a shame")]
    assert len(read("a.vtt", srt(*cues))) == 3


def segment(start, end, text, silence=0.02, likelihood=-0.3, compression=1.2):
    measures = {"no_speech_prob": silence, "avg_logprob": likelihood, "compression_ratio": compression}
    return {"start": start, "end": end, "text": text, **measures}


@pytest.mark.parametrize("wrap", [lambda x: {"segments": x}, list])
def test_what_whisper_made_up_is_set_aside(read, caplog, wrap):
    segments = [
        segment(0, 3, "It leaks."),
        segment(3, 5, "Quietly said.", silence=0.8),
        segment(30, 33, "Thanks for watching!", 0.9, -1.3),
        *(segment(60 + at, 61 + at, "Great.", compression=3.0) for at in range(3)),
    ]
    turns = read("a.json", json.dumps(wrap(segments)))
    assert [turn[3] for turn in turns] == ["It leaks.", "Quietly said.", "Great."]
    assert "3 segments set aside" in caplog.text and "'Thanks for watching!' at 0:00:30" in caplog.text


def test_so_is_a_phrase_drawn_out_again_and_again_in_captions(read, caplog):
    cues = [(0, 2, "It leaks."), *((at, at + 15, "Thank you.") for at in (5, 20, 35))]
    assert [turn[3] for turn in read("a.srt", srt(*cues))] == ["It leaks."] and "set aside" in caplog.text

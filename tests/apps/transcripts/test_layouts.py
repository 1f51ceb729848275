"""One conversation reads back the same in every layout, whatever its speakers call themselves."""

import csv
import html
import io
import json
import random

import pytest

from jaxparse.errors import InputError

NAMES = [
    "Bo",
    "Ann Lee",
    "agent_7",
    "SPEAKER_00",
    "Lee, Ann (she/her)",
    "Dr. Maya Rao, Head of Customer Care",
    "Board Room 2 - Third Floor West Wing",
    "Jo | Acme",
    "@kim",
    "kim@example.com",
    "🌻 Flo 🌻",
    'Robert "Bob" Hart',
    "Rene\u0301e Dubois",
    "अनिल शर्मा",
    "王小明",
    "محمد علي",
    "Ann\u00a0Marie Ek",
    "+44 7*** ***123",
    "Pieter van der Berg",
    "Jo's iPhone",
    "Ed [Sales]",
    "R&D <lab>",
    "Sam Hill Jr.",
    "Head of Sales",
]
SENTENCES = [
    "The parcel came on Tuesday.",
    "It was not very good.",
    "Thank you.",
    "Could you call at 10:30?",
    "First: the lid does not close.",
    "The trouble is this: nobody answers.",
    "Note: it was a gift.",
    "I said: send another one.",
    "The score was 3:1 at the end.",
    "It went from bad --> worse.",
    "[laughs] That is fine.",
    "Well - it works now.",
]


def clock(time, fraction=""):
    return f"{time // 3600:02}:{time // 60 % 60:02}:{time % 60:02}{fraction}"


def span(time, mark="."):
    return f"{clock(time, mark + '000')} --> {clock(time + 4, mark + '000')}"


def short(time):
    return f"{time // 60}:{time % 60:02}"


def table(turns):
    out = io.StringIO()
    csv.writer(out).writerows([("speaker", "start", "text"), *((x, t, " ".join(s)) for x, t, s in turns)])
    return out.getvalue()


def each(form, opening=""):
    """`form` takes a turn's number, speaker, time and sentences, each of which is on a line of its own."""
    return lambda turns: (
        opening
        + "".join(
            form(number, who, time, "\n".join(said)) for number, (who, time, said) in enumerate(turns, 1)
        )
    )


UNTIMED = {
    "colon.txt": each(lambda n, who, t, said: f"{who}: {said}\n"),
    "bold.md": each(lambda n, who, t, said: f"**{who}:** {said}\n\n"),
    "own line.txt": each(lambda n, who, t, said: f"{who}:\n{said}\n\n"),
    "brackets.txt": each(lambda n, who, t, said: f"[{who}] {said}\n"),
    "marks.txt": each(lambda n, who, t, said: f">> {who}: {said}\n"),
    "lone.txt": each(lambda n, who, t, said: f"{who}\n{said}\n\n"),
}
TIMED = {
    "voices.vtt": each(
        lambda n, who, t, said: f"{span(t)}\n<v\t{html.escape(who)}>{said}</v>\n\n", "WEBVTT\n\n"
    ),
    "zoom.vtt": each(lambda n, who, t, said: f"{n}\n{span(t)}\n{html.escape(who)}: {said}\n\n", "WEBVTT\n\n"),
    "teams.txt": each(lambda n, who, t, said: f"{span(t)}\n{html.escape(who)}\n{said}\n"),
    "whisperx.srt": each(lambda n, who, t, said: f"{n}\n{span(t, ',')}\n[{html.escape(who)}]: {said}\n\n"),
    "a.sbv": each(lambda n, who, t, said: f"{span(t).replace(' --> ', ',')}\n{html.escape(who)}: {said}\n\n"),
    "before.txt": each(lambda n, who, t, said: f"[{clock(t)}] {who}: {said}\n"),
    "bare.txt": each(lambda n, who, t, said: f"{short(t)} {who}: {said}\n"),
    "after.txt": each(lambda n, who, t, said: f"{who} ({short(t)}): {said}\n"),
    "rev.txt": each(lambda n, who, t, said: f"{who}: ({short(t)})\n{said}\n\n"),
    "otter.txt": each(lambda n, who, t, said: f"{who}  {short(t)}\n{said}\n\n"),
    "saved captions.txt": each(lambda n, who, t, said: f"[{who}] {clock(t)}\n{said}\n\n"),
    "name, time.txt": each(lambda n, who, t, said: f"{who}\n{clock(t)}\n{said}\n"),
    "time, name.txt": each(lambda n, who, t, said: f"{clock(t)}\n{who}\n{said}\n"),
    "time and name.txt": each(lambda n, who, t, said: f"{clock(t)} {who}\n{said}\n\n"),
    "chat.txt": each(lambda n, who, t, said: f"{clock(t)} From {who} to Everyone:\n\t{said}\n"),
    "iphone.txt": each(lambda n, who, t, said: f"\u200e[25/12/2024, {clock(t + 32_400)}] {who}: {said}\n"),
    "android.txt": each(lambda n, who, t, said: f"12/25/24, 9:{clock(t)[3:]}\u202fPM - {who}: {said}\n"),
    "a.csv": table,
    "a.json": lambda turns: json.dumps(
        {"segments": [{"speaker": who, "start": t, "text": " ".join(said)} for who, t, said in turns]}
    ),
}


def conversation(seed):
    """Three speakers come back several times, and a fourth speaks once."""
    draw = random.Random(seed)
    *regulars, guest = draw.sample(NAMES, 4)
    order = [*regulars * 3, *draw.choices(regulars, k=draw.randrange(4)), guest]
    draw.shuffle(order)
    return [(who, 20 * at, draw.sample(SENTENCES, draw.randint(1, 3))) for at, who in enumerate(order)]


@pytest.mark.parametrize("layout", UNTIMED | TIMED)
def test_a_conversation_reads_back_the_same(read, layout):
    for seed in range(12):
        turns = conversation(seed)
        found = read(layout, (UNTIMED | TIMED)[layout](turns))
        expected = [(who, time if layout in TIMED else None, " ".join(said)) for who, time, said in turns]
        assert [(who, start, text) for who, start, _, text in found] == expected, seed


def cues(*texts, gap=1):
    return "".join(f"{n + 1}\n{span(n * (4 + gap), ',')}\n{text}\n\n" for n, text in enumerate(texts))


def said(turns):
    return [(who, text) for who, _, _, text in turns]


@pytest.mark.parametrize(
    "opening", ["First", "Step 2", "Verdict", "Weirdly", "Here's the thing", "My main worry"]
)
def test_an_opening_of_speech_names_nobody(read, opening):
    found = read(
        "a.srt", cues("Ann: I have a problem.", f"{opening}: the lid leaks.", "Bo: Sorry.", "Ann: Well.")
    )
    assert said(found)[1] == ("Ann", f"{opening}: the lid leaks.")


def test_a_colon_in_captions_with_no_speakers_names_nobody(read):
    texts = [
        "We saw a film.",
        "Alien: Covenant was dull.",
        "We left early.",
        "[Music] It rained.",
        "We walked.",
    ]
    assert said(read("a.srt", cues(*texts))) == [(None, text) for text in texts]


def test_a_close_decision_is_named_by_its_line(read, caplog):
    read("a.txt", "Ann: Hello.\nBo: Hi.\nAnn: Well.\nWeirdly: it works.\nBo: Good.\n")
    assert "line 4: 'Weirdly' is read as speech" in caplog.text


@pytest.mark.parametrize("nameless", ["<v >It is awful.", "<v>It is awful.", ">> It is awful."])
def test_a_change_to_nobody_is_its_own_turn(read, caplog, nameless):
    found = read("a.vtt", cues("<v Ann>It is good.", nameless, "<v Ann>Oh."))
    assert said(found) == [("Ann", "It is good."), (None, "It is awful."), ("Ann", "Oh.")]
    assert "line 7: no speaker is named" in caplog.text


def test_a_cue_with_no_name_among_cues_that_all_have_one(read, caplog):
    found = read("a.vtt", cues(*(f"Ann: It is {number}." for number in range(12)), "It is awful."))
    assert said(found)[-1] == (None, "It is awful.") and "line 51" in caplog.text


def test_two_speakers_in_one_subtitle(read):
    assert said(read("a.srt", cues("- Was it good?\n- It was awful."))) == [
        (None, "Was it good?"),
        (None, "It was awful."),
    ]


def test_one_name_however_its_accents_are_stored(read):
    assert len({who for who, *_ in read("a.txt", "Zoé Roy: Hi.\nZoe\u0301\u00a0Roy: Bye.")}) == 1


def test_times_alone_between_lines(read):
    found = read("a.txt", "0:01\nso i have this kettle\n0:04\nand it leaks\n0:09\nso that is bad\n")
    assert found == [
        (None, 1, None, "so i have this kettle"),
        (None, 4, None, "and it leaks"),
        (None, 9, None, "so that is bad"),
    ]


def test_a_name_is_left_out_while_one_speaker_goes_on(read):
    text = "AL\nAnn Lee\n0:01\nHello.\n0:04\nOkay\n0:06\nWell.\n"
    text += "Bo\n0:09\nYes.\nAnn Lee\n0:12\nGood.\nBo\n0:15\nNo."
    assert said(read("a.txt", text))[:4] == [
        ("Ann Lee", "Hello."),
        ("Ann Lee", "Okay"),
        ("Ann Lee", "Well."),
        ("Bo", "Yes."),
    ]


@pytest.mark.parametrize(
    ("stamps", "minutes"),
    [
        (["11:59 AM", "12:30 PM", "1:05 PM"], [0, 31, 66]),
        (["11:50 p.m.", "12:10 a.m.", "1:00 a.m."], [0, 20, 70]),
        (["31.12.2024 23:59", "01.01.2025 00:01", "01.01.2025 01:00"], [0, 2, 61]),
        (["2024-03-01 09:00:00", "2024-03-01T09:30:00", "2024-03-02 09:00:00"], [0, 30, 1440]),
        (["23:59:00", "00:01:00", "00:02:00"], [1439, 1441, 1442]),
    ],
)
def test_times_of_day(read, stamps, minutes):
    found = read("a.txt", "".join(f"[{stamp}] Ann: Good.\n" for stamp in stamps))
    assert [start / 60 for _, start, _, _ in found] == minutes


def test_doubtful_times_and_layouts_are_named(read, caplog):
    read("a.txt", "[12:59] Ann: Good.\n[01:05] Bo: Bad.\n")
    assert "read as minutes and seconds" in caplog.text and "line 2: '01:05' is before" in caplog.text
    read("b.txt", "Ann ~ 0:01 ~ Good.\nBo ~ 0:05 ~ Bad.\n")
    assert "line 1: the layout of 'Ann ~ 0:01 ~ Good.' is not known" in caplog.text
    with pytest.raises(InputError, match="holds captions in XML"):
        read("c.txt", '<?xml version="1.0"?>\n<tt><p begin="1s">Good.</p></tt>')


def test_one_speaker_and_many_lines_are_joined_once(read):
    with pytest.raises(InputError, match="turn 1"):
        read("a.txt", "Ann: Hello.\n" + f"{'and it goes on ' * 20}\n" * 4000)

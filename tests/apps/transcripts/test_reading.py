import json

import pytest

from jaxparse.errors import InputError

CUES = [("Ann Lee", 1.5, 3, "It was not"), ("Ann Lee", 3, 4, "very good."), ("Bo", 64, 65, "Sorry & bye.")]
TIMED = [("Ann Lee", 1.5, 4, "It was not very good."), ("Bo", 64, 65, "Sorry & bye.")]
STARTED = [("Ann Lee", 1, None, "It was not very good."), ("Bo", 64, None, "Sorry & bye.")]
UNTIMED = [(who, None, None, text) for who, _, _, text in TIMED]
NAMELESS = [(None, *turn[1:]) for turn in TIMED]
SRT = (
    "1\n00:00:01,500 --> 00:00:03,000\nAnn Lee: It was\n<i>not</i>\n\n"
    "2\n00:00:03,000 --> 00:00:04,000\n{\\an8}very good.\n\n"
    "3\n00:01:04,000 --> 00:01:05,000\n[Bo]: Sorry & bye.\n"
)
VTT = (
    "WEBVTT\nKind: captions\n\nNOTE a remark\n\nid-1\n00:01.500 --> 00:03.000 align:start\n"
    "<v Ann Lee>It was\nnot</v>\n\n00:03.000 --> 00:04.000\n<v.loud Ann Lee>very good.\n\n"
    "01:04.000 --> 01:05.000\n<v Bo>Sorry &amp; bye."
)
SEGMENTS = [dict(zip(("speaker", "start", "end", "text"), cue, strict=True)) for cue in CUES]
FILES = {
    "a.vtt": (VTT, TIMED),
    "vtt.txt": (VTT, TIMED),
    "a.srt": (SRT, TIMED),
    "spaces.srt": (SRT.replace("\n\n", "\n \n"), TIMED),
    "tight.srt": (SRT.replace("\n\n", "\n"), TIMED),
    "whisper.json": (json.dumps({"text": "All of it.", "segments": SEGMENTS}), TIMED),
    "list.json": (json.dumps(SEGMENTS), TIMED),
    "chunks.json": (json.dumps({"chunks": [{"timestamp": x[1:3], "text": x[3]} for x in CUES]}), NAMELESS),
    "whisper.tsv": (
        "start\tend\ttext\n" + "".join(f"{a * 1000:.0f}\t{b}000\t{x}\n" for _, a, b, x in CUES),
        NAMELESS,
    ),
    "a.csv": ("Speaker,Start time,Text\nAnn Lee,0:01,It was not very good.\nBo,1:04,Sorry & bye.\n", STARTED),
    "lines.txt": ("Ann Lee: It was not\nvery good.\n\nBo: Sorry & bye.", UNTIMED),
    "bold.md": ("**Ann Lee:** It was not very good.\n**Bo:**\nSorry & bye.", UNTIMED),
    "before.txt": ("[00:00:01] Ann Lee: It was not very good.\n[00:01:04] Bo: Sorry & bye.", STARTED),
    "after.txt": ("Ann Lee (00:01): It was not very good.\nBo (01:04): Sorry & bye.", STARTED),
    "above.txt": ("Ann Lee  0:01\nIt was not very good.\n\nBo  1:04\nSorry & bye.", STARTED),
}


@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_the_same_turns_however_it_is_saved(read, name):
    text, turns = FILES[name]
    assert read(name, text) == turns
    assert read(name, text.replace("\n", "\r\n"), "utf-16") == turns
    assert read(name, text, "utf-8-sig") == turns


def test_a_colon_or_a_time_inside_speech_names_nobody(read):
    text = "agent: Hi.\ncaller: I rang at\n10:30 and\nthe trouble is this: it broke.\nagent: Oh.\ncaller: No"
    assert read("a.txt", text)[1] == (
        "caller",
        None,
        None,
        "I rang at 10:30 and the trouble is this: it broke.",
    )


def test_lines_with_no_speakers_are_each_a_turn(read):
    assert read("a.txt", "good\n\nbad\n") == [(None, None, None, "good"), (None, None, None, "bad")]


def test_a_pause_ends_a_turn_and_a_long_turn_ends_at_a_clause(read):
    texts = ["we waited for the parcel and it was not", "delivered on time"] * 30
    cues = [{"start": at, "end": at + 1, "text": text} for at, text in enumerate(texts)]
    turns = read("a.json", json.dumps({"segments": [*cues, {"start": 70, "end": 71, "text": "hello"}]}))
    assert len(turns) > 5 and all(turn[3].endswith("on time") for turn in turns[:-1])
    assert " ".join(turn[3] for turn in turns) == " ".join([*texts, "hello"])


def test_rolling_captions_are_read_once(read):
    text = (
        "WEBVTT\n\n00:00.000 --> 00:01.000\n \nit<00:00:00.500><c> was</c>\n\n"
        "00:01.000 --> 00:01.010\nit was\n \n\n"
        "00:01.010 --> 00:02.000\nit was\nvery<00:00:01.500><c> good</c>\n"
    )
    assert read("a.vtt", text) == [(None, 0, 2, "it was very good")]


@pytest.mark.parametrize(
    "fault",
    ["00:00:03,000 -> 00:00:04,000", "00:00:xx,000 --> 00:00:04,000", "00:00:05,000 --> 00:00:04,000"],
)
def test_a_malformed_cue_is_named_by_its_line(read, fault):
    with pytest.raises(InputError, match=r"a\.srt, line 6: the cue"):
        read("a.srt", SRT.replace("00:00:03,000 --> 00:00:04,000", fault))


def test_other_faults_name_their_place(read):
    with pytest.raises(InputError, match=r"a\.vtt has no speech"):
        read("a.vtt", "WEBVTT\n")
    with pytest.raises(InputError, match="row 3: 'soon' under 'start' is not a time"):
        read("a.csv", "speaker,start,text\nAnn,1,Good.\nBo,soon,Bad.\n")
    with pytest.raises(InputError, match="no column 'voice'; it has 'side'"):
        read("a.csv", "side,text\nAnn,Good.\n", speaker_column="voice")


def test_people_name_themselves_freely(read):
    names = ["Ann Lee (she/her)", "Bo | Acme", "Jo's iPhone", "+1 555 010 2030", "Ed [Sales]", "Cy – Acme"]
    cues = [f"00:0{at}.000 --> 00:0{at}.500\n{name}: Good.\n\n" for at, name in enumerate(names)]
    assert [turn[0] for turn in read("a.vtt", "".join(cues))] == names
    assert [turn[0] for turn in read("a.txt", "".join(f"{name}: Good.\n" for name in names))] == names


def test_a_cues_first_line_is_a_speaker_only_if_such_lines_recur(read):
    def speakers(*lines):
        cues = [f"0:0:{at}.0 --> 0:0:{at}.5\n{line}\nwas good.\n" for at, line in enumerate(lines)]
        return [turn[0] for turn in read("a.txt", "\n".join(cues))]

    assert speakers("Lee, Ann", "Bo", "Lee, Ann", "Bo") == ["Lee, Ann", "Bo", "Lee, Ann", "Bo"]
    assert speakers("It", "The film", "It", "Rome") == [None] * 4


def test_a_row_that_names_the_speaker_column_is_a_header(read):
    assert read("a.csv", "speaker,utterance\nAnn Lee,It was not very good.\nBo,Sorry & bye.\n") == UNTIMED


@pytest.mark.parametrize(
    ("first", "second"),
    [("11:59 AM", "12:01 PM"), ("3/1/2024 23:59", "3/2/2024 0:01"), ("1/3/2024 23:59", "2/3/2024 0:01")],
)
def test_times_as_a_spreadsheet_saves_them(read, first, second):
    turns = read("a.csv", f"speaker,time,text\nAnn,{first},Good.\nBo,{second},Bad.\nCy,NA,Fine.\n")
    assert [turn[1] for turn in turns] == [0, 120, None]

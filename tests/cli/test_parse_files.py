import argparse
import io
import json
import subprocess
import sys
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest
from toy import verdict

from jaxparse.cli import parse
from jaxparse.errors import InputError
from jaxparse.text.vocabulary import Vocabulary
from jaxparse.trees.columns import columns_of


@pytest.fixture
def model(monkeypatch, tmp_path):
    """Stands in for the parser, and records how it was loaded and called."""
    seen = SimpleNamespace(loads=[], chunks=[])

    stored = SimpleNamespace(
        stars={}, network={}, grammar=SimpleNamespace(vocabulary=Vocabulary(["a", "good", "not"]))
    )

    def parse_texts(texts, top_k):
        seen.chunks.append(len(texts))
        return [verdict(text, top_k) for text in texts]

    def load(path, **options):
        seen.loads.append((path, options))
        return SimpleNamespace(
            engine="jax",
            model=stored,
            parse=parse_texts,
            json_lines=json_lines,
            columns=columns,
            more_columns=lambda texts: {},
        )

    def columns(texts, *names):
        return columns_of(parse_texts(texts, 1), names)

    def json_lines(texts, fields):
        for more, found in zip(fields, parse_texts(texts, 1), strict=True):
            yield json.dumps(more | found.to_dict()).encode() + b"\n"

    monkeypatch.setattr("jaxparse.load", load, raising=False)
    monkeypatch.chdir(tmp_path)
    Path("in.csv").write_text("id,Review,label\n1,a good café,pos\n\n3,not good,neg\n", encoding="utf-8")
    return seen


def run(*arguments):
    parser = argparse.ArgumentParser(exit_on_error=False)
    parse.add_arguments(parser)
    parse.run(parser.parse_args(arguments))


def pipe(monkeypatch, content, terminal=False):
    stream = type("Input", (io.TextIOWrapper,), {"isatty": lambda _: terminal})(io.BytesIO(content))
    monkeypatch.setattr("sys.stdin", stream)


def test_texts_are_drawn_plainly_when_piped(model, capsys):
    run("good", "")
    assert (
        capsys.readouterr().out
        == 'positive 0.82  good\nPositive: because of "good".\n└─ good  positive 0.82\n\n'
        "neutral  0.50  (blank)\nNeutral: there is no text.\n"
    )


def test_one_record_for_each_row_with_its_columns(model, capsys):
    run("--input", "in.csv", "--format", "jsonl")
    records = map(json.loads, capsys.readouterr().out.splitlines())
    assert [(r["id"], r["input_label"], r["text"], r["label"]) for r in records] == [
        ("1", "pos", "a good café", "positive"),
        ("", "", "", "neutral"),
        ("3", "neg", "not good", "negative"),
    ]


@pytest.mark.parametrize(
    ("name", "start"),
    [
        (
            "out.csv",
            "\ufeffid,input_label,text,label,p_positive,evidence,tree,p_neutral,reason,mixed\r\n"
            "1,pos,a good café,",
        ),
        ("out.jsonl", '{"id": "1"'),
        ("out.xlsx", "PK"),
        ("out.HTML", "<!doctype html>"),
        ("out.txt", "positive 0.82"),
    ],
)
def test_the_suffix_picks_the_format(model, name, start):
    run("--input", "in.csv", "--output", name)
    assert Path(name).read_bytes().startswith(start.encode())


def test_parquet_goes_to_a_file_or_a_pipe_and_can_be_read_again(model, capsysbinary):
    run("--input", "in.csv", "--output", "out.parquet")
    run("--input", "in.csv", "--format", "parquet")
    assert capsysbinary.readouterr().out == Path("out.parquet").read_bytes()
    run("--input", "out.parquet", "--format", "csv")
    assert b"3,neg,negative," in capsysbinary.readouterr().out


def test_options_reach_the_model(model, capsys):
    Path("fix.txt").write_text("sick,positive\n")
    run("good", "--model", "m", "--neutral-band", "0.1", "--overrides", "fix.txt", "--top-k", "2")
    assert model.loads == [
        (
            "m",
            {
                "language": None,
                "neutral_band": 0.1,
                "overrides": {"sick": 0.95},
                "engine": "auto",
                "threads": None,
                "quality": None,
            },
        )
    ]
    assert "runner-up 1" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("content", "chunks"), [(b"a\n" * 8001, [8000, 1]), ((b"a" * 600_000 + b"\n") * 3, [2, 1])], ids=range(2)
)
def test_a_pipe_is_parsed_in_bounded_chunks(model, monkeypatch, content, chunks):
    pipe(monkeypatch, content)
    run("--output", "out.jsonl")
    assert model.chunks == chunks


def test_a_terminal_is_answered_line_by_line(model, monkeypatch):
    pipe(monkeypatch, b"good\ndull\n", terminal=True)
    with pytest.raises(argparse.ArgumentError, match="give a text"):
        run()
    run("--input", "-")
    assert model.chunks == [1, 1]


def test_records_are_utf8_whatever_the_terminal(model, monkeypatch):
    monkeypatch.setattr("sys.stdout", io.TextIOWrapper(io.BytesIO(), "ascii"))
    run("很好", "--format", "jsonl")
    assert json.loads(sys.stdout.buffer.getvalue())["text"] == "很好"


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ("--input absent.csv", InputError, "cannot read absent.csv"),
        ("--input in.csv --output no/out.csv", InputError, "folder does not exist"),
        ("--input in.csv --output ./in.csv", InputError, "same file as --input"),
        ("--input . --output in.csv", InputError, "replace a file in the folder"),
        ("--input in.csv --text-column body", InputError, "'id', 'Review', 'label'"),
        ("good --overrides absent.txt", InputError, "absent.txt"),
        ("good --input in.csv", argparse.ArgumentError, "not both"),
        ("good --text-column body", argparse.ArgumentError, "need --input"),
        ("good --output out.xls", argparse.ArgumentError, "use .xlsx"),
        ("good --output out.xlsx --format csv", argparse.ArgumentError, "Excel cannot open csv"),
        ("good --top-k 0", argparse.ArgumentError, "1 or more"),
        ("good --neutral-band nan", argparse.ArgumentError, "0.5"),
    ],
)
def test_faults_are_found_before_the_model_loads(model, arguments, error, message):
    with pytest.raises(error, match=message):
        run(*arguments.split())
    assert model.loads == []
    assert [path.name for path in Path().iterdir()] == ["in.csv"]


def test_a_late_fault_leaves_the_old_output(model):
    Path("out.csv").write_text("old")
    Path("long.txt").write_text("a\n" * 8500 + "a" * 1_000_001)
    with pytest.raises(InputError, match="row 8501 is longer"):
        run("--input", "long.txt", "--output", "out.csv")
    assert model.chunks == [8000] and Path("out.csv").read_text() == "old"


def test_the_command_imports_nothing_heavy():
    code = "import sys, jaxparse.cli.parse; print({'jax', 'numpy', 'sklearn', 'pyarrow'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_a_file_in_another_language_gets_one_warning(command, tmp_path):
    path = tmp_path / "reviews.txt"
    path.write_text("Die Lieferung kam gestern.\nSchönes Zimmer, freundliches Personal.\n" * 3, "utf-8")
    code, _, messages = command("parse", "--input", path)
    assert code == 0 and messages.count("warning: the model does not know") == 1
    path.write_text("The gnocchi at Xochitl's came yesterday.\n", "utf-8")
    assert command("parse", "--input", path)[2] == ""


@pytest.mark.parametrize("form", ["tree", "csv", "jsonl", "html"])
def test_texts_that_are_not_read_are_counted_apart(command, form):
    texts = ["The room was lovely.", "Комната была очень грязной и шумной.", "", "Das Essen war sehr gut."]
    code, _, messages = command("parse", *texts, "--language", "auto", "--format", form)
    assert code == 0 and messages.count("not read: 1 of 4 texts") == 1


def test_a_title_and_a_body_are_read_as_one_text(command, tmp_path):
    (path := tmp_path / "a.csv").write_text(
        "stars,title,body\n1,Useless,I opened it.\n5,Brilliant,I opened it.\n"
    )
    flags = ("--text-column", "title", "--text-column", "body")
    code, out, messages = command("parse", "--input", path, *flags, "--format", "jsonl")
    assert (code, messages) == (0, "")
    assert [json.loads(line)["label"] for line in out.splitlines()] == ["negative", "positive"]
    assert json.loads(command("eval", "--data", path, *flags, "--json")[1])["accuracy"] == 1


@pytest.mark.parametrize("form", ["csv", "parquet", "xlsx"])
def test_mixed_is_the_last_column(command, tmp_path, form):
    import pandas as pd

    texts = ["The food was wonderful, but the service was terrible.", "The food was wonderful."]
    path, read_excel = tmp_path / f"a.{form}", partial(pd.read_excel, engine="calamine")
    assert command("parse", *texts, "--language", "auto", "--output", path)[0] == 0
    frame = {"csv": pd.read_csv, "parquet": pd.read_parquet, "xlsx": read_excel}[form](path)
    assert list(frame)[-3:] == ["reason", "language", "mixed"] and frame["mixed"].tolist() == [True, False]

import json
import re
import subprocess
import sys

import pytest
from places import REVIEWS, ROOT

import jaxparse
from jaxparse.store.checkpoints import Checkpoints


def test_train_then_every_other_command(command, tmp_path, sample, trained):
    out = tmp_path / "my run"
    code, summary, messages = command("train", "--from", "none", "--data", REVIEWS, "--out", out)
    assert code == 0 and "197 positive and 197 negative" in messages and "development accuracy" in messages
    assert "naive Bayes" in summary and f"jaxparse parse --model '{out}'" in summary
    assert jaxparse.load(out).parse(sample[0]) == trained.parse(sample[0])

    report = json.loads(command("eval", "--data", REVIEWS, "--model", out, "--json")[1])
    right = sum(
        (p > 0.5) == (y == "positive")
        for p, y in zip(trained.predict_proba(sample[0]), sample[1], strict=True)
    )
    assert (report["accuracy"], report["examples"]) == (right / 394, 394)
    assert f"{100 * right / 394:.1f}%" in command("eval", "--data", REVIEWS, "--model", out)[1]

    assert command("export", "--model", out, "--out", tmp_path / "one")[0] == 0
    assert command("parse", "not good", "--model", tmp_path / "one") == command(
        "parse", "--model", out, "not good"
    )
    assert "--overwrite" in command("export", "--out", tmp_path / "one")[2]

    before = (out / "model.npz").read_bytes()
    (out / "notes.txt").write_text("mine")
    assert "finished model" in command("train", "--from", "none", "--data", REVIEWS, "--out", out)[2]
    assert command("train", "--from", "none", "--data", REVIEWS, "--out", out, "--resume")[0] == 0
    assert (out / "model.npz").read_bytes() == before
    assert (
        command("train", "--from", "none", "--data", REVIEWS, "--out", out, "--overwrite", "--set", "seed=1")[
            0
        ]
        == 0
    )
    assert (out / "model.npz").read_bytes() != before and (out / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize("saves", [1, 4])
def test_a_resumed_run_ends_as_an_unbroken_one(command, tmp_path, monkeypatch, sample, trained, saves):
    arguments = (
        "train",
        "--from",
        "none",
        "--data",
        REVIEWS,
        "--out",
        tmp_path,
        "--set",
        "training.checkpoint_steps=4",
    )
    save, saved = Checkpoints.save, []

    def save_and_stop(*arguments, **named):
        saved.append(save(*arguments, **named))
        if len(saved) == saves:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Checkpoints, "save", save_and_stop)
        assert command(*arguments)[:2] == (130, "")
    assert "has not finished" in command("parse", "good", "--model", tmp_path)[2]
    assert "--resume" in command(*arguments)[2]
    assert "other data, settings or seed" in command(*arguments, "--resume", "--set", "seed=1")[2]
    assert "resuming at step" in command(*arguments, "--resume")[2]
    assert jaxparse.load(tmp_path).parse(sample[0]) == trained.parse(sample[0])


def test_rules_and_search(command):
    assert {"negation", "strengthen", "weaken", "contrast"} <= set(command("rules")[1].split())
    found = json.loads(command("rules", "--search", "NOT", "--json")[1])
    assert found["entries"][0]["fragment"] == "not" and all("not" in rule["rule"] for rule in found["rules"])
    [negation] = [rule for rule in found["rules"] if rule["rule"] == "N -> not P"]
    assert (
        negation["effect"]["slots"][0] > 0.5 > negation["effect"]["p_positive"] and negation["support"] > 100
    )
    assert "No dictionary entries" in command("rules", "--search", "zzqx")[1]


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("", 2, "COMMAND"),
        ("train --out x", 2, "give a CONFIG"),
        ("train sst --out x --set beam", 2, "KEY=VALUE"),
        ("train sst --out x --set training.bean=2", 1, "'training.beam'"),
        ("train ssst --out x", 1, "one of .*sst"),
        ("train --data absent.csv --out x", 1, "absent.csv"),
        ("train sst --out x --processes 2", 2, "--coordinator"),
        ("eval mpqa --data-dir nowhere", 1, "mpqa.neg"),
        ("eval sst --data a.csv", 2, "no CONFIG"),
        ("parse good --model absent", 1, "cannot open the model"),
        ("parse good --model .", 1, "no model.npz"),
        ("parse good --top-k 999", 1, "1 to 256"),
        ("export --out . ", 1, "is a folder"),
        ("export --out x --stablehlo --platforms gpu", 2, "cpu, cuda, tpu"),
    ],
)
def test_faults_get_a_message_and_an_exit_code(command, tmp_path, monkeypatch, arguments, code, message):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: tmp_path / "cache")
    found = command(*arguments.split())
    assert found[:2] == (code, "") and re.search(message, found[2])
    assert not (tmp_path / "x").exists()


@pytest.mark.parametrize("script", ["train.py", "eval.py"])
def test_help_needs_no_jax(python, script):
    assert "--data-dir" in python(ROOT / script, "--help")
    code = "import sys, jaxparse.cli.main; print({'jax', 'numpy'} & set(sys.modules))"
    assert python("-c", code) == "set()\n"


def test_a_closed_pipe_ends_quietly(tmp_path):
    (tmp_path / "many.txt").write_text("not very good at all\n" * 250)
    arguments = [
        sys.executable,
        "-m",
        "jaxparse",
        "parse",
        "--input",
        tmp_path / "many.txt",
        "--format",
        "jsonl",
    ]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b'{"text"')
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)

"""The manual's examples. A `console` or `pycon` block is run, and a command in an `sh` block must parse."""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from places import ROOT

from jaxparse.cli import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page, *languages):
    return re.findall(rf"^```({'|'.join(languages)})\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def shell(line):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "PYTHONUTF8": "1"}
    done = subprocess.run(["bash", "-c", line], capture_output=True, encoding="utf-8", env=environment)
    assert done.returncode == 0, done.stderr
    return done.stdout.replace("\ufeff", "")


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
@pytest.mark.parametrize("page", [x for x in PAGES if blocks(x, "console", "pycon")], ids=lambda x: x.stem)
def test_examples_print_what_the_page_shows(page, tmp_path, monkeypatch):
    if 'pip install ".[neural]"' in page.read_text("utf-8") and page.stem != "README":
        pytest.importorskip("flax", reason="needs the neural extra")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, block in blocks(page, "console", "pycon"):
        if language == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
            names = test.globs
            continue
        for line, _, shown in (step.partition("\n") for step in re.split(r"^\$ ", block, flags=re.M)[1:]):
            printed = shell(line)
            assert doctest.OutputChecker().check_output(shown, printed, FLAGS), f"$ {line}\n{printed}"


def test_other_commands_have_real_flags(command, monkeypatch):
    for module, _ in main._COMMANDS.values():
        monkeypatch.setattr(f"jaxparse.cli.{module}.run", lambda args: None)
    text = "".join(block for page in PAGES for _, block in blocks(page, "sh"))
    lines = re.findall(r"(?:^|[|&] )jaxparse (.*)", text, re.M)
    assert len(lines) > 15
    for line in lines:
        assert command(*shlex.split(line, comments=True))[0] == 0, line

"""NOTICE names every file of learned numbers that the package holds."""

import re
from fnmatch import fnmatch

from places import ROOT


def test_every_bundled_model_is_listed():
    patterns = []
    for path in re.findall(r"\b(?:models|apps)/[^\s]+[^\s,]", (ROOT / "NOTICE").read_text("utf-8")):
        before, choices, after = re.fullmatch(r"([^{]*)(?:\{(.*)\})?(.*)", path).groups("")
        patterns += [before + choice + after for choice in choices.split(",")]
    package = ROOT / "jaxparse"
    files = {*package.rglob("*.npz"), *filter(lambda path: path.is_file(), package.glob("models/**/*"))}
    names = [path.relative_to(package).as_posix() for path in files]
    assert len(names) > 10
    assert [name for name in names if not any(fnmatch(name, pattern) for pattern in patterns)] == []

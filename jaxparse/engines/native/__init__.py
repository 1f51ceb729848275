"""The best tree on a CPU, in C++. It needs neither JAX nor a compiler at run time.

Python that is started in a clone imports this source, and not the copy that pip built. The compiled
module `_core` is then taken from that copy, provided that it was built from the same C++.
"""

import sys
from importlib.machinery import PathFinder
from pathlib import Path


def _sources(folder: Path) -> dict[str, bytes]:
    return {file.name: file.read_bytes() for kind in ("h", "cpp") for file in folder.glob(f"src/*.{kind}")}


def _is_built(folder: Path) -> bool:
    return PathFinder.find_spec("_core", [str(folder)]) is not None


def _matching_builds(here: Path) -> list[str]:
    copies = (Path(entry, *__name__.split(".")) for entry in sys.path)
    return [str(copy) for copy in copies if _is_built(copy) and _sources(copy) == _sources(here) != {}]


if not _is_built(Path(__file__).parent):
    __path__ += _matching_builds(Path(__file__).parent)

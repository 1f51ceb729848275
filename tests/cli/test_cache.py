import os
import subprocess
import sys

from jaxparse.cli import cache

COMPILE = """
from jaxparse.cli.runtime import cache_compilations
cache_compilations()
import jax, numpy
print([len(jax.jit(lambda x: x + 1)(numpy.ones(size))) for size in (1, 2, 3)])
"""


def test_damaged_entries_are_written_again_and_others_are_kept(tmp_path):
    def run():
        environment = os.environ | {"JAX_COMPILATION_CACHE_DIR": str(tmp_path)}
        done = subprocess.run(
            [sys.executable, "-c", COMPILE], capture_output=True, text=True, env=environment
        )
        assert done.stdout == "[1, 2, 3]\n" and "Error reading" not in done.stderr

    run()
    cut, empty, whole = tmp_path.glob("*lambda*-cache")
    written = whole.stat().st_mtime_ns
    cut.write_bytes(cut.read_bytes()[:100])
    empty.write_bytes(b"")
    run()
    assert min(cut.stat().st_size, empty.stat().st_size) > 100 and whole.stat().st_mtime_ns == written


def test_the_entries_used_longest_ago_make_room(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "MAX_BYTES", 25)
    for name, (read, written) in {"read": (9, 1), "old": (2, 2), "new": (3, 8)}.items():
        (tmp_path / name).write_bytes(bytes(10))
        os.utime(tmp_path / name, (read, written))
    cache.trim(tmp_path)
    assert sorted(os.listdir(tmp_path)) == ["new", "read"]

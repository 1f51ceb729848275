import os
import signal
import stat
import subprocess
import sys

import pytest

from jaxparse.errors import InputError
from jaxparse.store.atomic import atomic_write


def test_an_interruption_leaves_the_old_file_and_nothing_else(tmp_path):
    (tmp_path / "a").write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_write(tmp_path / "a") as file:
        file.write("new")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_new_file_has_the_usual_permissions(tmp_path):
    (tmp_path / "usual").touch()
    with atomic_write(tmp_path / "a", "wb") as file:
        file.write(b"new")
    assert (tmp_path / "a").stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_links_and_permissions_are_kept(tmp_path):
    (tmp_path / "a").touch(0o600)
    (tmp_path / "link").symlink_to("a")
    with atomic_write(tmp_path / "link") as file:
        file.write("new")
    assert (tmp_path / "link").is_symlink() and (tmp_path / "a").read_text() == "new"
    assert stat.S_IMODE((tmp_path / "a").stat().st_mode) == 0o600


def test_standard_output_is_written_in_place(capfd):
    os.write(1, b"old ")
    with atomic_write("/dev/stdout") as file:
        file.write("new")
    assert capfd.readouterr().out == "old new"


@pytest.mark.parametrize(("name", "message"), [("no/a", "folder does not exist"), ("", "directory")])
def test_a_bad_path_fails_before_the_work(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        atomic_write(tmp_path / name).__enter__()


def write_in_a_process(path, before, during):
    code = f"""import os, resource, signal, sys
from jaxparse.store.atomic import atomic_write
{before}
with atomic_write(sys.argv[1]) as file:
    file.write("new")
    {during}"""
    path.write_text("old")
    done = subprocess.run([sys.executable, "-c", code, path], capture_output=True, text=True)
    return done, [each.read_text() for each in path.parent.iterdir()]


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_removes_the_draft_and_still_ends_the_process(tmp_path, name):
    kill, set_to = (
        f"os.kill(os.getpid(), signal.{name})",
        f"signal.signal(signal.{name}, signal.SIG_{{}})".format,
    )
    done, left = write_in_a_process(tmp_path / "a", set_to("DFL"), kill)
    assert (done.returncode, done.stderr, left) == (-getattr(signal, name), "", ["old"])
    done, left = write_in_a_process(tmp_path / "a", set_to("IGN"), kill)
    assert (done.returncode, left) == (0, ["new"])


def test_a_handler_that_was_set_from_c_is_left_in_place(tmp_path):
    before = "import faulthandler; faulthandler.register(signal.SIGTERM)"
    during = "pass\nos.kill(os.getpid(), signal.SIGTERM)"
    done, left = write_in_a_process(tmp_path / "a", before, during)
    assert (done.returncode, left) == (0, ["new"]) and "most recent call first" in done.stderr


@pytest.mark.parametrize("size", [200, 200_000])
def test_a_failed_write_names_the_file(tmp_path, size):
    limit = "resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)); sys.dont_write_bytecode = True"
    done, left = write_in_a_process(tmp_path / "a", limit, f"file.write('x' * {size})")
    assert done.stderr.endswith(f"cannot write '{tmp_path / 'a'}': File too large; the old file is kept\n")
    assert left == ["old"]

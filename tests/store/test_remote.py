"""URLs, against a file system in memory. No client of a real service is ever made."""

import shutil

import numpy as np
import pytest
from fsspec.implementations.memory import MemoryFileSystem
from places import FIXTURES, REVIEWS

import jaxparse
from jaxparse.errors import InputError
from jaxparse.learn.runs.epochs import Position, run_epochs
from jaxparse.learn.runs.folders import check_folder, run_folder, write_into
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.opening import load_model

MODEL, TEXTS = FIXTURES / "model-2.npz", ["Not very good.", "great"]


class Bucket(MemoryFileSystem):
    """Like the real clients' files, one that is opened for writing is committed however the writing ends."""

    cachable, writes_left, is_interrupted = False, None, False

    @classmethod
    def _strip_protocol(cls, path):
        return super()._strip_protocol(str(path).split("://")[-1])

    def _open(self, path, mode="rb", **options):
        if "w" in mode and self.writes_left is not None:
            self.writes_left -= 1
            if self.writes_left < 0:
                raise PermissionError("Forbidden")
        file = super()._open(path, mode, **options)
        if "w" in mode and self.is_interrupted:
            raise KeyboardInterrupt
        return file

    def pipe_file(self, path, value, **options):
        with self.open(path, "wb") as file:
            file.write(value)


@pytest.fixture(autouse=True)
def bucket(monkeypatch, tmp_path):
    from etils.epath import backend

    files = Bucket()
    files.store, files.pseudo_dirs = {}, [""]
    monkeypatch.setattr(backend.fsspec_backend, "_get_filesystem", lambda name: files)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    return files


def train(out, stop_at=None, resume=False, overwrite=False):
    """Three epochs of one step. Returns the steps that this call took."""
    taken = []

    def learn(folder):
        checkpoints = Checkpoints(folder / "checkpoints")
        position = Position(**(checkpoints.meta() or {}))
        assert not position.step or checkpoints.leaves()["step"] == position.step

        def update(_):
            if position.step == stop_at:
                raise KeyboardInterrupt
            taken.append(position.step)
            return 1.0

        def save():
            checkpoints.save(position.step, {"step": np.int32(position.step)}, vars(position))

        run_epochs(position, lambda _: [0], update, save, 1, epochs=3)
        return load_model(MODEL)

    with run_folder(out) as folder:
        if check_folder(folder, resume, overwrite):
            write_into(folder, learn, overwrite)
    return taken


def test_a_run_in_a_bucket_resumes_and_loads_and_leaves_nothing_here(bucket, tmp_path):
    bucket.pipe("gs://b/run/notes.txt", b"mine")
    with pytest.raises(KeyboardInterrupt):
        train("gs://b/run", stop_at=2)
    with pytest.raises(InputError, match="gs://b/run holds an unfinished run"):
        train("gs://b/run")
    assert train("gs://b/run", resume=True) == [2]
    assert bucket.ls("gs://b/run/checkpoints", detail=False) == ["/b/run/checkpoints/3"]
    assert bucket.cat("gs://b/run/metrics.jsonl").count(b"\n") == 3
    assert jaxparse.load("gs://b/run").parse(TEXTS) == jaxparse.load(MODEL).parse(TEXTS)
    assert train("gs://b/run", overwrite=True) == [0, 1, 2] and not bucket.exists("gs://b/run/replaced.npz")
    assert bucket.cat("gs://b/run/notes.txt") == b"mine" and not list(tmp_path.iterdir())


def test_an_upload_that_is_cut_short_leaves_the_checkpoint_before(bucket):
    with pytest.raises(KeyboardInterrupt):
        train("gs://b/run", stop_at=1)
    bucket.writes_left = 4
    with pytest.raises(InputError, match=r"cannot write gs://b/run: Forbidden. The run so far is kept in"):
        train("gs://b/run", resume=True)
    assert bucket.exists("gs://b/run/checkpoints/2")
    bucket.writes_left = None
    assert train("gs://b/run", resume=True) == [1, 2]
    assert bucket.ls("gs://b/run/checkpoints", detail=False) == ["/b/run/checkpoints/3"]


@pytest.mark.parametrize(
    ("out", "message"),
    [("ftp://b/run", "cannot use the URL"), ("hf://a/b", "--model-card"), ("gs://b", "Forb")],
)
def test_a_place_that_cannot_serve_is_refused_before_training(bucket, tmp_path, out, message):
    bucket.writes_left = 0
    with pytest.raises(InputError, match=message):
        train(out, stop_at=0)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_the_train_command_takes_a_url_and_resumes_only_the_same_settings(command, tmp_path):
    train = ("train", "--from", "none", "--data", REVIEWS, "--out")
    assert "cannot use the URL" in command(*train, "ftp://b/run")[2]
    assert "--model gs://b/run " in command(*train, "gs://b/run")[1]
    assert jaxparse.load("gs://b/run").parse("great").label == "positive"
    assert "gs://b/run holds a finished model, so" in command(*train, "gs://b/run", "--resume")[2]
    code, _, message = command(*train, "gs://b/run", "--resume", "--set", "training.epochs=99")
    assert code == 1 and "--from gs://b/run" in message and not list(tmp_path.iterdir())


def test_save_and_export_take_urls(command, tmp_path):
    parser = jaxparse.load(MODEL)
    parser.save("gs://b/one.npz"), parser.save("gs://b/folder/")
    assert command("export", "--model", "gs://b/one.npz", "--out", "gs://b/two.npz")[0] == 0
    assert "--overwrite" in command("export", "--out", "gs://b/two.npz")[2]
    for url in ("gs://b/two.npz", "gs://b/folder", "gs://b/folder/model.npz"):
        assert jaxparse.load(url).parse(TEXTS) == parser.parse(TEXTS)
    assert "gs://b/absent: it does not exist" in command("parse", "good", "--model", "gs://b/absent")[2]
    assert not list(tmp_path.iterdir())


def test_an_interrupted_upload_leaves_the_old_object_and_no_new_one(bucket):
    bucket.pipe("gs://b/model.npz", b"old")
    bucket.is_interrupted = True
    for url in ("gs://b/model.npz", "gs://b/new.npz"):
        with pytest.raises(KeyboardInterrupt):
            jaxparse.load(MODEL).save(url)
    assert bucket.cat("gs://b", recursive=True, on_error="omit") == {"/b/model.npz": b"old"}
    bucket.is_interrupted = False
    jaxparse.load(MODEL).save("gs://b/model.npz")
    assert bucket.find("gs://b") == ["/b/model.npz"] and jaxparse.load("gs://b/model.npz").parse("great")


@pytest.mark.parametrize("scheme", ["s3", "az"])
def test_a_bucket_is_reached_by_its_own_client_when_tensorflow_is_installed(monkeypatch, scheme):
    monkeypatch.setattr("etils.epath.gpath._is_tf_installed", lambda: True)
    jaxparse.load(MODEL).save(f"{scheme}://b/run/")
    assert jaxparse.load(f"{scheme}://b/run").parse(TEXTS) == jaxparse.load(MODEL).parse(TEXTS)


def test_an_exported_folder_loads_from_the_hubs_cache(command, python, tmp_path):
    hub = pytest.importorskip("huggingface_hub")
    assert command("export", "--model", MODEL, "--out", "folder", "--model-card")[0] == 0
    assert hub.ModelCard.load(tmp_path / "folder" / "README.md").data.pipeline_tag == "text-classification"
    repository, commit = tmp_path / "hub" / "models--owner--name", "a" * 40
    shutil.copytree("folder", repository / "snapshots" / commit)
    shutil.copytree("folder", repository / "snapshots" / commit / "v1.0")
    for reference in ("main", "refs/pr/1", "try/this"):
        (repository / "refs" / reference).parent.mkdir(parents=True, exist_ok=True)
        (repository / "refs" / reference).write_text(commit)
    code = """import sys, jaxparse
for url in sys.argv[1:]:
    try:
        print(jaxparse.load(url).parse("great").p_positive)
    except jaxparse.InputError as error:
        print(error)"""
    ends = [
        "",
        f"@{commit}/model.npz",
        "@refs/pr/1",
        "@refs/pr/1/v1.0/model.npz",
        "@try%2Fthis",
        "/v1.0",
        "/v1.0/",
    ]
    urls = [f"hf://{kind}owner/name{end}" for kind in ("", "models/") for end in ends]
    output = python(
        "-c", code, *urls, "hf://owner/other", HF_HUB_OFFLINE="1", HF_HUB_CACHE=str(tmp_path / "hub")
    )
    *found, refusal = output.splitlines()
    assert found == [str(jaxparse.load(MODEL).parse("great").p_positive)] * len(urls)
    assert "not in the hub's cache" in refusal and "offline" in refusal
    with pytest.raises(InputError, match="write hf://OWNER/NAME"):
        jaxparse.load("hf://name")

import re

import pytest
from places import ROOT

from jaxparse.apps.registry import every_key, load_config
from jaxparse.errors import InputError
from jaxparse.learn.runs.config import CONFIGS, read_value


@pytest.mark.parametrize("path", sorted(CONFIGS.glob("*.toml")), ids=lambda path: path.stem)
def test_a_packaged_config_loads_by_name_and_by_path(path):
    assert load_config(path.stem) == load_config(path) != load_config()


def test_changes_beat_the_file():
    config = load_config("sst-paper", {"training.beam": 4, "rules": {"min_effect": 1}, "seed": 2})
    assert (config.training.beam, config.rules.min_effect, config.seed, config.dictionary.max_length) == (
        4,
        1,
        2,
        7,
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"training.epoch": 2}, "did you mean 'training.epochs'"),
        ({"epochs": 2, "stems": 1}, r"did you mean '\w+\.epochs'"),
        ({"trainig.beam": 2}, "did you mean 'training.beam'"),
        ({"training.beam": 0}, "training.beam must be at least 1"),
        ({"training.beam": 2.5}, "training.beam must be a whole number"),
        ({"training.beam": True}, "training.beam must be a whole number"),
        ({"training.calibrate": 1}, "true or false"),
        ({"training.ranker_rate": float("nan")}, "finite"),
        ({"kind": "best"}, "kind must be one of grammar, .*opinions"),
        ({"opinions.hidden": 0}, "opinions.hidden must be at least 1"),
        ({"rules.method": "best"}, "rules.method must be one of"),
    ],
)
def test_a_bad_setting_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        load_config(None, changes)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_is_read_however_it_was_saved(tmp_path, encoding):
    (tmp_path / "own.toml").write_bytes("# café\r\n[training]\r\nepochs = 9\r\n".encode(encoding))
    assert load_config(tmp_path / "own.toml").training.epochs == 9


@pytest.mark.parametrize(
    ("kind", "sections"),
    [
        ("grammar", "neutral stars adapt"),
        ("distilled", "neutral stars encoder distill"),
        ("neural", "stars encoder spans"),
        ("opinions", "encoder opinions"),
    ],
)
def test_a_model_records_only_the_sections_of_its_kind(kind, sections):
    config = load_config(None, {"kind": kind, "spans.anchor": 2, "opinions.hidden": 3})
    assert set(config.record()) == set(
        f"kind data seed dictionary rules training decoding {sections}".split()
    )
    assert load_config(None, config.record()).record() == config.record()


def test_values_from_the_command_line():
    assert list(map(read_value, ["3", ".5", "1e-3", "true", "False", "paper", "a/b"])) == [
        3,
        0.5,
        0.001,
        True,
        False,
        "paper",
        "a/b",
    ]


def test_the_manual_has_every_setting_and_no_other():
    manual = (ROOT / "docs" / "configuration.md").read_text("utf-8")
    listed = set(re.findall(r"^\| `([\w.]+)` \| `", manual, re.MULTILINE))
    assert listed | {key.replace("english.", "bundled.") for key in listed} == set(every_key())

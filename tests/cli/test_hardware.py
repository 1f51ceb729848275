"""`jaxparse devices`, on virtual devices."""

import json

import numpy as np
import pytest

from jaxparse.cli import device_jobs, devices


@pytest.mark.slow
def test_four_devices_give_the_results_of_one(python, real_data):
    sizes = ("--sentences", 160, "--batch-size", 64, "--sst-sentences", 60)
    output = python(
        "-m", "jaxparse", "devices", "--json", *sizes, JAX_NUM_CPU_DEVICES="4", JAX_PLATFORMS="cpu"
    )
    report = json.loads(output)
    assert report["devices"].startswith("4 x cpu") and list(report["jobs"]) == list(device_jobs.JOBS)
    for job in report["jobs"].values():
        assert job["agrees"] and job["sentences_a_second"] > 0 and 0 < job["host_share"] <= 1


@pytest.mark.parametrize(("result", "code", "word"), [(0.5, 0, "yes"), (0.501, 1, "NO"), (np.nan, 1, "NO")])
def test_a_device_that_differs_from_the_cpu_is_an_error(command, monkeypatch, result, code, word):
    outcome = device_jobs.Outcome(np.array([result]), device_jobs.Timing(1234.0, 0.25))
    monkeypatch.setitem(device_jobs.JOBS, "step", device_jobs.Job("A step", lambda _: outcome, 1e-4))
    monkeypatch.setattr(devices, "_on_the_cpu", lambda *_: {"step": [0.5]})
    status, output, messages = command("devices", "--only", "step")
    cells = output.splitlines()[-1].split()
    assert (status, cells[2], cells[4:]) == (code, word, ["1,234", "25.0%"])
    assert ("do not give the CPU's results: A step" in messages) == bool(code)

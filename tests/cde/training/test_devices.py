"""Meeting a GPU. None is needed: a second device is emulated, and the cards are pretended."""

import subprocess
import sys

import pytest
import torch

from cde.errors import InputError, say_once
from cde.training import devices
from cdebench.planning.jobs import Job
from cdebench.planning.plan import Plan
from cdebench.running.numerics import as_in_a_job, device_name
from cdebench.settings.config import load_params
from projects import ROOT


def test_every_method_answers_alike_on_a_second_device():
    # Torch counts its devices once, at a process's first backward pass.
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-p",
        "no:cacheprovider",
        "tests/support/on_second_device.py",
    ]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_a_card_that_torch_counts_and_cannot_use_is_passed_over_or_refused(monkeypatch, capsys):
    say_once.cache_clear()
    monkeypatch.setattr(torch.cuda, "is_available", lambda: True)
    monkeypatch.setattr(torch.cuda, "device_count", lambda: 1)
    assert devices.resolve_device("auto") == devices.resolve_device("auto") == torch.device("cpu")
    assert capsys.readouterr().err.count("Using the processor") == 1
    with pytest.raises(InputError, match=r"cannot use it .* 'cpu'"):
        devices.resolve_device("cuda")


def job(method, device):
    recipe = Plan(load_params({"device": device}, ROOT / "params.yaml")).recipe("anomaly", "thyroid", method)
    return Job("anomaly", "thyroid", method, 1, recipe, {"digest": "", "partial": None}, 1)


def test_every_card_is_one_fingerprint_and_only_torchs_jobs_ask_for_one():
    cpu, *cards = (job("vae", device) for device in ("cpu", "cuda", "cuda:0", "cuda:1"))
    assert {one.fingerprint for one in cards} == {cards[0].fingerprint} != {cpu.fingerprint}
    assert cards[2].recipe["device"] == "cuda:1"
    assert [one.gpus for one in (cpu, cards[0], job("knn", "cuda"))] == [0, 1, 0]


def test_a_job_on_a_card_asks_for_deterministic_algorithms_and_names_it(monkeypatch):
    asked = []
    monkeypatch.setattr(
        torch, "use_deterministic_algorithms", lambda *given, **how: asked.append((*given, how))
    )
    monkeypatch.setattr(torch.cuda, "get_device_name", {"cuda:1": "Second"}.get)
    monkeypatch.setenv("CUBLAS_WORKSPACE_CONFIG", ":16:8")
    for device in ("cpu", "cuda:1"):
        with as_in_a_job({"modules": [], "device": device}):
            pass
    assert asked == [(True, {"warn_only": True}), (False, {})]
    assert [device_name(one) for one in ("cpu", "cuda:1")] == ["cpu", "cuda (Second)"]

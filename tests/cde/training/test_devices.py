"""Meeting a GPU. None is needed: a second device is emulated, and the cards are pretended."""

import subprocess
import sys

import pytest
import torch

from cde.errors import InputError, say_once
from cde.training import devices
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
    assert capsys.readouterr().err.count("Using the CPU") == 1
    with pytest.raises(InputError, match=r"cannot use it .* 'cpu'"):
        devices.resolve_device("cuda")

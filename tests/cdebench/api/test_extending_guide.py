"""The examples of docs/extending.md that need no pipeline."""

import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from torch import nn

from cdebench.commands.cli import main
from manual import blocks


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_python(capsys):
    exec(blocks("Python")["python"], names := {})
    assert re.search(r"MyDetector \(yours\).*\n(.*\n)*.*untrained", capsys.readouterr().out)
    assert names["mine"].query("metric == 'auroc'")["value"].min() > 0.85
    assert list(names["mine"]) == list(names["published"])


def test_one_command(capsys):
    for line in blocks("One command")["sh"].splitlines():
        main(shlex.split(line)[1:])
    assert re.findall(r"(\S+) \(yours\)", capsys.readouterr().out) == [
        "ECOD",
        "knn-neighbours=20",
        "KNNImputer-tuned",
    ]
    assert re.findall(r"(?m)^(.*) & \$", Path("table.tex").read_text()) == [
        "VAE",
        "CDE",
        "KNNImputer (tuned)",
    ]
    assert len(pd.read_csv("mine.csv")) == 3 * 5


def test_a_torch_model_from_code_to_paper(capsys):
    exec(blocks("A torch model, from code to paper")["python"], names := {})
    assert "Autoencoder-tuned (yours)" in capsys.readouterr().out
    assert names["mine"].query("metric == 'auroc'")["value"].min() > 0.85
    assert len(names["axes"].lines) == 2 and Path("roc.png").exists()
    assert Path("table.tex").read_text().count("(tuned) & $") == 4


def test_your_own_networks_in_cde():
    exec(blocks("Your own networks in CDE")["python"], names := {})
    np.testing.assert_array_equal(names["samples"], names["model"].sample(5))
    assert any(isinstance(part, nn.Conv2d) for part in names["model"].ensemble_.modules())

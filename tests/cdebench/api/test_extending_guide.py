"""The examples of docs/extending.md that need no pipeline."""

import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

from cdebench.commands.cli import main
from manual import examples

PAGE = "docs/extending.md"


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_one_command(capsys):
    for line in dict(examples(PAGE, "From the shell"))["sh"].splitlines():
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
    exec(dict(examples(PAGE, "From Python"))["python"], names := {})
    assert "Autoencoder-tuned (yours)" in capsys.readouterr().out
    assert names["mine"].query("metric == 'auroc'")["value"].min() > 0.85
    assert len(names["axes"].lines) == 2 and Path("roc.png").exists()
    assert Path("table.tex").read_text().count("(tuned) & $") == 4

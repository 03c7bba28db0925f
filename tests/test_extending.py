"""The examples of docs/extending.md, each by itself."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from cdebench.commands.cli import main
from cdebench.provenance.template import copy_workflow
from cdebench.results.scores import read_csv
from cdebench.settings.studies import merged, read_yaml
from projects import ROOT, Project


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def blocks(heading):
    """The section's code, by its language."""
    page = (ROOT / "docs/extending.md").read_text() + "\n##"
    section = re.search(rf"# {heading}\n(.*?)\n##", page, re.DOTALL)[1]
    return dict(re.findall(r"```(\w+)\n(.*?)```", section, re.DOTALL))


def project_with(settings, folder):
    copy_workflow(folder)
    (folder / "more.yaml").write_text(settings)
    (folder / "params.yaml").write_text(
        json.dumps(merged(*map(read_yaml, (folder / "params.yaml", folder / "more.yaml"))))
    )
    return Project(folder)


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


def test_another_librarys_estimator_alone_is_trained_and_joins_the_table(tmp_path):
    example = blocks("Another library's estimator")
    project = project_with(example["yaml"], tmp_path / "new")
    assert project.trained_by(*example["sh"].split()) == [("breast-cancer", "lof", seed) for seed in range(3)]
    scores, published = (read_csv(one / "results/demo/anomaly/scores.csv") for one in (project.folder, ROOT))
    assert scores.query("method != 'lof'").equals(published)
    assert scores.query("method == 'lof' and metric == 'auroc'")["value"].min() > 0.85
    assert "lof" in (project.folder / "results/demo/anomaly/table.tex").read_text()


def test_your_own_method_on_your_own_table(tmp_path):
    example = blocks("Your own method, on your own table")
    project, command = project_with(example["yaml"], tmp_path / "new"), example["sh"].split()
    (project.folder / "my_methods.py").write_text(example["python"])
    generator, faulty = np.random.default_rng(0), np.arange(200) % 10 == 0
    frame = pd.DataFrame({"serial": [f"P{n}" for n in range(200)], "heat": generator.normal(60, 5, 200)})
    frame["flow"] = 2 * frame["heat"] + generator.normal(size=200) + 60 * faulty
    frame["state"] = np.where(faulty, "faulty", "fine")
    frame.loc[1, "heat"] = -999
    frame.to_csv(project.folder / "pumps.csv", index=False, sep=";", decimal=",")
    project.start(*command)
    means = read_csv(project.folder / "results/mine/scores.csv").groupby(["metric", "method"])["value"].mean()
    assert means["auroc", "knn"] > 0.7
    assert means["mae", "ridge"] < means["mae", "median"]
    project.edit("my_methods.py", "Ridge(self.alpha)", "Ridge(2 * self.alpha)")
    assert {method for _, method, _ in project.trained_by(tasks=["all"], suite="mine")} == {"ridge"}

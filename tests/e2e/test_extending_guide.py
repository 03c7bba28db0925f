"""The examples of docs/extending.md that use the pipeline."""

import json

import numpy as np
import pandas as pd
import pytest

from cdebench.provenance.project_files import copy_workflow
from cdebench.results.scores import read_csv
from cdebench.settings.studies import merged, read_yaml
from manual import examples
from projects import ROOT, Project

METHOD, SETTINGS, COMMANDS = (code for _, code in examples("docs/extending.md", "In the pipeline"))
ON_YOUR_TABLE, ON_THE_DEMO = map(str.split, COMMANDS.splitlines())


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def project_in(folder):
    copy_workflow(folder)
    (folder / "my_methods.py").write_text(METHOD)
    (folder / "more.yaml").write_text(SETTINGS)
    (folder / "params.yaml").write_text(
        json.dumps(merged(*map(read_yaml, (folder / "params.yaml", folder / "more.yaml"))))
    )
    return Project(folder)


def test_another_librarys_estimator_alone_is_trained_and_joins_the_table(tmp_path):
    project = project_in(tmp_path / "new")
    assert project.trained_by(*ON_THE_DEMO) == [("breast-cancer", "lof", seed) for seed in range(3)]
    scores, published = (read_csv(one / "results/demo/anomaly/scores.csv") for one in (project.folder, ROOT))
    assert scores.query("method != 'lof'").equals(published)
    assert scores.query("method == 'lof' and metric == 'auroc'")["value"].min() > 0.85
    assert "lof" in (project.folder / "results/demo/anomaly/table.tex").read_text()


def test_your_own_method_on_your_own_table(tmp_path):
    project = project_in(tmp_path / "new")
    generator, faulty = np.random.default_rng(0), np.arange(200) % 10 == 0
    frame = pd.DataFrame({"serial": [f"P{n}" for n in range(200)], "heat": generator.normal(60, 5, 200)})
    frame["flow"] = 2 * frame["heat"] + generator.normal(size=200) + 60 * faulty
    frame["state"] = np.where(faulty, "faulty", "fine")
    frame.loc[1, "heat"] = -999
    frame.to_csv(project.folder / "pumps.csv", index=False, sep=";", decimal=",")
    project.start(*ON_YOUR_TABLE)
    means = read_csv(project.folder / "results/mine/scores.csv").groupby(["metric", "method"])["value"].mean()
    assert means["auroc", "knn"] > 0.7
    assert means["mae", "ridge"] < means["mae", "median"]
    project.edit("my_methods.py", "Ridge(self.alpha)", "Ridge(2 * self.alpha)")
    assert {method for _, method, _ in project.trained_by(tasks=["all"], suite="mine")} == {"ridge"}

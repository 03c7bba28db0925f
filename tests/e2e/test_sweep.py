"""The sweep of docs/protocols.md, with DVC's own queue."""

import re

import pandas as pd
import pytest

from cdebench.results.scores import read_csv
from manual import examples
from projects import ROOT, Project


def test_a_sweep_gives_each_values_number_and_the_kept_one_is_guarded(tmp_path):
    first, *lines = dict(examples("docs/protocols.md", "Change a setting"))["sh"].splitlines()
    Project(tmp_path).bench(*first.split()[1:])
    study, said = Project(tmp_path / "study"), {}
    for line in lines[1:]:
        # Two values make a sweep, and the published one needs no training.
        words = line.replace("=2,5,20", "=10,20")
        is_ours = line.startswith("cde-bench")
        said[line] = study.bench(*words.split()[1:]) if is_ours else study.start("bash", "-c", words)
    trained = re.findall(r"imputation: (\S+) on diabetes", said["dvc exp run --run-all"])
    assert sorted(trained) == ["cde", "cde-loss", "cde-plus"]
    # The best value's seeds came from its queued experiment.
    assert not re.search(
        "imputation: .* on diabetes", said[next(one for one in lines if one.endswith("rank=20"))]
    )
    table = pd.read_csv(study.folder / "sweep.csv").query("method == 'cde'").set_index("value")
    for value, folder in ((10, ROOT), (20, study.folder)):
        scores = read_csv(folder / "results/demo/imputation/scores.csv")
        seeds = scores.query("method == 'cde' and metric == 'mae'")["value"]
        assert list(table.loc[value, ["mean", "sd"]]) == pytest.approx([seeds.mean(), seeds.std()], 1e-4)
    assert table["mean"][20] < table["mean"][10] and (study.folder / "sweep.png").exists()
    assert "cde.mae" in said["dvc metrics diff"]
    assert "demo: no difference" in said[lines[-1]]

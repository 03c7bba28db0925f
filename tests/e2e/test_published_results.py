"""Published results are whole or refused, and nothing published is lost unasked."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from cde.errors import InputError
from cdebench import compare, load_results
from cdebench.report.table_files import table_files
from cdebench.results import publishing
from cdebench.results.published import Published
from cdebench.results.scores import mean_ranks, read_csv
from damaged_files import DAMAGE
from projects import models

TASK = "results/demo/imputation"


@pytest.mark.parametrize("name", ["scores.csv", "costs.csv", "fingerprints.csv", "settings.csv"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_damage_to_published_rows_is_refused_wherever_they_are_read(
    finished_project, tmp_path, monkeypatch, name, damage
):
    monkeypatch.chdir(finished_project.copy(tmp_path / "copy", without=("cde", "runs", "build")).folder)
    path = Path(TASK, name)
    path.write_text(DAMAGE[damage](path.read_text()))
    assert ("b", "gaussian") not in Published(path.parent).provenance
    with pytest.raises(InputError, match=rf"{TASK}.*snakemake --cores 2 imputation"):
        load_results("demo")


def test_a_damaged_result_is_trained_again_and_neither_checked_nor_accepted(project):
    before = project.scores()
    shutil.rmtree(project.folder / "runs")
    project.edit(f"{TASK}/scores.csv", "b,median,1,mae,", "b,median,1,mae,1")
    for command in ("check --quick", "accept", "report"):
        assert "b/median does not have the rows" in project.bench(*command.split(), succeeds=False)
    assert project.trained_by(reuse="published") == models("b", ["median"])
    assert project.scores() == before


@pytest.mark.parametrize("step", ["copyfile", "rename"])
def test_an_interrupted_publishing_leaves_the_earlier_folder(project, monkeypatch, step):
    monkeypatch.chdir(project.folder)
    shutil.copytree(TASK, "new")
    Path("new/scores.csv").write_text("other\n")
    before, calls = {name: path.read_bytes() for name, path in publishing.files_in(Path(TASK)).items()}, []
    owner = shutil if step == "copyfile" else Path
    real = getattr(owner, step)

    def interrupted(*given, **options):
        calls.append(given)
        if len(calls) == 2:
            raise KeyboardInterrupt
        return real(*given, **options)

    monkeypatch.setattr(owner, step, interrupted)
    monkeypatch.setattr(publishing, "_exchange", lambda *_: False)
    with pytest.raises(KeyboardInterrupt):
        publishing.replace_task(Path(TASK), publishing.files_in(Path("new")))
    assert {name: path.read_bytes() for name, path in publishing.files_in(Path(TASK)).items()} == before


@pytest.mark.parametrize(
    ("key", "value", "named"),
    [
        (".methods", ["median"], "imputation/a/gaussian"),
        (".seeds", 1, "imputation/a/median: 1 of its 2 seeds"),
        ("suites.demo", {}, "imputation/b/median"),
    ],
)
def test_what_a_run_removes_is_listed_first_and_can_be_put_back(project, key, value, named):
    before = project.scores()
    project.set(key, value)
    said = project.make()
    assert re.search(rf"The suite no longer has these.*?  {named}\n.*Removing from", said, re.DOTALL)
    project.bench("restore", re.search(r"cde-bench restore (\S+)", said)[1])
    assert project.scores() == (project.folder / TASK / "scores.csv").read_text() == before


def test_failing_on_the_hard_seeds_wins_no_rank_and_no_unmarked_mean(project, monkeypatch):
    scores = read_csv(project.scores()).query("metric == 'mae'")
    quitter = scores.query("method == 'gaussian'").assign(method="quitter")
    quitter["value"] = np.where(quitter["seed"] == 0, 0.001, np.nan)
    quitter["status"] = np.where(quitter["seed"] == 0, "ok", "failed")
    both = pd.concat([scores, quitter], ignore_index=True)
    assert mean_ranks(both, "mae").to_dict() == {"median": 2, "gaussian": 1, "quitter": 3}
    assert re.search(r"geometric mean .* 0.001\d* \(2 failed\)", table_files("imputation", both)["table.md"])
    monkeypatch.chdir(project.folder)
    assert compare(quitter, suite="demo").loc[("a", 3), "method"] == "quitter (yours)"

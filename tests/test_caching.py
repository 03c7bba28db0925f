"""What trains again after each kind of change, and that the numbers are those of a run from nothing."""

import json
import os
import shutil
import signal
import subprocess
import time

import pytest
from ruamel.yaml import YAML

from cdebench.results.scores import read_csv
from projects import ROOT, models, write_rows

FICKLE = """
import pathlib, time
from baselines.median import Median
from cde.errors import DivergenceError

class Fickle(Median):
    def __init__(self, trouble, random_state):
        self.trouble = trouble if random_state == 1 else None

    def fit(self, X):
        if self.trouble == "diverge":
            raise DivergenceError("the loss ran away")
        if self.trouble == "bug":
            raise KeyError("a plain bug")
        while self.trouble == "hang" and not pathlib.Path("go").exists():
            pathlib.Path("hanging").touch()
            time.sleep(0.05)
        return super().fit(X)
"""


def add_fickle(project, trouble):
    (project.folder / "fickle.py").write_text(FICKLE)
    project.set("methods.fickle", {"class": "fickle.Fickle", "settings": {"trouble": trouble}})
    project.set(".datasets.a", {"also": ["fickle"], "seeds": 3})


def test_comments_styles_and_touched_files_train_nothing(project):
    before = project.scores()
    assert project.trained_by() == []
    project.edit("baselines/gaussian.py", '"""Control: one', '# A comment.\n\n"""Just one')
    project.edit("params.yaml", '"suite"', '# A comment.\n "suite"')
    project.edit("workflow/cdebench/report/canvas.py", "whitegrid", "darkgrid")
    for path in sorted(project.folder.rglob("*"), reverse=True):
        os.utime(path)
    assert project.trained_by("snakemake", "--cores", "1", "imputation") == []
    assert project.scores() == before


def test_one_setting_trains_one_pair_and_going_back_trains_nothing(project):
    before = project.scores()
    project.set(".datasets.b.settings.gaussian.ridge", 0.5)
    assert project.trained_by() == models("b", ["gaussian"])
    assert before != project.scores() == project.scores_from_nothing()
    project.set(".datasets.b", {})
    assert project.trained_by() == []
    assert project.scores() == before

    # The studies build on a standard suite, which this project lacks: which runs they use is unknown.
    assert "studies/ablation.yaml" in project.bench("prune", "--yes", succeeds=False)
    shutil.rmtree(project.folder / "studies")
    assert "pass --yes" in project.bench("prune", succeeds=False)
    assert len(project.seed_files()) == 10
    assert "runs/imputation/b/gaussian" in project.bench("prune", "--yes")
    assert len(project.seed_files()) == 8
    assert project.trained_by() == []


def test_swapping_k_and_f_trains_that_pair(project):
    project.set(".datasets.a.also", ["cde"])
    assert project.trained_by() == models("a", ["cde"])
    before = project.scores()
    project.set(".datasets.a.settings.cde", {"rank": 3, "cutoff": 2})
    assert project.trained_by() == models("a", ["cde"])
    assert before != project.scores() == project.scores_from_nothing()


@pytest.mark.parametrize(
    ("file", "old", "new", "method"),
    [
        ("baselines/median.py", "np.nanmedian", "np.nanmean", "median"),
        ("baselines/gaussian.py", "ridge: Positive = ", "ridge: Positive = 0.5 + ", "gaussian"),
    ],
)
def test_code_trains_only_the_methods_that_import_it(project, file, old, new, method):
    before = project.scores()
    project.edit(file, old, new)
    assert project.trained_by() == models(methods=[method])
    assert before != project.scores() == project.scores_from_nothing()
    project.edit(file, new, old)
    assert project.trained_by() == []
    assert project.scores() == before


def test_more_seeds_train_only_the_new_ones(project):
    project.set(".seeds", 3)
    assert project.trained_by() == models(seeds=[2])
    assert project.scores() == project.scores_from_nothing()


def test_a_clone_with_results_and_no_runs_trains_everything(project, tmp_path):
    clone = project.copy(tmp_path / "clone", without=("runs", "data", "build", ".snakemake"))
    clone.edit("results/demo/scores.csv", ",ok,", "1,ok,")
    assert clone.trained_by() == models()
    assert clone.scores() == project.scores()


def test_a_changed_data_file_trains_only_that_dataset(project):
    before, stat = project.scores(), (path := project.folder / "b.csv").stat()
    write_rows(path, seed=9)
    os.utime(path, ns=(stat.st_atime_ns, stat.st_mtime_ns))
    assert project.trained_by() == models("b")
    assert before != project.scores() == project.scores_from_nothing()

    header, *rows = path.read_text().splitlines()
    path.write_text("\n".join([header, *reversed(rows)]))
    assert project.trained_by() == []


def test_after_a_kill_only_the_unfinished_seeds_train(project):
    project.set(".datasets.a.seeds", 3)
    project.make()
    add_fickle(project, "hang")
    command = ["snakemake", "imputation", "--cores", "1"]
    with subprocess.Popen(
        command, cwd=project.folder, env=project.environment, start_new_session=True
    ) as running:
        try:
            while not (project.folder / "hanging").exists():
                assert running.poll() is None
                time.sleep(0.05)
        finally:
            os.killpg(running.pid, signal.SIGKILL)
    (folder,) = project.folder.glob("runs/imputation/a/fickle/*")
    (folder / ".partial-0123.json").write_text('{"seed": 1, "sta')
    (project.folder / "go").touch()
    assert "--unlock" in project.snakemake(succeeds=False)
    project.snakemake("--unlock")
    assert project.trained_by() == models("a", ["fickle"], [1, 2])
    assert project.scores() == project.scores_from_nothing()


def test_a_diverged_seed_is_recorded_and_the_others_finish(project):
    add_fickle(project, "diverge")
    assert "FAILED: 1 of 3 seeds of fickle on a (imputation): the loss ran away" in project.make()
    rows = read_csv(project.scores()).query("method == 'fickle' and metric == 'mae'")
    assert list(rows["status"]) == ["ok", "failed", "ok"]
    assert list(rows["value"].isna()) == [False, True, False]
    for name in ("table.md", "table.tex"):
        assert "(1 failed)" in (project.folder / "results/demo/imputation" / name).read_text()


def test_a_bug_fails_the_job(project):
    before = project.scores()
    add_fickle(project, "bug")
    assert "KeyError: 'a plain bug'" in project.make(succeeds=False)
    assert project.scores() == before


PLANNED = """
import json
from cdebench.settings.config import load_params
from cdebench.planning.plan import Plan
plan = Plan(load_params({"suite": "demo"}))
print(json.dumps({job.method: job.fingerprint for job in plan.dataset_jobs("imputation", "diabetes")}))
print(plan.ticket("diabetes"))
"""
USERS = {"lazy": "from cde import CDE", "direct": "from cde.model.adapters import CDEImputer as CDE"}


def test_a_change_to_one_room_leaves_the_runs_of_the_others(project):
    """A run trains exactly when its fingerprint is new, as the tests above show."""
    params = YAML(typ="safe").load(ROOT / "params.yaml")
    for name, line in USERS.items():
        # The import is never run, so that planning need not wait for torch.
        (project.folder / f"{name}.py").write_text(f"class Mine:\n    def fit(self, X):\n        {line}\n")
        params["methods"][name] = {"class": f"{name}.Mine"}
    params["suites"]["demo"]["imputation"]["methods"] = ["cde", "cde-r", "vae", "median", *USERS]
    project.write(
        params | {"suite": "demo", "suites": {"demo": {"imputation": params["suites"]["demo"]["imputation"]}}}
    )
    project.make(methods="median", seeds=1)

    def planned():
        fingerprints, ticket = project.call(lambda: exec(PLANNED, {})).splitlines()
        return json.loads(fingerprints) | {"the data": ticket}

    def touched_by(file, old, new):
        before = planned()
        project.edit(file, old, new)
        return {name for name, now in planned().items() if now != before[name]}

    assert touched_by("cde/model/ours/residual.py", "FREEDOM = 20", "FREEDOM = 9") == {"cde-r", *USERS}
    assert touched_by("cde/model/paper.py", "SHARE = 0.4", "SHARE = 0.5") == {"cde", "cde-r", *USERS}
    assert touched_by("cde/tables/cells.py", '"n/a", ', "") == set()

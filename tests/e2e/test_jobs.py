"""A stored number belongs to its settings, code and data, whatever goes wrong on the way."""

import json
import shutil
import sys
import time
from pathlib import Path

import psutil
import pytest

from cdebench.results.scores import read_csv
from cdebench.settings.config import load_params
from projects import Project, models, write_rows

TASK = "results/demo/imputation"


def job_specs():
    from cdebench.planning.plan import Plan

    return {
        (job.dataset, job.method): json.dumps(job.job_spec())
        for job in Plan(load_params()).jobs("imputation")
    }


def test_a_server_that_met_an_edit_does_not_go_on_with_it_once_it_is_undone(project):
    shutil.rmtree(project.folder / "runs/imputation/a/median")

    def work():
        from cdebench.running.workers import preload, run_job

        planned = {pair: json.loads(text) for pair, text in job_specs().items()}
        preload([planned["b", "median"]["run_config"]])
        project.edit("baselines/median.py", "np.nanmedian", "np.nanmean")
        # This job has nothing to train, but the server imports the edited file.
        assert run_job(planned["b", "median"], "log", 1) == 0
        project.edit("baselines/median.py", "np.nanmean", "np.nanmedian")
        assert run_job(planned["a", "median"], "log", 1) == 1

    project.call(work)
    assert "start Snakemake again" in (project.folder / "log").read_text()
    assert not list(project.folder.glob("runs/imputation/a/median/*/*"))


LATE = """
import importlib, pathlib, sys
import numpy as np

class Late:
    def __init__(self, file=None):
        self.file = file

    def fit(self, X):
        sys.path.append("lib")
        text = self.file and pathlib.Path(self.file).read_text()
        self.fill = float(text) if text else importlib.import_module("by_name").FILL

    def impute(self, X):
        return np.where(np.isnan(X), self.fill, X)
"""


def test_a_module_imported_by_name_and_a_file_that_a_setting_names_are_watched(project):
    (project.folder / "lib").mkdir()
    for name, content in {"late.py": LATE, "lib/by_name.py": "FILL = 0", "fill.txt": "0"}.items():
        (project.folder / name).write_text(content)
    project.set("methods.late", {"class": "late.Late"})
    project.set(".methods", ["late"])
    project.set(".datasets.b.settings.late.file", "fill.txt")
    project.make()
    before = project.scores()
    project.bench("check")
    for name, content in {"lib/by_name.py": "FILL = 2", "fill.txt": "2"}.items():
        (project.folder / name).write_text(content)
    said = project.bench("check", "--quick", succeeds=False)
    assert "a/late: lib/by_name.py has changed" in said and "b/late: fill.txt has changed" in said
    assert project.trained_by(reuse="published") == models(methods=["late"])
    assert project.scores() != before


def test_a_job_refuses_code_that_changed_after_it_was_planned(project):
    shutil.rmtree(project.folder / "runs")
    job_spec = project.call(lambda: print(job_specs()["a", "median"]))
    project.edit("baselines/median.py", "np.nanmedian", "np.nanmean")

    def work():
        from cdebench.running.launch import launch

        launch(json.loads(job_spec))

    assert "changed after this run was planned" in project.call(work, succeeds=False)
    assert not project.seed_files()


@pytest.mark.parametrize("undone", [False, True])
def test_a_table_that_is_saved_during_a_run_is_not_stored_as_the_earlier_one(project, undone):
    def work():
        from cdebench.datasets import prepare
        from cdebench.planning.plan import Plan

        def obtain(*given, real=prepare.obtain):
            write_rows(Path("a.csv"), seed=9)
            read = real(*given)
            if undone:
                write_rows(Path("a.csv"), seed=0)
            return read

        shutil.rmtree("data")
        plan, prepare.obtain = Plan(load_params()), obtain
        prepare.prepare(plan.data_manifest("a"), plan.params.own_table("a"))

    assert "a.csv, or the code that reads it, changed during the run" in project.call(work, succeeds=False)
    assert not list(project.folder.glob("data/matrices/*/*.json"))


def test_a_copy_of_the_checkout_runs_its_own_source_whichever_is_installed(project):
    class Elsewhere(Project):
        environment = property(lambda self: Project(self.folder).environment | {"PYTHONPATH": ""})

    before, copy = project.scores(), Elsewhere(project.folder)
    project.edit("baselines/median.py", "np.nanmedian", "np.nanmean")
    assert copy.trained_by("snakemake", "--cores", "1", "imputation") == models(methods=["median"])
    assert project.scores() != before
    assert "a/median" not in copy.start("cde-bench", "check", "--quick")


def test_an_edited_run_and_a_matrix_with_other_content_are_not_used(project):
    before = project.scores()
    for path in project.folder.glob("runs/*/a/median/*/*.json"):
        path.write_text(path.read_text().replace('"mae": ', '"mae": -'))
    shutil.copyfile(*(next(project.folder.glob(f"data/matrices/{name}/*.npz")) for name in "ba"))
    assert "is damaged; run the same command again" in project.make(succeeds=False)
    assert project.trained_by() == models("a", ["median"])
    assert project.scores() == before


TROUBLE = """
import os, pathlib, signal, time

class Trouble:
    def __init__(self, kind):
        self.kind = kind

    def fit(self, X):
        if self.kind == "signal":
            os.kill(os.getpid(), signal.SIGSEGV)
        if self.kind == "bug":
            raise KeyError("a plain bug")
        pathlib.Path("began").touch()
        time.sleep(600)

    def impute(self, X):
        return X
"""


def add_trouble(project, kind):
    (project.folder / "trouble.py").write_text(TROUBLE)
    project.set("methods.trouble", {"class": "trouble.Trouble", "settings": {"kind": kind}})
    project.set(".datasets.a.also", ["trouble"])


def test_a_crash_and_a_bug_are_named_and_the_other_tasks_are_published(project):
    before = (project.folder / TASK / "scores.csv").read_text()
    add_trouble(project, "signal")
    project.set(
        "suites.demo.adbench-imputation", {"seeds": 1, "methods": ["median"], "datasets": {"a": None}}
    )
    project.set(".datasets.b", {"also": ["trouble"], "settings": {"trouble": {"kind": "bug"}}})
    said = project.snakemake("all", succeeds=False)
    assert "the job was ended by SIGSEGV" in said and "KeyError: 'a plain bug'" in said
    assert "FAILED imputation: trouble on b" in said
    assert set(read_csv(project.scores())["task"]) == {"imputation", "adbench-imputation"}
    assert (project.folder / TASK / "scores.csv").read_text() == before


def test_a_job_ends_with_the_process_that_started_it(project):
    add_trouble(project, "hang")
    job_spec = project.call(lambda: print(job_specs()["a", "trouble"]))
    code = "import json, sys; from cdebench.running.workers import run_job; "
    code += "run_job(json.loads(sys.argv[1]), 'log', 1)"
    command = [sys.executable, "-c", code, job_spec]
    with psutil.Popen(command, cwd=project.folder, env=project.environment) as parent:
        while not (project.folder / "began").exists():
            assert parent.poll() is None
            time.sleep(0.05)
        started = parent.children(recursive=True)
        parent.kill()
    alive = [one for one in psutil.wait_procs(started, 20)[1] if one.status() != psutil.STATUS_ZOMBIE]
    for process in alive:
        process.kill()
    assert started and alive == []

import re
import shutil
import subprocess
import sys
import zipfile
from importlib import import_module
from types import SimpleNamespace

import numpy as np
import pytest

from cdebench.commands.estimate import rows_trained
from cdebench.results.scores import read_csv
from projects import ROOT, TINY_CDE, Project


def test_every_task_from_data_to_report(project):
    for method in ("truth", "knn"):
        project.set(
            f"methods.{method}",
            {"class": f"baselines.{method}.{method.upper() if method == 'knn' else 'Truth'}"},
        )
    project.set(
        "methods.classifier", {"class": "cdebench.tasks.classifier.Classifier", "settings": {"max_steps": 20}}
    )
    project.set("methods.cde.settings", TINY_CDE | {"latent_dim": 2})
    for task, method, dataset in [
        ("anomaly", "knn", "wine"),
        ("sampling", "cde", "digits"),
        ("toys", "cde", "s-curve"),
        ("adbench", "gaussian", "wine"),
        ("adbench-imputation", "median", "wine"),
        ("missingness", "median", "wine"),
    ]:
        project.set(f"suites.demo.{task}", {"seeds": 1, "methods": [method], "datasets": {dataset: None}})
    assert "results/demo/report.html" in project.make("all")
    results, scores = project.folder / "results/demo", read_csv(project.scores())
    assert scores["task"].nunique() == 7
    assert np.isfinite(scores["value"]).all()
    assert scores.query("task == 'anomaly' and metric == 'auroc'")["value"].item() > 0.9
    for name in ("sampling/grid-digits.png", "sampling/weights.png", "toys/toys-cde.png"):
        assert (results / name).read_bytes().startswith(b"\x89PNG")
    page = (results / "report.html").read_text()
    assert page.count("data:image/webp") >= 4
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    assert set(read_csv(results / "costs.csv")["threads"]) == {1}

    # The task folders are enough to make all the rest, and to publish one task by itself.
    before = {path: path.read_bytes() for path in results.rglob("*.*")}
    for name in ("runs", "data", "build"):
        shutil.rmtree(project.folder / name)
    for path in [*results.glob("*.*"), *results.glob("*/table.*")]:
        path.unlink()
    project.bench("report")
    assert {path: path.read_bytes() for path in results.rglob("*.*")} == before
    project.set(".datasets", {"b": None})
    assert {dataset for dataset, _, _ in project.trained_by()} == {"b"}
    page = (results / "report.html").read_text()
    assert ("<td>a</td>" in page, "<td>b</td>" in page, "<td>wine</td>" in page) == (False, True, True)


def test_replication_runs_the_papers_tasks_alone_and_its_report_names_the_plans_commit(project):
    project.set("suites.demo.adbench", {"seeds": 1, "methods": ["gaussian"], "datasets": {"wine": None}})
    project.set(".protocol.salt", 3)
    for command in ("init -q", "add claims.yaml", "commit -qm plan", "add params.yaml", "commit -qm later"):
        project.start("git", *command.split())
    project.snakemake("replication")
    page, plan = project.folder / "results/demo/report.html", project.start("git", "rev-parse", "HEAD~")[:12]
    assert set(read_csv(project.scores())["task"]) == {"imputation"}
    assert f"was fixed in {plan}, before any result was trained." in page.read_text()
    assert "has changed since" not in page.read_text()
    project.edit("claims.yaml", "margin: 0.25", "margin: 0.5")
    project.bench("report")
    assert "It has changed since" in page.read_text()


def test_a_misspelt_key_stops_the_run_before_any_job(project):
    project.set(".seeds", 3)
    project.set(".datasets.b.settings.cde.rnak", 3)
    assert "datasets.b.settings.cde: rnak is not known; did you mean rank?" in project.snakemake(
        succeeds=False
    )
    assert len(project.seed_files()) == 8


def test_neither_the_snakefile_nor_help_imports_torch(project):
    (project.folder / "torch.py").write_text("raise SystemExit('torch was imported')")
    (project.folder / "params.yaml").write_text((ROOT / "params.yaml").read_text())
    assert "prepare" in project.snakemake("--dry-run")
    for command in ("cde", "cde-bench"):
        assert "usage" in project.start(command, "--help")


def test_a_search_picks_the_best_candidate_on_training_folds(project):
    project.set(
        ".search", {"folds": 3, "candidates": 9, "spaces": {"gaussian": {"ridge": [50.0, 0.002, 5.0]}}}
    )
    project.set(".datasets", {"a": None})
    assert len(project.trained_by()) == 2 * (3 + 1)
    searched, choices = project.scores(), read_csv(project.folder / "results/demo/imputation/choices.csv")
    assert list(choices.query("chosen == 1")["settings"]) == ['{"ridge": 0.002}'] * 2
    assert list(choices.groupby("seed")["merit"].idxmax()) == list(choices.index[choices["chosen"] == 1])
    project.set(".search", None)
    project.set(".settings.gaussian.ridge", 0.002)
    project.make()
    assert project.scores() == searched


def test_an_estimate_scales_the_standard_suites_cost(project):
    small = {"seeds": 1, "methods": ["cde"], "datasets": {"a": None}}
    search = {"folds": 3, "candidates": 2, "spaces": {"cde": {"rank": [2, 3]}}}
    project.set("suites.standard.imputation", small)
    project.set("suites.big.imputation", small | {"seeds": 2, "settings": {"cde": {"max_steps": 50}}})
    project.set("suites.big.imputation.search", search)
    (folder := project.folder / "results/standard").mkdir()
    (folder / "costs.csv").write_text("task,dataset,method,seed,seconds\nimputation,a,cde,0,3600\n")
    # Two seeds, each of 2 × 3 + 1 fits, each five times as long as an hour's.
    assert "3 training jobs\nAbout 70.0 core-hours" in project.bench("estimate", "big")


def test_an_estimate_counts_the_steps_of_a_cell_network_that_trains_alone():
    job = SimpleNamespace(recipe={"settings": {"max_steps": 0, "cell_steps": 100, "batch_size": 8}})
    assert rows_trained(job) == 800


def test_the_wheel_holds_a_workflow_that_init_lays_out(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    site = tmp_path / "site-packages"
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site)

    class Installed(Project):
        environment = property(lambda self: Project(self.folder).environment | {"PYTHONPATH": str(site)})

    assert str(site) in Installed(tmp_path).start("python", "-c", "import cdebench; print(cdebench.__file__)")
    entry = "from cdebench import *; load_results(); print(compare(evaluate('knn', 'anomaly', suite='demo')))"
    assert "knn (yours)" in Installed(tmp_path).start("python", "-c", entry)
    Installed(tmp_path).start("cde-bench", "init", "new folder")
    assert "nothing was written" in Installed(tmp_path).start(
        "cde-bench", "init", "new folder", succeeds=False
    )
    plan = Installed(tmp_path / "new folder").snakemake("--dry-run", "--config", "suite=demo")
    assert "prepare" in plan and not (tmp_path / "new folder/workflow/rules").exists()
    assert "workflow specific profile profiles/default" in plan


def test_check_passes_on_unchanged_code(project):
    assert "demo: no difference" in project.start("cde-bench", "check")


@pytest.mark.parametrize(
    ("file", "old", "new", "cell"),
    [
        (
            "baselines/gaussian.py",
            "return -0.5 * np.einsum",
            "return 0.5 * np.einsum",
            "a/gaussian/log_likelihood",
        ),
        (
            "workflow/cdebench/tasks/imputation.py",
            "_Rows(train, ",
            "_Rows(np.r_[train, test], ",
            "a/gaussian/mae",
        ),
    ],
    ids=["a flipped score sign", "test rows leaked into training"],
)
def test_check_bites(project, file, old, new, cell):
    project.edit(file, old, new)
    report = project.bench("check", succeeds=False)
    assert re.search(rf"imputation/{cell}: committed \S+, now \S+, tolerance \S+", report)
    assert "cde-bench accept" in report


def test_the_quick_check_needs_no_data_and_names_the_cells(project):
    for name in ("runs", "data"):
        shutil.rmtree(project.folder / name)
    project.edit("baselines/gaussian.py", '"""Control: one', '# A comment.\n"""Just one')
    assert "demo: no difference" in project.bench("check", "--quick")
    project.set(".datasets.b", {"settings": {"gaussian": {"ridge": 0.5}}, "also": ["cde"]})
    project.set(".datasets.a.fewer_seeds.gaussian", 1)
    project.edit("baselines/median.py", "np.nanmedian", "np.nanmean")
    found = re.findall(r"imputation/(\S+): (.*)", project.bench("check", "--quick", succeeds=False))
    assert dict(found) == {
        "a/gaussian": "it has 2 seed(s), and the suite asks for 1",
        "b/gaussian": "its settings have changed",
        "b/cde": "it has no results",
        **dict.fromkeys(["a/median", "b/median"], "its code has changed"),
    }


def test_a_dataset_that_cannot_be_had_holds_up_no_other_task(project):
    (project.folder / "a.csv").write_text("")
    project.set("suites.demo.adbench", {"seeds": 1, "methods": ["gaussian"], "datasets": {"wine": None}})
    assert "a.csv is empty" in project.snakemake("imputation", "adbench", succeeds=False)
    assert "gaussian" in (project.folder / "results/demo/adbench/scores.csv").read_text()


@pytest.mark.parametrize("file", ["README.md", "results/demo/imputation/table.md", "results/demo/scores.csv"])
def test_check_catches_an_edited_number(project, file):
    (project.folder / "README.md").write_text("<!-- from results/demo: methods -->\n<!-- end -->\n")
    project.bench("quote")
    project.bench("check", "--no-training")
    text = (project.folder / file).read_text()
    (project.folder / file).write_text(re.sub(r"\d\.\d", "7.7", text, count=1))
    assert file in project.bench("check", "--no-training", succeeds=False)


def test_the_tests_catch_a_dropped_likelihood_term(project, plane):
    project.edit("cde/model/paper.py", "loss = -mu * log_sum", "loss = -0 * log_sum")

    def the_test():
        sys.modules.pop("test_model", None)
        import_module("test_model").test_the_loss_is_the_papers(plane, pytest.MonkeyPatch())

    assert "AssertionError" in project.call(the_test, succeeds=False)

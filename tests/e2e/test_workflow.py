"""The rules, from data to report."""

import json
import re
import shutil
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest

from cdebench.results.scores import read_csv
from nested import numbers
from projects import ROOT, TINY_CDE, Project, models


def test_a_part_reads_trains_and_shows_only_itself_and_the_whole_finds_it_done(project):
    before = {path: path.read_bytes() for path in project.folder.glob("results/**/*.*")}
    for name in ("runs", "data"):
        shutil.rmtree(project.folder / name)
    part = ["imputation", "--config", "methods=gaussian", "datasets=b", "seeds=1"]
    assert "imputation will train 1 seed(s) of 1 of its 1 result(s)\n  b: gaussian ×1" in project.snakemake(
        "-n", *part
    )
    assert re.search(r"\| dataset \| Gaussian \|\n.*\n\| b \| 0\.\d+ \? \|", project.snakemake(*part))
    assert [path.name for path in project.folder.glob("data/matrices/*")] == ["b"]
    assert {path: path.read_bytes() for path in project.folder.glob("results/**/*.*")} == before
    assert project.trained_by() == [one for one in models() if one != ("b", "gaussian", 0)]


def test_every_metric_reaches_dvc(finished_project):
    means = pd.read_csv(finished_project.folder / "results/demo/scores.csv").groupby(
        ["dataset", "method", "metric"]
    )
    found = {
        key: value
        for path in finished_project.folder.glob("results/demo/metrics/*/*.json")
        for key, value in numbers(json.loads(path.read_text())["imputation"])
    }
    assert found == pytest.approx(
        {".".join(key): mean for key, mean in means["value"].mean().items()}, rel=1e-4
    )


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
    said = project.make("all")
    assert "results/demo/report.html" in said and not re.search("[0-9a-f]{16}", said)
    # Four jobs were done before, and most datasets were read only after the total was first given.
    counts = re.findall(r"^\[ ?(\d+)/(\d+)\] +\d+\.\d (?:s|min)  \S+: \S+ on ", said, re.MULTILINE)
    total = int(re.search(r"of (\d+) training job", said)[1])
    assert counts == [(str(count), str(total)) for count in range(5, total + 1)]
    assert total == len(list(project.folder.glob("runs/*/*/*/*/seeds-*.json")))
    assert "Reason: Missing output" in max(project.folder.glob(".snakemake/log/*")).read_text()
    results, scores = project.folder / "results/demo", read_csv(project.scores())
    assert scores["task"].nunique() == 7
    assert np.isfinite(scores["value"]).all()
    assert scores.query("task == 'anomaly' and metric == 'auroc'")["value"].item() > 0.9
    for name in ("sampling/grid-digits.png", "sampling/weights.png", "toys/toys-cde.png"):
        assert (results / name).read_bytes().startswith(b"\x89PNG")
    page = (results / "report.html").read_text()
    assert page.count("data:image/webp") >= 4
    assert not re.search(r'src="(?!data:)', page)
    links = set(re.findall(r'href="(?!#|https://arxiv.org/)(.*?)"', page))
    assert "imputation/table.tex" in links and all((results / name).exists() for name in links)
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
    assert "has changed since" in page.read_text()


def test_a_misspelt_key_stops_the_run_before_any_job(project):
    project.set(".seeds", 3)
    project.set(".datasets.b.settings.cde.rnak", 3)
    assert "datasets.b.settings.cde: rnak is not known; did you mean rank?" in project.snakemake(
        succeeds=False
    )
    assert len(project.seed_files()) == 8


def test_neither_help_nor_a_second_planning_imports_torch(project):
    (project.folder / "params.yaml").write_text((ROOT / "params.yaml").read_text())
    project.keys()
    (project.folder / "torch.py").write_text("raise SystemExit('torch was imported')")
    for command in ("cde", "cde-bench"):
        assert "usage" in project.start(command, "--help")
    (project.folder / "torch.py").unlink()
    said = project.start(
        "python", "-X", "importtime", "-m", "snakemake", "--dry-run", "--config", "device=cpu"
    )
    assert (
        "prepare" in said and "cdebench.planning" in said and not re.search(r"\| +torch$", said, re.MULTILINE)
    )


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


def test_a_dataset_that_cannot_be_had_holds_up_no_other_task(project):
    (project.folder / "a.csv").write_text("")
    project.set("suites.demo.adbench", {"seeds": 1, "methods": ["gaussian"], "datasets": {"wine": None}})
    said = project.snakemake("imputation", "adbench", succeeds=False)
    assert "a.csv is empty" in said and "did not finish: imputation" in said
    assert "Failed:\n  Fetching and checking a; see logs/data/a-" in project.bench("status")
    assert "gaussian" in (project.folder / "results/demo/adbench/scores.csv").read_text()

"""`reuse: published`, in a clone that has results and no runs."""

import json

from PIL import Image, ImageChops

from projects import TINY_CDE, models, write_rows

REUSE = {"tasks": ["all"], "reuse": "published"}


def clone_of(project):
    return project.copy(project.folder.with_name("clone"), without=("runs", "data", "build", ".snakemake"))


def test_only_what_differs_trains_and_the_run_says_why(project):
    project.set(".datasets.c", {})
    project.set("tables.c", {"path": "a.csv"})
    project.make()
    clone = clone_of(project)
    clone.set(".datasets.a.settings.gaussian.ridge", 0.5)
    clone.set(".datasets.c.fewer_seeds.gaussian", 1)
    write_rows(clone.folder / "b.csv", seed=9)
    said = clone.make("all", reuse="published")
    trained = {(path.parts[-4], path.parts[-3]) for path in clone.seed_files()}
    assert trained == {("a", "gaussian"), ("b", "gaussian"), ("b", "median"), ("c", "gaussian")}
    for line in (
        "a/gaussian: its settings have changed",
        "b/median: its data have changed",
        "c/gaussian: it has 2 seed(s)",
        "Reused and not trained, so not reproduced (2): imputation/a/median, imputation/c/median",
        "Published with other settings (1): imputation/a/gaussian",
        "Published from other data (2): imputation/b/median, imputation/b/gaussian",
    ):
        assert line in said
    assert clone.scores() == clone.scores_from_nothing()
    results = clone.folder / "results/demo"
    reused = ["imputation/a/median", "imputation/c/median"]
    assert json.loads((results / "provenance.json").read_text())["reused"] == reused
    assert ", ".join(reused) in (results / "report.html").read_text()
    assert [path.name for path in results.iterdir() if (path / "scores.csv").exists()] == ["imputation"]
    clone.bench("check", "--no-training")

    clone.edit("baselines/median.py", "np.nanmedian", "np.nanmean")
    assert clone.trained_by(**REUSE) == models("abc", ["median"])


def test_figures_and_choices_are_whole_when_their_results_are_reused(project):
    project.set(
        "methods.classifier", {"class": "cdebench.tasks.classifier.Classifier", "settings": {"max_steps": 5}}
    )
    project.set("methods.cde.settings", TINY_CDE | {"latent_dim": 2})
    sampling = {
        "seeds": 1,
        "methods": ["cde", "gaussian"],
        "datasets": {"digits": None},
        "protocol": {"samples": 100},
    }
    anomaly = {
        "seeds": 2,
        "methods": ["gaussian"],
        "datasets": {"wine": None},
        "tune": {"gaussian": {"ridge": [0.01, 1.0]}},
    }
    project.set("methods.cde-plus", {"varies": "cde", "settings": {"rule": "full"}})
    imputation = {"seeds": 1, "methods": ["cde-plus"], "datasets": {"diabetes": None}}
    project.set("suites.demo", {"imputation": imputation, "sampling": sampling, "anomaly": anomaly})
    project.make("all")
    clone, then = clone_of(project), project.folder / "results/demo"
    assert (then / "imputation/ascent.png").exists()
    assert clone.trained_by(**REUSE) == []
    now = clone.folder / "results/demo"
    changed = {
        path.name
        for path in then.rglob("*.*")
        if path.read_bytes() != (now / path.relative_to(then)).read_bytes()
    }
    assert changed == {"origin.json", "provenance.json", "report.html"}

    clone.set("suites.demo.sampling.settings.gaussian.ridge", 0.5)
    assert clone.trained_by(**REUSE) == [("digits", "classifier", 0), ("digits", "gaussian", 0)]
    with (
        Image.open(then / "sampling/grid-digits.png") as old,
        Image.open(now / "sampling/grid-digits.png") as new,
    ):
        assert ImageChops.difference(old, new).getbbox()[0] >= old.width // 2


def test_the_check_never_reuses(project):
    project.set("reuse", "published")
    project.edit("baselines/median.py", "np.nanmedian", "np.nanmean")
    assert "median/mae: committed" in project.bench("check", succeeds=False)


NEW_TASK = """
import numpy as np

from cdebench.tasks.look import Look
from cdebench.tasks.task import Task
from cdebench.tasks.trial import Outcome, scores_of


def run(trial):
    trial.method.fit(trial.matrix.X)
    return Outcome({"height": np.mean(scores_of(trial.method, trial.matrix.X))})


TASK = Task(
    name="heights",
    run=run,
    needs="score_samples",
    metrics=("height",),
    look=Look(place=90, heading="Heights", title="A first title", headline="height"),
)
"""


def test_a_task_is_one_file_and_its_title_trains_nothing(project):
    (project.folder / "workflow/cdebench/tasks/heights.py").write_text(NEW_TASK)
    project.set("suites.demo.heights", {"seeds": 1, "methods": ["gaussian"], "datasets": {"a": None}})
    assert project.trained_by(tasks=["all"]) == [("a", "gaussian", 0)]
    project.edit("workflow/cdebench/tasks/heights.py", "A first title", "A second title")
    assert project.trained_by(tasks=["all"]) == []
    assert "A second title" in (project.folder / "results/demo/report.html").read_text()
    project.bench("stamp")
    assert "suite: demo" in (project.folder / "build/plan/heights").read_text()

"""What Snakemake trains after a change or a failure, and that the numbers are those of a run from nothing."""

import os
import shutil
import signal
import subprocess
import time

from cdebench.results.scores import read_csv
from projects import models, write_rows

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
        while self.trouble == "hang" and not pathlib.Path("go").exists():
            pathlib.Path("hanging").touch()
            time.sleep(0.05)
        return super().fit(X)
"""


def add_fickle(project, trouble):
    (project.folder / "fickle.py").write_text(FICKLE)
    project.set("methods.fickle", {"class": "fickle.Fickle", "settings": {"trouble": trouble}})
    project.set(".datasets.a", {"also": ["fickle"], "seeds": 3})


def test_only_what_a_change_touches_is_trained_and_going_back_trains_nothing(project):
    before, stat = project.scores(), (table := project.folder / "b.csv").stat()
    for path in sorted(project.folder.rglob("*"), reverse=True):
        os.utime(path)
    project.set(".datasets.a", {"seeds": 3, "settings": {"gaussian": {"ridge": 0.5}}})
    write_rows(table, seed=9)
    os.utime(table, ns=(stat.st_atime_ns, stat.st_mtime_ns))
    assert project.trained_by() == sorted(
        [*models("b"), *models("a", ["gaussian"], range(3)), ("a", "median", 2)]
    )
    assert before != project.scores() == project.scores_from_nothing()

    project.set(".datasets.a", {})
    write_rows(table, seed=1)
    header, *rows = table.read_text().splitlines()
    table.write_text("\n".join([header, *reversed(rows)]))
    assert project.trained_by() == []
    assert project.scores() == before

    # The studies build on a standard suite, which this project lacks: which runs they use is unknown.
    assert "studies/ablation.yaml" in project.bench("prune", "--yes", succeeds=False)
    shutil.rmtree(project.folder / "studies")
    assert "pass --yes" in project.bench("prune", succeeds=False)
    assert len(project.seed_files()) == 16
    assert "runs/imputation/a/gaussian" in project.bench("prune", "--yes")
    assert len(project.seed_files()) == 9
    assert "will train 0 seed(s)" in project.snakemake("-n", "imputation")


def test_results_without_their_runs_are_trained_again(project):
    before = project.scores()
    shutil.rmtree(project.folder / "runs")
    project.edit("results/demo/scores.csv", ",ok,", "1,ok,")
    assert project.trained_by() == models()
    assert project.scores() == before


def test_files_that_are_cut_are_made_again_but_not_by_a_dry_run(project):
    before = project.scores()
    patterns = ("runs/*/a/median/*/*", "runs/*/a/gaussian/*/seeds-*", "data/matrices/a/*.npz")
    for pattern in (*patterns, "data/matrices/b/*.json", "build/demo/*/*/scores.csv"):
        paths = list(project.folder.glob(pattern))
        assert paths
        for path in paths:
            path.write_bytes(path.read_bytes()[:30])
    files = sorted(
        path for name in ("runs", "data", "build") for path in project.folder.glob(f"{name}/**/*.*")
    )
    project.start("sh", "-c", "snakemake -n imputation; true")
    assert [path for path in files if not path.exists()] == []
    assert project.trained_by() == models("a", ["median"])
    assert project.scores() == before


def test_after_a_kill_only_the_unfinished_seeds_train(project):
    add_fickle(project, "hang")
    project.set(".datasets.a.fewer_seeds", {"median": 2, "gaussian": 2})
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
    means = read_csv(project.scores()).query("dataset == 'a' and seed < 2 and metric == 'mae'")
    assert list(means.query("method == 'fickle'")["value"]) == list(
        means.query("method == 'median'")["value"]
    )


def test_a_diverged_seed_is_recorded_and_the_others_finish(project):
    add_fickle(project, "diverge")
    assert "FAILED: 1 of 3 seeds of fickle on a (imputation): the loss ran away" in project.make()
    rows = read_csv(project.scores()).query("method == 'fickle' and metric == 'mae'")
    assert list(rows["status"]) == ["ok", "failed", "ok"]
    assert list(rows["value"].isna()) == [False, True, False]
    for name in ("table.md", "table.tex"):
        assert "(1 failed)" in (project.folder / "results/demo/imputation" / name).read_text()

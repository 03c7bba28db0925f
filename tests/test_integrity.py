"""A stored number belongs to its settings, code and data, whatever goes wrong on the way."""

import json
import re
import shutil
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

from cde.errors import InputError
from cdebench import compare, evaluate, load_results
from cdebench.report.files import table_files
from cdebench.report.layout import Entry, latex, markdown, plain_table
from cdebench.report.tuned import tuned_table
from cdebench.results import publishing
from cdebench.results.published import Published
from cdebench.results.scores import mean_ranks, read_csv, scores_csv
from cdebench.running.run import run_seed
from cdebench.settings.config import load_params
from labelled_rows import MATRIX
from projects import ROOT, Project, models, write_rows

TASK = "results/demo/imputation"

# A run is stored under what it really used


def orders():
    from cdebench.planning.plan import Plan
    from cdebench.settings.config import load_params

    return {(job.dataset, job.method): job.order() for job in Plan(load_params()).jobs("imputation")}


def test_a_worker_that_met_an_edit_does_not_go_on_with_it_once_it_is_undone(project):
    before = project.scores()
    shutil.rmtree(project.folder / "runs/imputation/a/median")

    def work():
        from cdebench.running.workers import run_job

        planned = orders()
        project.edit("baselines/median.py", "np.nanmedian", "np.nanmean")
        # This job has nothing to train, but its worker imports the edited file.
        assert run_job(planned["b", "median"], "log", 1) == 0
        project.edit("baselines/median.py", "np.nanmean", "np.nanmedian")
        assert run_job(planned["a", "median"], "log", 1) == 0

    project.call(work)
    shutil.rmtree(project.folder / "build")
    assert project.trained_by() == []
    assert project.scores() == before


def test_a_job_refuses_code_that_changed_after_it_was_planned(project):
    shutil.rmtree(project.folder / "runs")
    order = project.call(lambda: print(orders()["a", "median"]))
    project.edit("baselines/median.py", "np.nanmedian", "np.nanmean")

    def work():
        from cdebench.running.launch import launch

        launch(json.loads(order))

    assert "changed after this run was planned" in project.call(work, succeeds=False)
    assert not project.seed_files()


@pytest.mark.parametrize("undone", [False, True])
def test_a_table_that_is_saved_during_a_run_is_not_stored_under_the_earlier_ticket(project, undone):
    def work():
        from cdebench.datasets import prepare
        from cdebench.planning.plan import Plan
        from cdebench.settings.config import load_params

        def obtain(*given, real=prepare.obtain):
            write_rows(Path("a.csv"), seed=9)
            read = real(*given)
            if undone:
                write_rows(Path("a.csv"), seed=0)
            return read

        shutil.rmtree("data")
        plan, prepare.obtain = Plan(load_params()), obtain
        prepare.prepare(plan.ticket("a"), plan.params.own_table("a"))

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


LATE = """
import importlib, pathlib, sys
import numpy as np

class Late:
    def __init__(self, file):
        self.file = file

    def fit(self, X):
        sys.path.append("lib")
        self.fill = importlib.import_module("by_name").FILL + float(pathlib.Path(self.file).read_text())

    def impute(self, X):
        return np.where(np.isnan(X), self.fill, X)
"""


@pytest.mark.parametrize(("helper", "text"), [("lib/by_name.py", "FILL = 2"), ("fill.txt", "2")])
def test_a_module_imported_by_name_and_a_file_that_a_setting_names_are_watched(project, helper, text):
    (project.folder / "lib").mkdir()
    for name, content in {"late.py": LATE, "lib/by_name.py": "FILL = 0", "fill.txt": "0"}.items():
        (project.folder / name).write_text(content)
    project.set("methods.late", {"class": "late.Late", "settings": {"file": "fill.txt"}})
    project.set(".datasets.a.also", ["late"])
    project.make()
    before = project.scores()
    assert project.trained_by() == []
    project.bench("check", "--methods", "late")
    (project.folder / helper).write_text(text)
    assert f"a/late: {helper} has changed" in project.bench("check", "--quick", succeeds=False)
    assert project.trained_by(reuse="published") == models("a", ["late"])
    assert project.scores() != before


@pytest.mark.parametrize("folder", ["weights", "logs"])
def test_a_folder_that_a_setting_names_without_a_slash_is_watched_but_not_the_runs_own_output(
    project, folder
):
    (project.folder / folder).mkdir(exist_ok=True)
    (project.folder / "reads.py").write_text(
        "from baselines.median import Median\n\nclass Reads(Median):\n"
        "    def __init__(self, folder, mark): pass\n"
    )
    project.set("methods.reads", {"class": "reads.Reads", "settings": {"folder": folder, "mark": "."}})
    project.set(".datasets.a.also", ["reads"])
    project.make()
    (project.folder / folder / "new.txt").write_text("1")
    assert project.trained_by() == models("a", ["reads"] * (folder == "weights"))


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("launch.py", "settings, matrix, seed, judge", "settings, matrix, seed + 1, judge"),
        ("numerics.py", "threadpool_limits(threads)", "threadpool_limits(2)"),
    ],
)
def test_the_code_around_a_seed_is_in_its_fingerprint(project, file, old, new):
    project.edit(f"workflow/cdebench/running/{file}", old, new)
    assert project.trained_by() == models()


def test_a_patch_release_of_the_package_under_test_is_neither_cached_nor_reused(project, tmp_path):
    site = tmp_path / "site-packages"
    (facts := site / "fillers-0.dist-info").mkdir(parents=True)
    (site / "fillers.py").write_text("from baselines.median import Median")

    class WithPackage(Project):
        environment = project.environment | {"PYTHONPATH": f"{project.environment['PYTHONPATH']}:{site}"}

    project.set("methods.theirs", {"class": "fillers.Median"})
    project.set(".datasets.a.also", ["theirs"])
    for version in ("0.0.1", "0.0.2"):
        (facts / "METADATA").write_text(f"Metadata-Version: 2.1\nName: fillers\nVersion: {version}\n")
        assert WithPackage(project.folder).trained_by(reuse="published") == models("a", ["theirs"])


# Published results are whole, or refused

DAMAGE = {
    "cut": lambda text: text[:-9],
    "a row lost": lambda text: "".join(text.splitlines(keepends=True)[:-1]),
    "edited": lambda text: re.sub(r"(b,gaussian,.*?)(\d|null)(?=\D*$)", r"\g<1>17", text, flags=re.DOTALL),
    "empty": lambda _: "",
    "a conflict": lambda text: f"{text}<<<<<<< HEAD\n",
}


@pytest.mark.parametrize("name", ["scores.csv", "costs.csv", "fingerprints.csv", "settings.csv"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_damage_to_published_rows_is_refused_wherever_they_are_read(
    finished_project, tmp_path, monkeypatch, name, damage
):
    monkeypatch.chdir(finished_project.copy(tmp_path / "copy", without=("cde", "runs", "build")).folder)
    path = Path(TASK, name)
    path.write_text(DAMAGE[damage](path.read_text()))
    assert ("b", "gaussian") not in Published(path.parent).made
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


def test_a_released_folder_opens_whole_and_is_held_to_its_count_of_rows(tmp_path):
    folder = Path(shutil.copytree(ROOT / "tests/data/released/anomaly", tmp_path / "demo/anomaly"))
    released = Published(folder).whole()
    assert scores_csv([released.run(pair) for pair in released.made]) == (folder / "scores.csv").read_text()
    (folder / "scores.csv").write_text(DAMAGE["a row lost"]((folder / "scores.csv").read_text()))
    assert len(Published(folder).made) == len(released.made) - 1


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


# Nothing published is lost unasked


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
    assert re.match(rf"The suite no longer has these.*?  {named}\n.*Removing from", said, re.DOTALL)
    project.bench("restore", re.search(r"cde-bench restore (\S+)", said)[1])
    assert project.scores() == (project.folder / TASK / "scores.csv").read_text() == before


# A damaged file is made again


@pytest.mark.parametrize(
    ("files", "trained"),
    [
        ("runs/*/a/median/*/*", models("a", ["median"])),
        ("runs/*/a/median/*/seeds-*", []),
        ("data/matrices/a/*.npz", []),
        ("data/matrices/a/*.json", []),
        ("build/syntax/*", []),
        ("build/demo/*/*/scores.csv", []),
    ],
)
def test_a_file_that_is_cut_is_made_again(project, files, trained):
    before, paths = project.scores(), list(project.folder.glob(files))
    assert paths
    for path in paths:
        path.write_bytes(path.read_bytes()[:30])
    assert project.trained_by() == trained
    assert project.scores() == before


def test_an_edited_run_and_a_matrix_with_other_content_are_not_used(project):
    before = project.scores()
    for path in project.folder.glob("runs/*/a/median/*/*.json"):
        path.write_text(path.read_text().replace('"mae": ', '"mae": -'))
    shutil.copyfile(*(next(project.folder.glob(f"data/matrices/{name}/*.npz")) for name in "ba"))
    assert "is damaged; run the same command again" in project.make(succeeds=False)
    assert project.trained_by() == models("a", ["median"])
    assert project.scores() == before


# Failures show

TROUBLE = """
import os, pathlib, signal, time

class Trouble:
    def __init__(self, kind):
        self.kind = kind

    def fit(self, X):
        if self.kind == "signal":
            os.kill(os.getpid(), signal.SIGSEGV)
        pathlib.Path("began").touch()
        time.sleep(600)

    def impute(self, X):
        return X
"""


def add_trouble(project, kind):
    (project.folder / "trouble.py").write_text(TROUBLE)
    project.set("methods.trouble", {"class": "trouble.Trouble", "settings": {"kind": kind}})
    project.set(".datasets.a.also", ["trouble"])


def test_a_crash_is_named_and_the_other_tasks_are_published(project):
    before = (project.folder / TASK / "scores.csv").read_text()
    add_trouble(project, "signal")
    project.set(
        "suites.demo.adbench-imputation", {"seeds": 1, "methods": ["median"], "datasets": {"a": None}}
    )
    assert "the job was ended by SIGSEGV" in project.snakemake("all", succeeds=False)
    assert set(read_csv(project.scores())["task"]) == {"imputation", "adbench-imputation"}
    assert (project.folder / TASK / "scores.csv").read_text() == before


def test_a_job_ends_with_the_process_that_started_it(project):
    add_trouble(project, "hang")
    order = project.call(lambda: print(orders()["a", "trouble"]))
    code = "import sys; from cdebench.running.workers import run_job; run_job(sys.argv[1], 'log', 1)"
    command = [sys.executable, "-c", code, order]
    with psutil.Popen(command, cwd=project.folder, env=project.environment) as parent:
        while not (project.folder / "began").exists():
            assert parent.poll() is None
            time.sleep(0.05)
        started = parent.children(recursive=True)
        parent.kill()
    alive = [one for one in psutil.wait_procs(started, 20)[1] if one.status() != psutil.STATUS_ZOMBIE]
    for process in alive:
        process.kill()
    assert (len(started), alive) == (2, [])


class Unlikely:
    def __init__(self, fill):
        self.fill = fill

    def fit(self, X):
        pass

    def impute(self, X):
        return np.nan_to_num(X, nan=self.fill)

    def log_likelihood(self, X):
        return np.full(len(X), -np.inf)


@pytest.mark.filterwarnings("ignore:overflow")
@pytest.mark.parametrize(
    ("fill", "statuses"), [(0.0, ["ok", "ok", "failed", "failed"]), (1.7e308, ["failed"] * 2)]
)
def test_a_measure_that_is_not_finite_has_failed(fill, statuses):
    recipe = {"maker": Unlikely, "foreign": False, "device": "cpu", "folds": 0}
    recipe |= {"task_module": "cdebench.tasks.imputation", "protocol": {"max_test_rows": None}}
    record = run_seed(recipe, {"fill": fill}, MATRIX, 0, {})[0] | {"seed": 0}
    run = {
        "task": "imputation",
        "dataset": "a",
        "method": "m",
        "data": {"partial": None},
        "records": [record],
    }
    rows = read_csv(scores_csv([run]))
    assert list(rows["status"]) == statuses
    assert (
        list(rows["value"].isna())
        == list(rows["reason"].str.contains("inf|not finite"))
        == [s == "failed" for s in statuses]
    )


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


def test_a_mean_over_fewer_datasets_is_marked():
    scores = load_results(task="anomaly").query("method in ('knn', 'knn-tuned', 'vae', 'vae-tuned')")
    scores = scores[~scores["method"].str.startswith("knn") | (scores["dataset"] == "thyroid")]
    table = tuned_table(scores.assign(chosen="{}", diverged=0))
    rows = {(row[0].text, row[1].text): row[2].text for row in table.rows}
    assert rows["mean", "knn"] == rows["thyroid", "knn"] + " (1 of 4 sets)"
    assert "sets" not in rows["mean", "vae"]
    assert ("arrhythmia", "knn") not in rows


def test_a_users_words_stay_text_in_markdown_and_latex():
    table = plain_table(
        "T", ["chosen"], [[Entry("a|b *c* [d](e) <i> _f_ g_h #1 $x^2 & \\z\n{~}", verbatim=True)]]
    )
    assert r"| a\|b \*c\* \[d\](e) \<i\> \_f\_ g_h #1 \$x^2 \& \\z {\~} |" in markdown(table)
    assert r"g\_h \#1 \$x\textasciicircum{}2 \& \textbackslash{}z \{\textasciitilde{}\} \\" in latex(table)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"seeds": 10**9}, r"imputation.seeds: .* 1000"),
        ({"fewer_seeds": {"vae": 1001}}, "fewer_seeds.vae"),
        ({"tune": {"vae": {"ascent_steps": list(range(1001))}}}, "1,001 combinations"),
        ({"search": {"folds": 2, "candidates": 10**9, "spaces": {}}}, "candidates"),
        (
            {
                "search": {
                    "folds": 2,
                    "candidates": 2,
                    "spaces": {"cde": dict.fromkeys(["rank", "cutoff"], [1] * 999)},
                }
            },
            "998,001 combinations",
        ),
    ],
)
def test_too_many_seeds_or_candidates_are_refused_at_once(changes, message):
    with pytest.raises(InputError, match=message):
        load_params({"suites": {"demo": {"imputation": changes}}}, ROOT / "params.yaml")
    with pytest.raises(InputError, match="at most 1,000"):
        evaluate("median", "imputation", seeds=1001, suite="demo")

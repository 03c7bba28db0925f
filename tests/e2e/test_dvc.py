"""DVC's real commands, in a project whose suite has `imputation` and lacks `toys`."""

import json
import re
import shutil

import pandas as pd
import pytest
from ruamel.yaml import YAML

from cdebench.tasks.registry import TASKS
from projects import ROOT, Project, models

RIDGE = "+suites.demo.imputation.datasets.b.settings.gaussian.ridge=0.5"


@pytest.fixture
def versioned(project, tmp_path):
    """It has a remote, and a table in `data/`. The other tasks' stages would only take time."""
    yaml = YAML()
    document = yaml.load(path := project.folder / "dvc.yaml")
    for name in set(TASKS) - {"imputation", "toys"}:
        del document["stages"][name]
    yaml.dump(document, path)
    with (project.folder / ".dvc/config").open("a") as config:
        config.write(f"    remote = store\n['remote \"store\"']\n    url = {tmp_path / 'remote'}\n")
    (project.folder / "b.csv").rename(project.folder / "data/b.csv")
    project.set("tables.b.path", "data/b.csv")
    project.bench("stamp")
    project.commit()
    return project


def stages_run(project, *arguments):
    return re.findall(r"Running stage '(.*)'", project.start("dvc", "repro", *arguments))


def test_a_change_shows_and_runs_only_its_task_and_no_program_rewrites_the_stages(versioned):
    project, stages = versioned, (versioned.folder / "dvc.yaml").read_text()
    assert project.trained_by("dvc", "repro") == []
    project.commit()
    project.edit("baselines/median.py", '"""Control', '# A comment.\n"""Control')
    assert stages_run(project) == ["stamp", "report"]
    assert "WARNING" not in project.start("dvc", "plots", "show")
    assert "gaussian" in (project.folder / "dvc_plots/index.html").read_text()

    project.set("methods.cde.settings.rank", 3)
    assert {"changed deps": {"params.yaml": {"methods": "modified"}}} in json.loads(
        project.start("dvc", "status", "--json")
    )["stamp"]
    assert "dvc.lock is stale for stamp" in project.bench("check", "--no-training", succeeds=False)
    project.bench("lock")
    project.bench("check", "--no-training")

    project.set(".datasets.b.settings.gaussian.ridge", 0.5)
    before = set(project.seed_files())
    assert stages_run(project) == ["stamp", "imputation", "report"]
    assert {path.parts[-4:-2] for path in set(project.seed_files()) - before} == {("b", "gaussian")}
    changed = json.loads(project.start("dvc", "metrics", "diff", "--json"))
    assert list(changed) == ["results/demo/metrics/imputation/b.json"]
    assert (project.folder / "dvc.yaml").read_text() == stages

    # The lock knows nothing of this, and the results are no longer those of the settings.
    scores = project.scores()
    project.start("git", "checkout", "-q", "results")
    assert stages_run(project, "imputation") == ["stamp", "imputation"]
    assert project.scores() == scores


def test_one_tasks_runs_reach_a_colleague_and_a_users_table_does_not(versioned, tmp_path):
    for command in (
        "dvc repro imputation",
        "git commit -qam Share",
        "dvc push",
        f"git clone -q . {tmp_path}/b",
    ):
        versioned.start(*command.split())
    clone = Project(tmp_path / "b")
    clone.start("dvc", "pull")
    assert not list(clone.folder.glob("versioned/**/*.npz"))
    (clone.folder / "data").mkdir()
    shutil.copy(versioned.folder / "data/b.csv", clone.folder / "data")
    shutil.rmtree(clone.folder / "results")
    clone.make()
    assert sorted(clone.seed_files().values()) == sorted(versioned.seed_files().values())
    assert clone.scores() == versioned.scores()


def test_no_command_removes_a_seed_a_download_or_a_users_file(versioned):
    project = versioned
    project.start("dvc", "repro", "imputation")
    project.commit()
    project.make(seeds=3)
    (project.folder / "data/downloads").mkdir()
    for name in ("data/survey.csv", "data/downloads/fetched.zip"):
        (project.folder / name).write_text("the only copy")
    kept = [path for name in ("data", "runs") for path in project.folder.glob(f"{name}/**/*.*")]
    assert project.trained_by("dvc", "exp", "run", "imputation", "-S", RIDGE) == models("b", ["gaussian"])
    for command in ("checkout --force", "gc --workspace --force", "destroy --force"):
        project.start("dvc", *command.split())
    assert [path for path in kept if not path.exists()] == []


def test_a_sweep_over_a_key_of_a_study_leaves_its_seeds_in_the_workspace(versioned):
    project, key = versioned, "studies/side.yaml:tasks.imputation.settings.gaussian.ridge"
    (project.folder / "studies/side.yaml").write_text(
        "tasks: {imputation: {like: demo, datasets: {b: null}, settings: {gaussian: {ridge: 0.1}}}}"
    )
    project.set("suite", "side")
    project.commit()
    for value in (0.5, 2.0):
        command = ["dvc", "exp", "run", "imputation", "--temp", "-S", f"{key}={value}"]
        assert project.trained_by(*command) == models("b", ["gaussian"])
    assert re.search(r"gaussian +mae +\S+ ± \S+ +\S+ ± ", project.bench("sweep", key))
    project.edit("studies/side.yaml", "0.1", "2.0")
    assert project.trained_by() == []
    seeds = pd.read_csv(project.folder / "results/side/scores.csv").query(
        "method == 'gaussian' and metric == 'mae'"
    )
    row = pd.read_csv(project.folder / "sweep.csv").set_index("value").loc[2.0]
    assert [row["mean"], row["sd"]] == pytest.approx([seeds["value"].mean(), seeds["value"].std()], rel=1e-4)


def test_a_stage_takes_its_number_of_cores_from_the_environment(versioned):
    shutil.rmtree(versioned.folder / "runs/imputation/a")
    versioned.start("env", "CDE_CORES=3", "cde-bench", "stage", "imputation")
    assert "Provided cores: 3" in max(versioned.folder.glob(".snakemake/log/*")).read_text()


def test_every_task_has_a_stage():
    stages = YAML().load(ROOT / "dvc.yaml")["stages"]
    for task in TASKS:
        assert (stages[task]["cmd"], stages[task]["deps"]) == (
            f"cde-bench stage {task}",
            [f"build/plan/{task}"],
        )


OLD_RULES = """
from cdebench.regression.stages import mend_stages
plan = Plan(load_params(config))
"""
OLD_STAGES = "stages: {report: {cmd: cde-bench stamp, outs: [data: {persist: true}, runs: {persist: true}]}}"


def test_an_old_folder_names_its_upgrade_which_loses_nothing(finished_project, tmp_path):
    old = finished_project.copy(tmp_path / "old", without=("cde", "baselines", "workflow", "build"))
    (old.folder / "workflow/rules").mkdir(parents=True)
    written = {
        "Snakefile": 'include: "workflow/rules/common.smk"',
        "workflow/rules/common.smk": OLD_RULES,
        "dvc.yaml": OLD_STAGES,
        ".gitignore": "/data/\n/runs/\n/build/\nsecret.txt\n",
    }
    for name, text in written.items():
        (old.folder / name).write_text(text)
    old.commit()
    old.start("dvc", "commit", "--force")
    assert "cde-bench init --upgrade ." in old.snakemake(succeeds=False)
    assert "cde-bench init --upgrade ." in old.bench("stamp", succeeds=False)

    patterns = ("params.yaml", "studies/*", "results/**/*.*", "runs/**/*.*", "data/**/*.*")
    before = {path: path.read_bytes() for pattern in patterns for path in old.folder.glob(pattern)}
    kept = re.search(r"kept in (\S+),", old.bench("init", "--upgrade", "."))[1]
    assert (old.folder / kept / "dvc.yaml").read_text() == OLD_STAGES
    assert "kept in" not in old.bench("init", "--upgrade", ".")
    old.start("dvc", "checkout", "--force")
    assert {path: path.read_bytes() for path in before} == before
    assert "secret.txt" in (old.folder / ".gitignore").read_text()
    assert "cde-bench stage synthesis" in old.start("dvc", "repro", "--dry")
    assert old.trained_by("snakemake", "--cores", "1", "imputation") == []


@pytest.mark.parametrize(("folder", "message"), [(ROOT, "is a clone"), (ROOT / "docs", "nothing to upgrade")])
def test_only_a_folder_from_init_is_upgraded(folder, message, tmp_path):
    assert message in Project(tmp_path).bench("init", "--upgrade", str(folder), succeeds=False)

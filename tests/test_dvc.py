import json
import re
import shutil
import subprocess

from ruamel.yaml import YAML

from cdebench.tasks.registry import TASKS
from projects import ROOT, Project, models


def keep_stages(project, *tasks):
    """Each stage starts Snakemake, so those of the other tasks would be most of the test's time."""
    project.edit("workflow/cdebench/tasks/registry.py", 'path.stem != "registry"', f"path.stem in {tasks}")
    yaml = YAML()
    document = yaml.load(path := project.folder / "dvc.yaml")
    for name in set(TASKS) - set(tasks):
        del document["stages"][name]
    yaml.dump(document, path)
    project.bench("stamp")


def test_dvc_as_its_users_know_it(project, tmp_path):
    # The suite has the first of these, and lacks the second.
    keep_stages(project, "imputation", "toys")
    for command in ("git init -q", f"dvc remote add -d store {tmp_path / 'remote'}"):
        project.start(*command.split())
    assert project.trained_by("dvc", "repro") == []
    before = project.scores()
    project.start("git", "add", "-A")
    project.start("git", "commit", "-qm", "First")
    assert list(json.loads(project.start("dvc", "status", "--json"))) == ["stamp"]
    project.edit("baselines/median.py", '"""Control', '# A comment.\n"""Control')
    assert "dvc.lock is stale for imputation" in project.bench("check", "--no-training", succeeds=False)
    project.bench("lock")
    project.bench("check", "--no-training")
    project.start("git", "commit", "-qam", "Second")
    project.start("dvc", "push")
    assert "WARNING" not in project.start("dvc", "plots", "show")
    assert "gaussian" in (project.folder / "dvc_plots/index.html").read_text()

    setting = "+suites.demo.imputation.datasets.b.settings.gaussian.ridge=0.5"
    assert project.trained_by("dvc", "exp", "run", "-S", setting) == models("b", ["gaussian"])
    changed = json.loads(project.start("dvc", "metrics", "diff", "--json"))
    assert set(changed["results/demo/metrics/imputation/b.json"]) == {
        f"imputation.b.gaussian.{metric}"
        for metric in ("mae", "mae_raw", "log_likelihood", "log_likelihood_std")
    }
    assert len(changed) == 1
    assert project.trained_by() == []

    project.start("git", "clone", "-q", ".", str(tmp_path / "clone"))
    clone = Project(tmp_path / "clone")
    assert not clone.seed_files()
    clone.start("dvc", "pull")
    assert clone.trained_by() == []
    assert clone.scores() == before

    project.start("git", "checkout", "-q", ".")
    assert project.trained_by() == []
    assert project.scores() == before


def named(project):
    """The stages that `dvc status` names and those that a dry run would run, which must be the same."""
    status = set(json.loads(project.start("dvc", "status", "--json")))
    assert set(re.findall(r"Running stage '(.*)'", project.start("dvc", "repro", "--dry"))) == status
    return status


def test_in_a_fresh_clone_dvc_names_what_a_change_touches(tmp_path):
    listed = subprocess.run(["git", "ls-files"], cwd=ROOT, capture_output=True, text=True, check=True).stdout
    for name in filter(lambda name: (ROOT / name).exists(), listed.splitlines()):
        (tmp_path / "clone" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(ROOT / name, tmp_path / "clone" / name)
    clone = Project(tmp_path / "clone")
    clone.start("git", "init", "-q")
    # The data and the runs are not in git.
    always = {"stamp", "data", "report"}
    assert named(clone) == always
    clone.edit("params.yaml", "dagmm: {hidden: [12, 4], ", "dagmm: {learning_rate: 0.002, hidden: [12, 4], ")
    clone.edit("baselines/copula.py", "1e-9", "1e-8")
    assert named(clone) == always | {"anomaly", "synthesis"}


def test_a_dry_run_in_a_folder_from_init(tmp_path):
    Project(tmp_path).bench("init", "new")
    folder = Project(tmp_path / "new")
    folder.start("git", "init", "-q")
    assert "snakemake --cores all synthesis" in folder.start("dvc", "repro", "--dry")

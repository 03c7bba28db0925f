import json

from projects import Project, models


def test_dvc_as_its_users_know_it(project, tmp_path):
    for command in ("git init -q", f"dvc remote add -d store {tmp_path / 'remote'}"):
        project.run(*command.split())
    assert project.trained_by("dvc", "repro") == []
    before = project.scores()
    project.run("git", "add", "-A")
    project.run("git", "commit", "-qm", "First")
    project.run("dvc", "push")
    project.run("dvc", "plots", "show")
    assert "gaussian" in (project.folder / "dvc_plots/index.html").read_text()

    setting = "+suites.demo.imputation.datasets.b.settings.gaussian.ridge=0.5"
    assert project.trained_by("dvc", "exp", "run", "-S", setting) == models("b", ["gaussian"])
    changed = json.loads(project.run("dvc", "metrics", "diff", "--json"))
    assert list(changed["results/demo/metrics.json"]) == ["imputation.b.gaussian.mae"]
    assert project.trained_by() == []

    project.run("git", "clone", "-q", ".", str(tmp_path / "clone"))
    clone = Project(tmp_path / "clone")
    assert not clone.seed_files()
    clone.run("dvc", "pull")
    assert clone.trained_by() == []
    assert clone.scores() == before

    project.run("git", "checkout", "-q", ".")
    assert project.trained_by() == []
    assert project.scores() == before

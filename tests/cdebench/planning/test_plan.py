"""From settings and source to cache keys. A run trains exactly when its key is new, as tests/e2e shows."""

import os

import pytest

from cdebench.planning.jobs import Job
from cdebench.planning.plan import Plan
from cdebench.settings.config import load_params
from cdebench.versioning.plans import plan_texts
from projects import ROOT, Project


def keys(**changes):
    """Those of the demo's anomaly task, by method."""
    changes = {"suite": "demo", "device": "cpu", "suites": {"demo": {"anomaly": changes}}}
    plan, data = Plan(load_params(changes, ROOT / "params.yaml")), {"digest": "", "partial": None}
    return {
        method: Job(
            "anomaly", dataset, method, seeds, plan.run_config("anomaly", dataset, method), data, 1
        ).fingerprint
        for dataset, method, seeds in plan.results("anomaly")
    }


def changed(before, after):
    return {name for name in before if before[name] != after[name]}


@pytest.mark.parametrize(
    ("changes", "methods"),
    [
        ({"seeds": 9, "minutes": 1, "mem_mb": 1}, ""),
        ({"settings": {"knn": {"neighbours": 7}}}, "knn"),
        ({"settings": {"vae": {"learning_rate": 0.1}}}, "vae vae-tuned"),
        ({"tune": {"vae-tuned": {"scaling": ["robust"]}}}, "vae-tuned"),
        ({"shared": {"mu": 0.5}}, "cde cde-loss untrained cde-two-stage cde-tuned cde-loss-tuned"),
    ],
)
def test_a_setting_changes_the_keys_of_the_methods_that_take_it(changes, methods):
    assert changed(keys(), keys(**changes)) == set(methods.split())


def test_what_a_job_asks_of_a_cluster_neither_draws_a_task_again_nor_runs_its_dvc_stage():
    def stamps(**changes):
        changes = {"suite": "demo", "device": "cpu", "suites": {"demo": {"anomaly": changes}}}
        plan = Plan(load_params(changes, ROOT / "params.yaml"))
        return plan.output("anomaly"), plan_texts(plan)

    assert stamps(minutes=1, mem_mb=1) == stamps() != stamps(seeds=9)


def test_a_salt_changes_every_key_and_so_does_swapping_two_values():
    assert changed(keys(), keys(protocol={"salt": 1})) == set(keys())
    one, other = (keys(settings={"cde": {"rank": rank, "cutoff": 5 - rank}}) for rank in (2, 3))
    assert one["cde"] != other["cde"]


@pytest.fixture(scope="module")
def base(blank_project, tmp_path_factory):
    """Our methods, and a user's that takes CDE from the package's lazy names."""
    project = blank_project.copy(tmp_path_factory.mktemp("keys") / "project")
    (project.folder / "lazy.py").write_text(
        "class Mine:\n    def fit(self, X):\n        from cde import CDE\n"
    )
    project.set("methods.lazy", {"class": "lazy.Mine"})
    project.set(".methods", ["median", "gaussian", "cde", "lazy"])
    return project, project.keys()


@pytest.mark.parametrize(
    ("file", "addition", "methods"),
    [
        ("baselines/gaussian.py", '# A comment.\n"""A docstring."""', ""),
        ("params.yaml", "# A comment.", ""),
        ("workflow/cdebench/report/canvas.py", "NEW = 1", ""),
        ("workflow/cdebench/datasets/catalogue.py", "NEW = 1", ""),
        ("cde/command/actions.py", "NEW = 1", ""),
        ("baselines/median.py", "NEW = 1", "median"),
        ("cde/training/loop.py", "NEW = 1", "cde lazy"),
        ("cde/model/paper.py", "NEW = 1", "cde lazy"),
        ("workflow/cdebench/running/launch.py", "NEW = 1", "median gaussian cde lazy"),
        ("workflow/cdebench/running/numerics.py", "NEW = 1", "median gaussian cde lazy"),
    ],
)
def test_an_edit_changes_the_keys_of_the_methods_that_import_it(base, file, addition, methods):
    project, before = base
    text = (path := project.folder / file).read_text()
    try:
        path.write_text(f"{text}\n{addition}\n")
        assert {method for _, method in changed(before, project.keys())} == set(methods.split())
    finally:
        path.write_text(text)


def test_a_patch_release_of_the_package_under_test_is_neither_cached_nor_reused(blank_project, tmp_path):
    site, project = tmp_path / "site-packages", blank_project.copy(tmp_path / "project")
    (facts := site / "fillers-0.dist-info").mkdir(parents=True)
    (site / "fillers.py").write_text("class Filler: ...")

    class WithPackage(Project):
        environment = project.environment | {
            "PYTHONPATH": f"{project.environment['PYTHONPATH']}{os.pathsep}{site}"
        }

    project.set("methods.theirs", {"class": "fillers.Filler"})
    project.set(".methods", ["theirs"])
    found = []
    for version in ("0.0.1", "0.0.2"):
        (facts / "METADATA").write_text(f"Metadata-Version: 2.1\nName: fillers\nVersion: {version}\n")
        found += WithPackage(project.folder).keys()["a", "theirs"]
    # Both the cache key, and the digest of the code that `reuse: published` compares.
    assert len(set(found)) == 4

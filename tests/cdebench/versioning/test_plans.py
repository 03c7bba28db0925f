"""Which of DVC's stages have work to do."""

import shutil

from cdebench.planning.plan import Plan
from cdebench.settings.config import load_params
from cdebench.versioning.plans import is_done
from projects import ROOT


def test_a_new_clone_that_reuses_results_has_only_the_changed_task_to_do(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "results/standard", tmp_path / "results/standard")
    params = (ROOT / "params.yaml").read_text().replace("reuse: nothing", "reuse: published")
    changed = params.replace(
        "dagmm: {hidden: [12, 4], latent_dim: 1}", "dagmm: {hidden: [12, 4], latent_dim: 2}"
    )
    (tmp_path / "params.yaml").write_text(changed)
    monkeypatch.chdir(tmp_path)
    plan = Plan(load_params())
    assert [task for task in plan.tasks if not is_done(plan, task)] == ["anomaly"]

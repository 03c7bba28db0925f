"""`dvc.lock`: whether it describes the present settings and code, and making it do so."""

from pathlib import Path

from cde.errors import InputError
from cde.files import write_text
from cdebench.planning.plan import Plan
from cdebench.settings.studies import read_yaml
from cdebench.versioning.plans import PLANS, mark_done, plan_texts

LOCK = Path("dvc.lock")


def stale_stages(plan: Plan) -> list[str]:
    """A line for each stage whose entry is out of date. A stage that never ran here claims nothing."""
    if not (LOCK.exists() and Path(".git").exists()):
        return []
    from dvc.repo import Repo

    texts, found = plan_texts(plan), []
    with Repo() as repo:
        status = repo.status(targets=["dvc.yaml"])
    for stage in read_yaml(LOCK).get("stages") or {}:
        # Outputs say what this folder has run, which is no matter for the lock.
        changes = (one.get("changed deps", {}) for one in status.get(stage, []) if isinstance(one, dict))
        names = [name for change in changes for name in change if not name.startswith("build/done")]
        if not names and stage in texts and (PLANS / stage).read_text(encoding="utf-8") != texts[stage]:
            names = [(PLANS / stage).as_posix()]
        found += [f"dvc.lock is stale for {stage}: {', '.join(names)}"] * bool(names)
    return found


def write_lock(plan: Plan) -> None:
    """Record every stage as done for this `plan`, and run none."""
    from dvc.exceptions import DvcException
    from dvc.repo import Repo

    for stage, text in plan_texts(plan).items():
        write_text(PLANS / stage, text)
        mark_done(stage)
    try:
        with Repo() as repo:
            repo.commit("dvc.yaml", force=True)
    except DvcException as error:
        raise InputError(f"DVC could not write the lock: {error}") from error

"""Whether `dvc.lock` describes the present settings, code and results."""

from pathlib import Path

from cdebench.guard.stages import STAGES, is_ours, stages_text
from cdebench.settings.studies import read_yaml

# These are in DVC's cache, not in git, so a clone lacks them and any run changes them.
CACHED = ("data", "runs")


def stale_stages() -> list[str]:
    """A line for each way in which `dvc.yaml` or `dvc.lock` is out of date."""
    if not (is_ours() and Path("dvc.lock").exists() and Path(".git").exists()):
        return []
    from dvc.repo import Repo

    found = ["dvc.yaml does not list what its stages depend on"] * (
        stages_text() != STAGES.read_text(encoding="utf-8")
    )
    with Repo() as repo:
        status = repo.status()
    # A stage that was never run here claims nothing.
    locked = read_yaml(Path("dvc.lock")).get("stages") or {}
    for stage, changes in (one for one in status.items() if one[0] in locked):
        names = [
            name
            for change in changes
            for name in ([change] if isinstance(change, str) else next(iter(change.values())))
            if name not in (*CACHED, "always changed")
        ]
        found += [f"dvc.lock is stale for {stage}: {', '.join(names[:4])}"] * bool(names)
    return found

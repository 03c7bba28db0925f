"""`cde-bench lock`: bring `dvc.lock` up to date with results that need no training."""

import shutil

from dvc.exceptions import DvcException
from dvc.repo import Repo

from cde.errors import InputError
from cdebench.commands.stamp import write_stamps
from cdebench.guard.ledger import RESULTS, outdated_cells
from cdebench.guard.regression import stale_files
from cdebench.guard.stages import DONE, STAMPS, is_ours
from cdebench.planning.plan import Plan
from cdebench.settings.config import load_params
from cdebench.tasks.registry import TASKS


def lock() -> None:
    """Write `dvc.lock`, unless a result is missing or outdated."""
    plan = Plan(load_params())
    if not is_ours():
        raise InputError("this folder's dvc.yaml is from an earlier release; run `dvc repro`")
    problems = [f"{task} has no results" for task in plan.tasks if not (RESULTS / plan.suite / task).exists()]
    problems = problems or [f"{'/'.join(cell)}: {why}" for cell, why in outdated_cells(plan.suite).items()]
    if problems := problems or stale_files(RESULTS / plan.suite):
        raise InputError(f"results/{plan.suite} is not up to date, so the lock is left: {problems[0]}")
    write_stamps(plan, untrained=[])
    for task in TASKS:
        shutil.copyfile(STAMPS / task, DONE / task)
    try:
        with Repo() as repo:
            repo.commit(force=True, allow_missing=True)
    except DvcException as error:
        raise InputError(f"DVC could not write the lock: {error}") from error
    print("Wrote dvc.lock")

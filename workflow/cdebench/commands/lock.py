"""`cde-bench lock`: bring `dvc.lock` up to date with results that need no training."""

from cde.errors import InputError
from cdebench.layout import refuse_old_folder
from cdebench.planning.plan import Plan
from cdebench.regression.differences import stale_files
from cdebench.regression.staleness import RESULTS, outdated_results
from cdebench.results.reading import read_suite
from cdebench.settings.config import load_params
from cdebench.settings.studies import is_study
from cdebench.versioning.lock import write_lock


def lock() -> None:
    """Write `dvc.lock`, unless a result is missing or outdated."""
    refuse_old_folder()
    plan = Plan(load_params())
    problems = [f"{task} has no results" for task in plan.tasks if not (RESULTS / plan.suite / task).exists()]
    if not problems and not is_study(plan.suite):
        problems = [f"{'/'.join(result)}: {why}" for result, why in outdated_results(plan.suite).items()]
    if problems := problems or stale_files(folder := RESULTS / plan.suite, read_suite(folder)):
        raise InputError(f"results/{plan.suite} is not up to date, so the lock is left: {problems[0]}")
    write_lock(plan)
    print("Wrote dvc.lock")

"""`cde-bench prune`: remove the runs that no suite's present settings lead to."""

import shutil
import sys
from pathlib import Path

from cde.errors import InputError
from cdebench.planning.jobs import RUNS
from cdebench.planning.plan import Plan
from cdebench.settings.config import load_params, suite_names


def unused_runs() -> list[Path]:
    """The run folders that no suite leads to. Those of a dataset that is not yet read are kept."""
    used, unknown = set(), set()
    for suite in suite_names():
        plan = Plan(load_params({"suite": suite}))
        for task in plan.tasks:
            for dataset, entry in plan.datasets(task).items():
                if all(plan.data_manifest(name).exists() for name in (dataset, entry.judge or dataset)):
                    used |= {
                        one.folder for job in plan.dataset_jobs(task, dataset) for one in (job, *job.needs)
                    }
                elif (RUNS / task / dataset).exists():
                    unknown.add(RUNS / task / dataset)
    for folder in sorted(unknown):
        print(f"Keeping {folder}: its data are not prepared, so it is not known which runs are in use")
    return [run for run in sorted(RUNS.glob("*/*/*/*/")) if run not in used and run.parents[1] not in unknown]


def prune(yes: bool) -> None:
    """List the unused runs, and remove them on `yes` or after asking."""
    unused = unused_runs()
    if not unused:
        print("Every run is in use.")
        return
    print(*unused, sep="\n")
    megabytes = sum(path.stat().st_size for run in unused for path in run.iterdir()) / 2**20
    if not yes:
        if not sys.stdin.isatty():
            raise InputError(f"nothing was removed; pass --yes to remove these {len(unused)} runs")
        if input(f"Remove these {len(unused)} runs ({megabytes:.1f} MB)? [y/N] ").strip().lower() not in (
            "y",
            "yes",
        ):
            return
    for run in unused:
        shutil.rmtree(run)
    print(f"Removed {len(unused)} runs ({megabytes:.1f} MB).")

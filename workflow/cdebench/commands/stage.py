"""`cde-bench stage`: what each of DVC's other stages runs."""

import os
import subprocess
import sys
from pathlib import Path

from cdebench.planning.plan import Plan
from cdebench.provenance.machine import git
from cdebench.report.publish import publishing_lock, refresh
from cdebench.results.folders import task_folders
from cdebench.settings.config import load_params
from cdebench.settings.layers import known
from cdebench.tasks.registry import TASKS
from cdebench.versioning.plans import DATA, mark_done
from cdebench.versioning.sharing import share

REPORT = "report"


def stage(name: str) -> None:
    """Run a task and share its runs; or read the `data`; or make the `report`."""
    known("stages", name, [DATA, *TASKS, REPORT])
    plan = Plan(load_params())
    results = Path("results", plan.suite)
    if name == REPORT and task_folders(results):
        with publishing_lock(results):
            refresh(results, with_report=True)
        print(f"Start with {results / 'report.html'}")
    elif name == DATA or name in plan.tasks or (results / name).exists():
        command = [sys.executable, "-m", "snakemake", name, "--cores", os.environ.get("CDE_CORES") or "all"]
        if status := subprocess.run(command, check=False).returncode:
            sys.exit(status)
    if name in plan.tasks:
        share(plan, name)
    if name != REPORT:
        mark_done(name)
    if "DVC_EXP_BASELINE_REV" in os.environ and results.exists():
        # An experiment's commit would otherwise lack the files of its results that are new.
        git(Path(), "add", "--", str(results))

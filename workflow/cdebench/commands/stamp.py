"""`cde-bench stamp`: one small file for each DVC stage, which changes when the stage must run."""

from pathlib import Path

from cde.files import write_text
from cdebench.config import load_params
from cdebench.plan import Plan
from cdebench.planning.fingerprint import digest_of
from cdebench.report.stamp import report_stamp
from cdebench.tasks.registry import TASKS


def stamp() -> None:
    plan = Plan(load_params())
    stamps = {task: plan.stamp(task) for task in TASKS}
    stamps |= {"report": report_stamp(stamps.values()), "data": digest_of(plan.tickets(*TASKS))}
    for name, digest in stamps.items():
        write_text(Path("build/stamps", name), digest + "\n")

"""`cde-bench stamp`: one small file for each DVC stage, which changes when the stage must run."""

import os
import uuid
from pathlib import Path

from cde.errors import InputError
from cde.files import write_text
from cdebench.guard.stages import DONE, STAMPS, is_ours, lost_dependencies, write_stages
from cdebench.planning.jobs import RUNS
from cdebench.planning.plan import Plan
from cdebench.provenance.cells import ANOTHER
from cdebench.provenance.seals import digest_of
from cdebench.report.stamp import report_stamp
from cdebench.results.published import Published
from cdebench.settings.config import load_params
from cdebench.tasks.registry import TASKS


def stamp() -> None:
    """Write the stamps, and mend the lists in `dvc.yaml`."""
    plan = Plan(load_params())
    lost = lost_dependencies()
    # Without reuse, results that came with a clone do not stand for runs.
    untrained = [task for task in plan.tasks if not plan.reuses and not (RUNS / task).exists()]
    write_stamps(plan, untrained + [task for task in plan.tasks if _has_changed_helper(plan.suite, task)])
    if lost and "DVC_STAGE" in os.environ:
        raise InputError(
            f"dvc.yaml watched {', '.join(lost[:3])}, now gone. It is mended; run the same command again"
        )


def _has_changed_helper(suite: str, task: str) -> bool:
    return any(
        made.code.startswith(ANOTHER) for made in Published(Path("results", suite, task)).made.values()
    )


def write_stamps(plan: Plan, untrained: list[str]) -> None:
    """Write a digest for each stage of `plan`. The `untrained` tasks get a new one in any case."""
    write_stages()
    stamps = {task: plan.inputs(task) for task in TASKS}
    stamps |= {"report": report_stamp(stamps.values()), "data": digest_of(plan.tickets(*TASKS))}
    for name, digest in stamps.items():
        # The second line is new whenever the stage must train in any case, and otherwise stays.
        kept = (STAMPS / name).read_text().splitlines()[1:] if (STAMPS / name).exists() else []
        lines = [digest, *([uuid.uuid4().hex[:8]] if name in untrained else kept), ""]
        write_text(STAMPS / name, "" if name in TASKS and name not in plan.tasks else "\n".join(lines))
        if name in TASKS and is_ours() and not (DONE / name).exists():
            write_text(DONE / name, "")

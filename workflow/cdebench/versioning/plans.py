"""The files on which DVC's stages depend.

`build/plan/STAGE` changes with the settings and code of a stage. It is the same on every machine, and is in
git. `build/done/STAGE` is the stage's output, and is there only while this folder has all that it makes.
"""

from pathlib import Path

from cde.files import write_text
from cdebench.planning.plan import Plan
from cdebench.provenance.checksums import digest_of
from cdebench.provenance.results import Provenance, difference
from cdebench.results.published import Pair, Published
from cdebench.tasks.registry import TASKS
from cdebench.versioning.sharing import is_shared

PLANS, DONE, DATA = Path("build/plan"), Path("build/done"), "data"


def plan_texts(plan: Plan) -> dict[str, str]:
    """What each stage's plan file should say. That of a task which the suite lacks is empty."""
    texts = dict.fromkeys(TASKS, "")
    for task in plan.tasks:
        provenance = _wanted(plan, task).values()
        settings = digest_of([plan.task_text(task), [one[:2] for one in provenance]])
        code = digest_of([one.code for one in provenance])
        tables = digest_of([plan.drawing_code(task)["digest"], repr(TASKS[task].look)])
        texts[task] = f"suite: {plan.suite}\nsettings: {settings}\ncode: {code}\ntables: {tables}\n"
    datasets = plan.dataset_names(*plan.tasks)
    return texts | {DATA: "".join(f"{name}\n" for name in datasets)}


def write_plans(plan: Plan) -> None:
    """Write every plan file, and remove the output of each stage that has work to do in any case."""
    for stage, text in plan_texts(plan).items():
        write_text(PLANS / stage, text)
        if plan.has_data(*plan.tasks) if stage == DATA else is_done(plan, stage):
            mark_done(stage)
        else:
            (DONE / stage).unlink(missing_ok=True)


def mark_done(stage: str) -> None:
    """Write the stage's output."""
    write_text(DONE / stage, (PLANS / stage).read_text(encoding="utf-8"))


def _wanted(plan: Plan, task: str) -> dict[Pair, Provenance]:
    return {result[1:]: provenance for result, provenance in plan.provenances().items() if result[0] == task}


def is_done(plan: Plan, task: str) -> bool:
    """Whether the published results are those of the plan, and their runs are here and shared."""
    folder = Path("results", plan.suite, task)
    if task not in plan.tasks or not folder.exists():
        return task not in plan.tasks and not folder.exists()
    if not plan.has_data(task):
        # Not equality: the digest of data that are not yet read may be unknown.
        published, wanted = Published(folder).provenance, _wanted(plan, task)
        same = published.keys() == wanted.keys() and not any(
            difference(published[k], wanted[k]) for k in wanted
        )
        return plan.reuses and same
    jobs = plan.all_jobs(task)
    # Without reuse, results that came with a clone do not stand for runs.
    return (
        (plan.reuses or all(Path(job.manifest).exists() for job in jobs))
        and is_shared(plan, task, jobs)
        and Published(folder).provenance == {(job.dataset, job.method): job.provenance for job in jobs}
    )

"""`cde-bench status`: which of a suite's jobs are done, running, failed and waiting, and the time left."""

import time
from collections import Counter
from itertools import takewhile
from pathlib import Path

from cde.errors import InputError
from cdebench.planning.costs import duration
from cdebench.planning.plan import Plan
from cdebench.planning.workload import FAILED, RUNNING, STATES, WAITING, Work, is_trained, workload
from cdebench.running.job_logs import step_in
from cdebench.running.journal import Journal, Record, with_history
from cdebench.running.time_left import Pace, wall_seconds
from cdebench.settings.config import load_params
from cdebench.tasks.registry import TASKS

# How far the clock of a shared file system may lag.
CLOCK_SECONDS = 2


def status(suite: str | None = None) -> None:
    """A task that is being run is shown as that run planned it, and any other as it would run now."""
    suite = suite or load_params().suite
    journals = {task: Journal(suite, task) for task in TASKS}
    records = {task: journal.read() for task, journal in journals.items()}
    live = [task for task, journal in journals.items() if journal.is_live()]
    tasks = {task: list(map(_queued_as_waiting, records[task].works.values())) for task in live}
    # Such as `reuse=published`, without which a finished run would seem to have done nothing.
    config = max(records.values(), key=lambda record: record.began).config | {"suite": suite}
    try:
        plan = Plan(load_params(config))
        tasks |= {task: _at_rest(plan, task, records[task]) for task in plan.tasks if task not in live}
    except InputError as error:
        if not live:
            raise
        print(f"Only the tasks that are being run can be shown: {error}")
    tasks = {task: tasks[task] for task in TASKS if task in tasks}

    # One download may serve several tasks.
    works, now = list({work.name: work for some in tasks.values() for work in some}.values()), time.time()
    pace = Pace(works)
    left = {work.name: pace.seconds_left(work, now, _seeds_done(work)) for work in works}
    changed = ", ".join(key for key in config if key != "suite")
    print(
        f"{suite}: {'a' if live else 'no'} run is in progress"
        + f" (--config of the last run: {changed})" * bool(changed)
    )
    _print_table(tasks, left)
    if running := [_whereabouts(work, now) for work in works if work.state == RUNNING]:
        print("Running:", *running, sep="\n  ")
    if failed := [f"{work.name}; see {work.log}" for work in works if work.state == FAILED]:
        print("Failed:", *failed, sep="\n  ")

    times = [left[work.name] for task in live or tasks for work in tasks.get(task, [])]
    if known := [seconds for seconds in times if seconds]:
        at_once = min(max((records[task].at_once for task in live), default=1), len(known))
        where = f"in this run, at {at_once:,} job(s) at a time" if live else "on one core"
        print(f"About {duration(wall_seconds(known, at_once))} of training left {where}.")
        if pace.jobs:
            print(f"The {pace.jobs:,} job(s) timed here scale the published costs by {pace.scale:.2f}.")
    if unknown := times.count(None):
        print(f"Not counted: {unknown:,} job(s) whose method has no published cost on their dataset.")


def _at_rest(plan: Plan, task: str, record: Record) -> list[Work]:
    """The task's training jobs, and any download or drawing that failed and is still to be done."""
    outputs = (*plan.data_manifests(task), plan.output(task).as_posix())
    return with_history(workload(plan, task), record, failures=True) + [
        work
        for work in record.works.values()
        if work.state == FAILED and work.output in outputs and not Path(work.output).exists()
    ]


def _queued_as_waiting(work: Work) -> Work:
    """To Snakemake a job runs once it is submitted. On a cluster it has begun only when it writes its log."""
    if work.state == RUNNING and work.method:
        try:
            changed = Path(work.log).stat().st_mtime
        except FileNotFoundError:
            changed = 0
        work.state = RUNNING if changed > work.began - CLOCK_SECONDS else WAITING
    return work


def _seeds_done(work: Work) -> int:
    seeds = work.seeds if work.state == RUNNING else []
    return len(list(takewhile(lambda seed: is_trained(Path(work.output).parent, seed), seeds)))


def _whereabouts(work: Work, now: float) -> str:
    facts = []
    if (done := _seeds_done(work)) < len(work.seeds):
        facts += [f"seed {work.seeds[done]} ({done + 1} of {len(work.seeds)})", step_in(Path(work.log))]
    return f"{work.name}: " + ", ".join(filter(None, [*facts, f"{duration(now - work.began)} so far"]))


def _print_table(tasks: dict[str, list[Work]], left: dict[str, float | None]) -> None:
    rows = [["task", *STATES, "work left"]]
    for task, works in tasks.items():
        counts, times = (
            Counter(work.state for work in works if work.method),
            [left[one.name] for one in works],
        )
        seconds = sum(filter(None, times))
        shown = [duration(seconds)] * bool(seconds) + ["?"] * (None in times)
        rows.append([task, *(f"{counts[state]:,}" for state in STATES), " + ".join(shown) or "-"])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, *cells in rows:
        print(name.ljust(widths[0]), *map(str.rjust, cells, widths[1:]), sep="  ")

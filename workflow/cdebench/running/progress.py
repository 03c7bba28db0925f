"""What a run prints: one line a job, in place of Snakemake's blocks. Its log file keeps those.

This reads the events of Snakemake's interface for logger plugins, but the rules install it, since a plugin
is made before the plan is known, and would have to be named in every folder's profile.
"""

import logging
import re
import time
from pathlib import Path
from typing import Any

from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

from cdebench.planning.costs import duration
from cdebench.planning.plan import Plan
from cdebench.planning.workload import DONE, FAILED, REUSED, RUNNING, WAITING, Work, outlook, workload
from cdebench.running.job_logs import last_lines
from cdebench.running.journal import Journal, with_history

REPLACED_EVENTS = {
    LogEvent.WORKFLOW_STARTED,
    LogEvent.RESOURCES_INFO,
    LogEvent.RUN_INFO,
    LogEvent.JOB_STARTED,
    LogEvent.JOB_INFO,
    LogEvent.JOB_FINISHED,
    LogEvent.JOB_ERROR,
    LogEvent.PROGRESS,
}
# Routine messages that have no event. Any other is shown.
ROUTINE = (
    "Assuming unrestricted shared filesystem",
    "Building DAG",
    "DAG of jobs will be updated",
    "Reasons:",
    "Select jobs",
    "The run involves checkpoint jobs",
    "Touching output file",
    "Updating checkpoint",
    "Using shell",
)
# On a cluster.
SUBMITTED = "has been submitted with"
# Snakemake's traceback of a job that has said for itself why it failed.
EXPLAINED = re.compile(r"RuleException:.*(returned non-zero exit status 1\.|; see logs/)", re.DOTALL)


class Progress(logging.Handler):
    """Follows Snakemake's jobs, prints their lines and keeps the journals.

    Args:
        workflow: Snakemake's.
        plan: The run's.
        config: What `--config` changes in `params.yaml`.
        tasks: Those that the run is asked for; the rules fill this list before any job starts.
    """

    def __init__(self, workflow: Any, plan: Plan, config: dict[str, Any], tasks: list[str]) -> None:
        super().__init__()
        self.workflow, self.plan, self.config, self.tasks = workflow, plan, config, tasks
        self.journals, self.works = dict[str, Journal](), dict[str, list[Work]]()
        self.started, self.by_output = dict[int, Work](), dict[str, Work]()
        self.has_begun = self.is_shown = False

    def install(self) -> None:
        """Under `--verbose`, `--quiet` or a `--logger` that prints, the terminal is left to Snakemake."""
        settings = self.workflow.output_settings
        for handler in logger.handlers:
            if handler.name == "DefaultStreamHandler" and not (settings.verbose or settings.quiet):
                handler.addFilter(_is_news)
                self.is_shown = True
        logger.addHandler(self)

    def planned(self, task: str) -> None:
        """The task's data are read, so it is now certain which of its jobs are done."""
        if task in self.journals:
            self._survey(task)

    def emit(self, record: Any) -> None:
        """Take one of Snakemake's events."""
        event = getattr(record, "event", None)
        if self.workflow.dryrun:
            self._preview(event, record)
        elif event == LogEvent.RUN_INFO:
            self._begin()
        elif event == LogEvent.JOB_INFO:
            self._start(record)
        elif event == LogEvent.JOB_FINISHED and (work := self._end(record.job_id, DONE)):
            self._say(self._line(work))
        elif event == LogEvent.JOB_ERROR:
            work = self._end(record.jobid, FAILED) or Work(record.rule_name, "", FAILED)
            lines = [self._line(work), *filter(None, [record.rule_msg])]
            if record.shellcmd and not record.log:
                lines.append(f"Its command was: {record.shellcmd}")
            for log in record.log:
                lines += [f"The end of {log}:", *(f"    {line}" for line in last_lines(Path(log)))]
            self._say("\n".join(lines), logging.ERROR)

    def _preview(self, event: LogEvent | None, record: Any) -> None:
        """A dry run gives its statistics twice, before and after the jobs."""
        if event == LogEvent.JOB_INFO and not record.is_checkpoint:
            what = record.output[0] if record.rule_name == "run" else record.rule_msg
            self._say(f"Would run {record.rule_name}" + f": {what}" * bool(what))
        elif event == LogEvent.RUN_INFO:
            if self.has_begun and self.tasks:
                works = [work for task in self.tasks for work in workload(self.plan, task, verify=True)]
                self._say(outlook(self.plan.suite, works))
            self.has_begun = True

    def _begin(self) -> None:
        """Snakemake has locked the folder by now, and no job has started."""
        for task in filter(self.plan.datasets, self.tasks):
            self.journals[task] = Journal(self.plan.suite, task)
            self._survey(task)
        if works := self._all():
            self._say(outlook(self.plan.suite, works))
            if any(work.state == WAITING for work in works):
                self._say(f"To watch them from another terminal: cde-bench status --suite {self.plan.suite}")

    def _survey(self, task: str) -> None:
        journal = self.journals[task]
        self.works[task] = with_history(workload(self.plan, task), journal.read())
        self.by_output |= {work.output: work for work in self.works[task]}
        at_once = self.workflow.cores if self.workflow.local_exec else self.workflow.nodes
        journal.begin(at_once, self.config, self.works[task])

    def _start(self, record: Any) -> None:
        if record.is_checkpoint:
            return
        output = next(iter(record.output), "")
        work = self.by_output.get(output) or Work(record.rule_msg or record.rule_name, output)
        if work.state == DONE:
            # It is forced to run, and will find its seeds there.
            work.seeds = []
        work.state, work.began, work.log = RUNNING, time.time(), next(iter(record.log), "")
        self.started[record.jobid] = work
        self._record(work)

    def _end(self, jobid: int, state: str) -> Work | None:
        if work := self.started.pop(jobid, None):
            work.state, work.took = state, time.time() - work.began
            self._record(work)
        return work

    def _record(self, work: Work) -> None:
        for task, journal in self.journals.items():
            if work.name.startswith(f"{task}: ") or work.output in self.plan.data_manifests(task):
                journal.add(work)

    def _all(self) -> list[Work]:
        return [work for works in self.works.values() for work in works]

    def _line(self, work: Work) -> str:
        """Only training jobs are counted. Those that were done or reused before the run count as ended."""
        total = str(len(works := self._all()))
        count = f"[{sum(one.state in (DONE, REUSED, FAILED) for one in works):{len(total)}}/{total}]"
        name = (
            "FAILED " * (work.state == FAILED) + work.name + f", {len(work.seeds)} seed(s)" * bool(work.seeds)
        )
        return f"{count if work.method else '':{len(count)}} {duration(work.took or 0):>8}  {name}"

    def _say(self, text: str, level: int = logging.INFO) -> None:
        if self.is_shown:
            logger.log(level, text)


def _is_news(record: logging.LogRecord) -> bool:
    if getattr(record, "event", None) in REPLACED_EVENTS:
        return False
    text = str(record.msg)
    if record.levelno == logging.INFO:
        return not (text.startswith(ROUTINE) or SUBMITTED in text)
    return not EXPLAINED.match(text)

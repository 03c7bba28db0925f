"""The file in which a run records the state of a task's jobs, for `cde-bench status` to read."""

import json
import time
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock, Timeout

from cde.files import write_text
from cdebench.planning.workload import DONE, FAILED, WAITING, Work

JOURNALS = Path("logs/status")


class Record(NamedTuple):
    """What a run wrote: when, how many jobs it runs at once, its `--config`, and its jobs' latest states."""

    began: float
    at_once: int
    config: dict[str, Any]
    works: dict[str, Work]


class Journal:
    """JSON lines: the run's facts, and then a job at each change of its state.

    The run holds a lock, which the system lifts if it is killed. So a dead run never looks alive.
    """

    def __init__(self, suite: str, task: str) -> None:
        self.path = JOURNALS / suite / f"{task}.jsonl"
        self.lock = FileLock(self.path.with_suffix(".lock"), thread_local=False)

    def begin(self, at_once: int, config: dict[str, Any], works: list[Work]) -> None:
        """Start the file anew. If another run has this task, that one's record stays."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with suppress(Timeout):
            # Long enough to outwait `is_live`.
            self.lock.acquire(timeout=2)
            facts = json.dumps({"began": time.time(), "at_once": at_once, "config": config}, default=str)
            write_text(self.path, facts + "\n" + "".join(map(_line, works)))

    def add(self, work: Work) -> None:
        """Record the job's present state."""
        if self.lock.is_locked:
            with self.path.open("a", encoding="utf-8") as stream:
                stream.write(_line(work))

    def is_live(self) -> bool:
        """Whether the run that wrote this is still going."""
        if not self.path.exists():
            return False
        try:
            with self.lock.acquire(timeout=0.05, poll_interval=0.01):
                return False
        except Timeout:
            return True

    def read(self) -> Record:
        """The lines up to the first that is cut or damaged; an empty record if there is no file."""
        record = Record(0.0, 1, {}, {})
        with suppress(FileNotFoundError, ValueError, TypeError):
            facts, *lines = self.path.read_bytes().splitlines()
            record = Record(**json.loads(facts), works={})
            for line in lines:
                work = Work(**json.loads(line))
                record.works[work.name] = work
        return record


def with_history(works: list[Work], earlier: Record, failures: bool = False) -> list[Work]:
    """`works`, with the times that the finished ones took in an `earlier` run, and perhaps its failures."""
    kept = {(DONE, DONE), *[(FAILED, WAITING)] * failures}
    return [
        then
        if (then := earlier.works.get(now.name))
        and then.output == now.output
        and (then.state, now.state) in kept
        else now
        for now in works
    ]


def _line(work: Work) -> str:
    return json.dumps(asdict(work)) + "\n"

"""How long a job is expected to take, from the CPU time that the published results took."""

import json
import math
from collections import defaultdict
from contextlib import suppress
from functools import cache
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from cde.errors import InputError
from cdebench.planning.jobs import Job
from cdebench.planning.plan import Plan
from cdebench.planning.reuse import published_folders
from cdebench.results.folders import MAIN_SUITE
from cdebench.results.published import Pair, rows_of
from cdebench.settings.layers import lineage
from cdebench.settings.schema import Settings

# To start a job, load its data and store its seeds, which the published times leave out.
OVERHEAD_SECONDS = 0.5


class Cost(NamedTuple):
    """The mean CPU time of a published result's seeds, and the settings that they had."""

    seconds: float
    settings: Settings


class Costs:
    """Those of one task. The suite's own published results go first, and then the standard suite's."""

    def __init__(self, plan: Plan, task: str) -> None:
        self.params, self.read = plan.params, cache(_costs_in)
        self.folders = sorted(
            published_folders(plan.suite, task),
            key=lambda folder: (folder.parent.name != plan.suite, folder.parent.name != MAIN_SUITE),
        )

    def seconds(self, job: Job, seeds: int) -> float | None:
        """For so many of its seeds. None if neither it nor a method that it is made from is published."""
        for method in reversed(lineage(self.params, job.method)):
            for folder in self.folders:
                if cost := self.read(folder).get((job.dataset, method)):
                    longer = times_as_long(job.run_config["settings"], cost.settings)
                    fits = seeds * max(1, job.run_config["folds"])
                    return OVERHEAD_SECONDS + fits * cost.seconds * longer
        return None


def times_as_long(now: Settings, then: Settings) -> float:
    """A fit's time is in proportion to its steps and its batch size, where both fits give them."""
    # Another library's `batch_size` may be a word.
    return math.prod(
        one / other
        for one, other in zip(_sizes(now), _sizes(then), strict=True)
        if all(isinstance(size, int | float) and size > 0 for size in (one, other))
    )


def _sizes(settings: Settings) -> tuple[Any, Any]:
    # A cde-r that only imputes has no steps but its masked imputer's.
    return settings.get("max_steps") or settings.get("cell_steps"), settings.get("batch_size")


def duration(seconds: float) -> str:
    """A time in the unit that suits it."""
    if seconds < 100:
        return f"{seconds:.1f} s"
    return f"{seconds / 60:.1f} min" if seconds < 6000 else f"{seconds / 3600:,.1f} h"


def _costs_in(folder: Path) -> dict[Pair, Cost]:
    # A damaged folder is refused where its scores are read. Here it only gives no estimate.
    with suppress(InputError, KeyError, ValueError):
        times = defaultdict[Pair, list[float]](list)
        for row in rows_of(folder / "costs.csv"):
            times[row["dataset"], row["method"]].append(float(row["seconds"]))
        return {
            pair: Cost(fmean(times[pair]), json.loads(row["settings"]))
            for row in rows_of(folder / "settings.csv")
            if (pair := (row["dataset"], row["method"])) in times
        }
    return {}

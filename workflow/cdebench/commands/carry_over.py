"""`cde-bench carry-over`: the first step of `accept`, for some suites and tasks."""

import sys
from collections.abc import Sequence

from cdebench.regression.acceptance import accept_identical, training_list
from cdebench.regression.staleness import maintained_suites, published_suites
from cdebench.settings.layers import known
from cdebench.tasks.registry import TASKS


def carry_over(
    suites: list[str], cores: str, tasks: list[str] | None = None, moved: Sequence[str] = ()
) -> None:
    """Accept the results of these `suites` and `tasks` that are identical in a replay."""
    for task in tasks or ():
        known("--tasks", task, TASKS)
    maintained = maintained_suites()
    for suite in suites:
        known("suites with results", suite, published_suites())
        if suite not in maintained:
            print(f"{suite} is a side study, and stays frozen at the commit that trained it")
    chosen = [suite for suite in maintained if not suites or suite in suites]
    if refused := accept_identical(chosen, cores, tasks or (), moved):
        print(*training_list(refused), sep="\n")
        sys.exit(1)

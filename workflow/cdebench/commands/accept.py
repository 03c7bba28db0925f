"""`cde-bench accept`: after a change, mend all that needs no new results, and list what does."""

import sys
from collections.abc import Sequence

from cdebench.commands.quote import quote
from cdebench.commands.report import report
from cdebench.layout import refuse_old_folder
from cdebench.planning.plan import Plan
from cdebench.regression.acceptance import accept_identical, training_list
from cdebench.regression.staleness import maintained_suites, upgrade
from cdebench.settings.config import load_params
from cdebench.versioning.lock import stale_stages, write_lock


def accept(cores: str = "all", moved: Sequence[str] = (), dry_run: bool = False) -> None:
    """Accept the identical results, remake the tables, the report and the quoted figures, and `dvc.lock`."""
    refuse_old_folder()
    suites = maintained_suites()
    refused = accept_identical(suites, cores, moved=moved, dry_run=dry_run)
    if suites and not dry_run:
        for suite in suites:
            upgrade(suite)
        report(suites, with_figures=False)
        quote()
        plan = Plan(load_params())
        if plan.suite in suites and all(one.suite != plan.suite for one in refused) and stale_stages(plan):
            write_lock(plan)
    if refused:
        print(*training_list(refused), sep="\n", flush=True)
        sys.exit("Then run `cde-bench accept` again.")
    print("Nothing must be trained." if dry_run else "Accepted: nothing must be trained.")

"""`cde-bench accept`: after a change, mend all that needs no new results, and list what does."""

import sys
from collections.abc import Sequence
from pathlib import Path

from cdebench.commands.carry_over import carry_suite
from cdebench.commands.lock import lock
from cdebench.commands.quote import quote
from cdebench.commands.report import report
from cdebench.guard.ledger import outdated_cells, published_suites, upgrade
from cdebench.guard.lock import stale_stages
from cdebench.settings.config import load_params


def accept(cores: str = "all", moved: Sequence[str] = ()) -> None:
    """Carry results over, remake the tables, the report and the quoted figures, and write `dvc.lock`."""
    refused = {}
    for suite in published_suites():
        upgrade(suite)
        refused[suite] = carry_suite(suite, cores, None, moved) if outdated_cells(suite) else []
    if refused:
        report(list(refused))
        quote()
    if not refused.get(suite := load_params().suite) and Path("results", suite).exists() and stale_stages():
        lock()
    for suite, lines in refused.items():
        if lines:
            print(f"\nTo train in {suite}:", *lines, sep="\n  ")
            print(f"Run: snakemake --cores 2 --config suite={suite} reuse=published")
    if any(refused.values()):
        sys.exit("Then run `cde-bench accept` again.")
    print("Accepted: nothing must be trained.")

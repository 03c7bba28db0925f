"""`cde-bench carry-over`: keeping results through a change of code that moves no number."""

import shutil
import sys
from collections.abc import Sequence
from fnmatch import fnmatchcase

from cde.errors import InputError
from cdebench.guard.ledger import CODE_CHANGED, committed_cells, outdated_cells, published_suites, vouch
from cdebench.guard.retraining import at_hand, first_seed_costs, retrain
from cdebench.planning.jobs import essence
from cdebench.planning.plan import Plan
from cdebench.provenance.cells import Cell, Made, cell_digests
from cdebench.provenance.seals import read_sealed
from cdebench.settings.config import load_params
from cdebench.settings.layers import known
from cdebench.tasks.registry import TASKS


def carry_over(
    suites: list[str], cores: str, tasks: list[str] | None = None, moved: Sequence[str] = ()
) -> None:
    """Record the new code for the `tasks` of these `suites`, where training one seed again agrees."""
    if unknown := set(suites) - set(published_suites()):
        raise InputError(f"results/ has no suite {', '.join(sorted(unknown))}")
    for task in tasks or ():
        known("--tasks", task, TASKS)
    refused = [
        f"{suite}: {line}"
        for suite in suites or published_suites()
        for line in carry_suite(suite, cores, tasks, moved)
    ]
    if refused:
        print("Not carried over; these need their suite run again:", *refused, sep="\n  ")
        sys.exit(1)


def carry_suite(
    suite: str, cores: str, tasks: list[str] | None = None, named: Sequence[str] = ()
) -> list[str]:
    """Carry over what can be, and return a line for each thing that cannot.

    `named` has patterns of the results that the change is known to move.
    """
    outdated = {cell: why for cell, why in outdated_cells(suite).items() if not tasks or cell[0] in tasks}
    for cell in outdated:
        if outdated[cell] == CODE_CHANGED and any(fnmatchcase("/".join(cell), one) for one in named):
            outdated[cell] = "it is named as moved"
    touched = [cell for cell, why in outdated.items() if why == CODE_CHANGED]
    refused = [f"{'/'.join(cell)}: {why}" for cell, why in outdated.items() if why != CODE_CHANGED]
    # For each task and method, the cheapest cell that can be trained here; partial copies last.
    witnesses: dict[tuple[str, str], Cell] = {}
    for cell, run in first_seed_costs(suite).loc[touched].sort_values(["partial", "seconds"]).iterrows():
        if at_hand(cell[1], run["partial"]):
            witnesses.setdefault((cell[0], cell[2]), cell)
    unheard = sorted({(task, method) for task, _, method in touched} - set(witnesses))
    refused += [f"{task}/{method}: none of its data are at hand" for task, method in unheard]
    again = retrain(suite, dict.fromkeys(witnesses.values(), 1), cores) if witnesses else None
    moved = again.differences() if again else []
    for key, cell in list(witnesses.items()):
        if again and cell[1] in again.other_copies:
            refused.append(f"{'/'.join(key)}: the copy of {cell[1]} here is not the published one")
            del witnesses[key]
    # A number that moved shows that the change is no refactor, so nothing of its suite is carried over.
    carried = [] if moved else [cell for cell in touched if (cell[0], cell[2]) in witnesses]
    plan, then = Plan(load_params({"suite": suite, "reuse": "nothing"})), committed_cells(suite)
    now = plan.cells()
    _carry_runs(plan, {cell: then[cell] for cell in carried})
    vouch(suite, {cell: now[cell].code for cell in carried})
    print(f"{suite}: {len(carried)} result(s) carried over")
    return refused + moved


def _carry_runs(plan: Plan, cells: dict[Cell, Made]) -> None:
    """Copy the cells' runs, where they are here, to the folders in which Snakemake will look for them."""
    for task in filter(plan.has_data, {cell[0] for cell in cells}):
        for job in plan.jobs(task):
            made = cells.get((task, job.dataset, job.method))
            for manifest in job.folder.parent.glob(f"*/seeds-{job.seeds}.json") if made else ():
                if (run := read_sealed(manifest)) is None:
                    continue
                same = Made(job.seeds, *cell_digests(run["recipe"]), run["data"]["digest"]) == made
                same = same and run["data"]["digest"] == job.ticket["digest"]
                same = same and essence(run["recipe"])["device"] == essence(job.recipe)["device"]
                if same and not job.folder.exists():
                    shutil.copytree(manifest.parent, job.folder, ignore=shutil.ignore_patterns("seeds-*"))

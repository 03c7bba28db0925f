"""Which cells a check trains again."""

from cdebench.datasets.prepare import obtain
from cdebench.datasets.tickets import at_hand
from cdebench.guard.ledger import maintained_suites
from cdebench.guard.retraining import first_seed_costs
from cdebench.guard.sensitivity import seeds_needed
from cdebench.planning.plan import Plan
from cdebench.provenance.cells import Cell
from cdebench.results.folders import MAIN_SUITE
from cdebench.settings.config import load_params
from cdebench.settings.layers import known

# Of the standard suite: each task's small datasets.
SLICE = {"anomaly": ["thyroid", "arrhythmia"], "imputation": ["musk"]}
# Too slow for every push; the nightly check reaches them.
LEFT_TO_NIGHTS = (
    *("forest", "realnvp", "maf", "gf", "cde-r", "cde-r-task-scaling"),
    *("vae-tuned", "dagmm-tuned", "cde-loss-tuned", "cde-two-stage-tuned", "part-one-tuned"),
)
PART_SECONDS, STARTUP_SECONDS = 1800, 5

# For each suite, how many seeds of which cells.
Slices = dict[str, dict[Cell, int]]


def planned(suite: str) -> dict[Cell, int]:
    """The suite's results, each with its number of seeds."""
    plan = Plan(load_params({"suite": suite}))
    return {(task, name, method): n for task in plan.tasks for name, method, n in plan.results(task)}


def usual_cells(suite: str, cells: dict[Cell, int], most_seeds: int = 1) -> dict[Cell, int] | None:
    """Of the demo, all; of the standard suite, the small datasets. None if the suite has no such choice."""
    if suite == "demo":
        return cells
    small = {
        cell: min(seeds, most_seeds)
        for cell, seeds in cells.items()
        if cell[1] in SLICE.get(cell[0], ()) and cell[2] not in LEFT_TO_NIGHTS
    }
    return small if small and suite == MAIN_SUITE else None


def usual_slices(download: bool, most_seeds: int = 1) -> Slices:
    """The whole demo, and the small datasets of the standard suite with up to `most_seeds` seeds."""
    found = {suite: usual_cells(suite, planned(suite), most_seeds) for suite in maintained_suites()}
    return obtainable({suite: cells for suite, cells in found.items() if cells}, set(), download)


def named_slices(results: list[str]) -> Slices:
    """The first seed of each of the standard suite's `results`, written as TASK/DATASET/METHOD."""
    costs = first_seed_costs(MAIN_SUITE)
    published = {"/".join(cell): cell for cell in costs.index}
    for name in results:
        known("the standard suite's results", name, published)
    cells = [published[name] for name in results]
    partial = {cell[1] for cell in cells if costs["partial"][cell]}
    return obtainable({MAIN_SUITE: dict.fromkeys(cells, 1)}, partial, download=False)


def nightly_parts() -> list[Slices]:
    """Every result that is not frozen is in one part, of about half an hour's CPU time.

    It has its first seed, or as many as a chaotic result of Tables I and II needs for a tight tolerance.
    """
    parts: list[Slices] = [{}]
    spent, needed = 0.0, seeds_needed() if MAIN_SUITE in maintained_suites() else {}
    for suite in maintained_suites():
        for cell, run in first_seed_costs(suite).iterrows():
            if spent > PART_SECONDS:
                parts, spent = [*parts, {}], 0
            parts[-1].setdefault(suite, {})[cell] = seeds = (suite == MAIN_SUITE and needed.get(cell)) or 1
            spent += seeds * run["seconds"] + STARTUP_SECONDS
    return parts


def part_slices(number: int, download: bool) -> Slices:
    """One of the `nightly_parts`. The numbers go round."""
    part = (parts := nightly_parts())[number % len(parts)]
    print(f"Part {number % len(parts) + 1} of {len(parts)}")
    partial = {cell[1] for suite in part for cell in first_seed_costs(suite).query("partial").index}
    return obtainable(part, partial, download)


def obtainable(slices: Slices, partial: set[str], download: bool) -> Slices:
    """`slices`, less the datasets whose published copy cannot be had. `partial` names the partial ones."""
    names = sorted({cell[1] for cells in slices.values() for cell in cells})
    for name in names:
        if download and name not in partial and not at_hand(name):
            obtain(name, None)
    if absent := [name for name in names if not at_hand(name, name in partial)]:
        print(f"Skipped: {', '.join(absent)}, whose published copy is not at hand (set CDE_DATA_MIRROR)")
    kept = {
        suite: {cell: n for cell, n in cells.items() if cell[1] not in absent}
        for suite, cells in slices.items()
    }
    return {suite: cells for suite, cells in kept.items() if cells}

"""Which cells a check trains again."""

from cdebench.datasets.prepare import obtain
from cdebench.guard.ledger import published_suites
from cdebench.guard.retraining import at_hand, first_seed_costs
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
TURN_SECONDS, STARTUP_SECONDS = 1800, 5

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
    found = {suite: usual_cells(suite, planned(suite), most_seeds) for suite in published_suites()}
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


def turn_slices(turn: int, download: bool) -> Slices:
    """Every published result is in one part, of about half an hour's processor time.

    It has its first seed, or as many as a chaotic result of Tables I and II needs for a tight tolerance.
    """
    turns: list[Slices] = [{}]
    spent, partial = 0.0, set()
    needed = seeds_needed() if MAIN_SUITE in published_suites() else {}
    for suite in published_suites():
        for cell, run in first_seed_costs(suite).iterrows():
            if spent > TURN_SECONDS:
                turns, spent = [*turns, {}], 0
            turns[-1].setdefault(suite, {})[cell] = seeds = needed.get(cell, 1) if suite == MAIN_SUITE else 1
            spent += seeds * run["seconds"] + STARTUP_SECONDS
            partial |= {cell[1]} if run["partial"] else set()
    print(f"Part {turn % len(turns) + 1} of {len(turns)}")
    return obtainable(turns[turn % len(turns)], partial, download)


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

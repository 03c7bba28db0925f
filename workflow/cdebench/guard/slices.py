"""Which cells a check trains again."""

from cde.errors import InputError
from cdebench.datasets.prepare import obtain
from cdebench.guard.ledger import RESULTS, published_suites
from cdebench.guard.retraining import at_hand, first_seed_costs
from cdebench.guard.sensitivity import seeds_needed
from cdebench.planning.plan import Plan
from cdebench.provenance.cells import Cell
from cdebench.results.folders import MAIN_SUITE
from cdebench.settings.config import known, load_params

# Of the standard suite: for each task, the datasets and how many of their seeds.
SLICE = {"anomaly": (["thyroid", "arrhythmia"], 2), "imputation": (["musk"], 1)}
# Too slow for every push; the nightly check reaches them.
LEFT_TO_NIGHTS = ("forest", "gf", "cde-two-stage", "cde-r-task-scaling", "vae-tuned", "dagmm-tuned")
TURN_SECONDS, STARTUP_SECONDS = 1800, 5

# For each suite, how many seeds of which cells.
Slices = dict[str, dict[Cell, int]]


def _planned(suite: str) -> dict[Cell, int]:
    return {cell: made.seeds for cell, made in Plan(load_params({"suite": suite})).cells().items()}


def usual_slices(download: bool) -> Slices:
    """The whole demo, and the small datasets of the standard suite."""
    if not (RESULTS / "demo/scores.csv").exists():
        raise InputError("there is no results/demo/scores.csv to compare with; run the demo first")
    if MAIN_SUITE not in published_suites():
        print("Skipped: the standard suite, which has no scores in results/")
        return {"demo": _planned("demo")}
    cells = {
        cell: min(seeds, SLICE[cell[0]][1])
        for cell, seeds in _planned(MAIN_SUITE).items()
        if cell[0] in SLICE and cell[1] in SLICE[cell[0]][0] and cell[2] not in LEFT_TO_NIGHTS
    }
    print("Skipped: training the rest of the standard suite, and the studies; --part goes through them")
    return {"demo": _planned("demo")} | _obtainable({MAIN_SUITE: cells}, set(), download)


def named_slices(results: list[str]) -> Slices:
    """The first seed of each of the standard suite's `results`, written as TASK/DATASET/METHOD."""
    costs = first_seed_costs(MAIN_SUITE)
    published = {"/".join(cell): cell for cell in costs.index}
    for name in results:
        known("the standard suite's results", name, published)
    cells = [published[name] for name in results]
    partial = {cell[1] for cell in cells if costs["partial"][cell]}
    return _obtainable({MAIN_SUITE: dict.fromkeys(cells, 1)}, partial, download=False)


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
    return _obtainable(turns[turn % len(turns)], partial, download)


def _obtainable(slices: Slices, partial: set[str], download: bool) -> Slices:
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

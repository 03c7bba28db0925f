"""Which published results a check trains again, within its time."""

import math
from collections.abc import Collection

from cde.errors import InputError
from cdebench.guard.ledger import RESULTS, maintained_suites, published_suites
from cdebench.guard.slices import Slices, obtainable, planned, usual_cells
from cdebench.results.reading import read_suite
from cdebench.results.scores import KEY
from cdebench.settings.layers import known
from cdebench.settings.part import Part

# For the results beyond the usual ones, unless the user sets a time.
DEFAULT_MINUTES = 5.0
FORK_SECONDS = 1.0


def chosen_slices(suites: Collection[str], part: Part, minutes: float | None, download: bool) -> Slices:
    """The usual results first; then every other's first seed, the quickest first, and so on with the next."""
    if not (published := published_suites()):
        raise InputError("results/ has nothing to compare with; run a suite first: snakemake --cores 2")
    for suite in suites:
        known("--suites", suite, published)
    plans = {suite: planned(suite) for suite in suites or maintained_suites() or published}
    part.check({cell[1:] for cells in plans.values() for cell in cells}, "the published suites")
    seeds, partial = [], set()
    for suite, cells in plans.items():
        usual, runs = usual_cells(suite, cells), read_suite(RESULTS / suite).drop_duplicates(KEY)
        for run in runs.itertuples():
            cell = run.task, run.dataset, run.method
            is_extra = run.seed >= (usual or {}).get(cell, 0)
            is_wanted = not is_extra or usual is None or part or minutes is not None
            most = min(cells.get(cell, 0), part.seeds or math.inf)
            if is_wanted and part.has(*cell[1:]) and run.seed < most:
                seeds.append((is_extra, run.seed, run.seconds, suite, cell))
                partial |= {run.dataset} if run.data == "partial" else set()
    wanted: Slices = {}
    for _, seed, _, suite, cell in sorted(seeds):
        wanted.setdefault(suite, {})[cell] = seed + 1
    at_hand, left = (
        obtainable(wanted, partial, download),
        60 * (DEFAULT_MINUTES if minutes is None else minutes),
    )
    chosen: Slices = {}
    for is_extra, seed, seconds, suite, cell in sorted(seeds):
        cost = (seconds + FORK_SECONDS * (not seed)) * (is_extra or minutes is not None)
        if cell in at_hand.get(suite, {}) and chosen.get(suite, {}).get(cell, 0) == seed and cost <= left:
            chosen.setdefault(suite, {})[cell], left = seed + 1, left - cost
    if not chosen:
        raise InputError("no result can be trained again here within that time, so nothing would be checked")
    for suite, cells in plans.items():
        if skipped := sum(cells.values()) - sum(chosen.get(suite, {}).values()):
            print(
                f"Skipped: {skipped} of the {sum(cells.values())} seeds of {suite}; see --minutes and --part"
            )
    return chosen

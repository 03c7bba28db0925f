"""Which published results a check trains again, within its time."""

import math
from collections.abc import Collection

from cde.errors import InputError
from cdebench.regression.staleness import RESULTS, maintained_suites, published_suites
from cdebench.regression.subsets import Subsets, obtainable, planned, usual_results
from cdebench.results.reading import read_suite
from cdebench.results.scores import KEY
from cdebench.settings.layers import known
from cdebench.settings.part import Part

# For the results beyond the usual ones, unless the user sets a time.
DEFAULT_MINUTES = 5.0
FORK_SECONDS = 1.0


def chosen_subsets(suites: Collection[str], part: Part, minutes: float | None, download: bool) -> Subsets:
    """The usual results first; then every other's first seed, the quickest first, and so on with the next."""
    if not (published := published_suites()):
        raise InputError("results/ has nothing to compare with; run a suite first: snakemake --cores 2")
    for suite in suites:
        known("--suites", suite, published)
    plans = {suite: planned(suite) for suite in suites or maintained_suites() or published}
    part.check(
        {result[1:] for result_keys in plans.values() for result in result_keys}, "the published suites"
    )
    seeds, partial = [], set()
    for suite, result_keys in plans.items():
        usual, runs = usual_results(suite, result_keys), read_suite(RESULTS / suite).drop_duplicates(KEY)
        for run in runs.itertuples():
            result = run.task, run.dataset, run.method
            is_extra = run.seed >= (usual or {}).get(result, 0)
            is_wanted = not is_extra or usual is None or part or minutes is not None
            most = min(result_keys.get(result, 0), part.seeds or math.inf)
            if is_wanted and part.has(*result[1:]) and run.seed < most:
                seeds.append((is_extra, run.seed, run.seconds, suite, result))
                partial |= {run.dataset} if run.data == "partial" else set()
    wanted: Subsets = {}
    for _, seed, _, suite, result in sorted(seeds):
        wanted.setdefault(suite, {})[result] = seed + 1
    at_hand, left = (
        obtainable(wanted, partial, download),
        60 * (DEFAULT_MINUTES if minutes is None else minutes),
    )
    chosen: Subsets = {}
    for is_extra, seed, seconds, suite, result in sorted(seeds):
        cost = (seconds + FORK_SECONDS * (not seed)) * (is_extra or minutes is not None)
        if result in at_hand.get(suite, {}) and chosen.get(suite, {}).get(result, 0) == seed and cost <= left:
            chosen.setdefault(suite, {})[result], left = seed + 1, left - cost
    if not chosen:
        raise InputError("no result can be trained again here within that time, so nothing would be checked")
    for suite, result_keys in plans.items():
        planned_seeds = sum(result_keys.values())
        if skipped := planned_seeds - sum(chosen.get(suite, {}).values()):
            print(f"Skipped: {skipped} of the {planned_seeds} seeds of {suite}; see --minutes and --part")
    return chosen

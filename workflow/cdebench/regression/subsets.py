"""Which results a check trains again."""

from cdebench.datasets.manifests import at_hand
from cdebench.datasets.prepare import obtain
from cdebench.planning.plan import Plan
from cdebench.provenance.results import ResultKey
from cdebench.regression.retraining import first_seed_costs
from cdebench.regression.sensitivity import seeds_needed
from cdebench.regression.staleness import maintained_suites
from cdebench.results.folders import MAIN_SUITE
from cdebench.settings.config import load_params
from cdebench.settings.layers import known

# Of the standard suite: each task's small datasets.
SMALL_DATASETS = {"anomaly": ["thyroid", "arrhythmia"], "imputation": ["musk"]}
# Too slow for every push; the nightly check reaches them.
LEFT_TO_NIGHTS = (
    *("forest", "realnvp", "maf", "gf", "cde-r"),
    *("vae-tuned", "dagmm-tuned", "cde-loss-tuned", "cde-two-stage-tuned", "part-one-tuned"),
    *("cde-plus-tuned", "residual-only-tuned"),
)
PART_SECONDS, STARTUP_SECONDS = 1800, 5

# For each suite, how many seeds of which results.
Subsets = dict[str, dict[ResultKey, int]]


def planned(suite: str) -> dict[ResultKey, int]:
    """The suite's results, each with its number of seeds."""
    plan = Plan(load_params({"suite": suite}))
    return {(task, name, method): n for task in plan.tasks for name, method, n in plan.results(task)}


def usual_results(
    suite: str, result_keys: dict[ResultKey, int], most_seeds: int = 1
) -> dict[ResultKey, int] | None:
    """Of the demo, all; of the standard suite, the small datasets. None if the suite has no such choice."""
    if suite == "demo":
        return result_keys
    small = {
        result: min(seeds, most_seeds)
        for result, seeds in result_keys.items()
        if result[1] in SMALL_DATASETS.get(result[0], ()) and result[2] not in LEFT_TO_NIGHTS
    }
    return small if small and suite == MAIN_SUITE else None


def usual_subsets(download: bool, most_seeds: int = 1) -> Subsets:
    """The whole demo, and the small datasets of the standard suite with up to `most_seeds` seeds."""
    found = {suite: usual_results(suite, planned(suite), most_seeds) for suite in maintained_suites()}
    return obtainable(
        {suite: result_keys for suite, result_keys in found.items() if result_keys}, set(), download
    )


def named_subsets(results: list[str]) -> Subsets:
    """The first seed of each of the standard suite's `results`, written as TASK/DATASET/METHOD."""
    costs = first_seed_costs(MAIN_SUITE)
    published = {"/".join(result): result for result in costs.index}
    for name in results:
        known("the standard suite's results", name, published)
    result_keys = [published[name] for name in results]
    partial = {result[1] for result in result_keys if costs["partial"][result]}
    return obtainable({MAIN_SUITE: dict.fromkeys(result_keys, 1)}, partial, download=False)


def nightly_parts() -> list[Subsets]:
    """Every result that is not frozen is in one part, of about half an hour's CPU time.

    It has its first seed, or as many as a chaotic result of Tables I and II needs for a tight tolerance.
    """
    parts: list[Subsets] = [{}]
    spent, needed = 0.0, seeds_needed() if MAIN_SUITE in maintained_suites() else {}
    for suite in maintained_suites():
        for result, run in first_seed_costs(suite).iterrows():
            if spent > PART_SECONDS:
                parts, spent = [*parts, {}], 0
            parts[-1].setdefault(suite, {})[result] = seeds = (
                suite == MAIN_SUITE and needed.get(result)
            ) or 1
            spent += seeds * run["seconds"] + STARTUP_SECONDS
    return parts


def part_subsets(number: int, download: bool) -> Subsets:
    """One of the `nightly_parts`. The numbers go round."""
    part = (parts := nightly_parts())[number % len(parts)]
    print(f"Part {number % len(parts) + 1} of {len(parts)}")
    partial = {result[1] for suite in part for result in first_seed_costs(suite).query("partial").index}
    return obtainable(part, partial, download)


def obtainable(subsets: Subsets, partial: set[str], download: bool) -> Subsets:
    """`subsets`, less the datasets whose published copy cannot be had. `partial` names the partial ones."""
    names = sorted({result[1] for result_keys in subsets.values() for result in result_keys})
    for name in names:
        if download and name not in partial and not at_hand(name):
            obtain(name, None)
    if absent := [name for name in names if not at_hand(name, name in partial)]:
        print(f"Skipped: {', '.join(absent)}, whose published copy is not at hand (set CDE_DATA_MIRROR)")
    kept = {
        suite: {result: n for result, n in result_keys.items() if result[1] not in absent}
        for suite, result_keys in subsets.items()
    }
    return {suite: result_keys for suite, result_keys in kept.items() if result_keys}

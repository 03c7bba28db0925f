"""`cde-bench check`: the regression test of the reported numbers."""

import sys
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from cde.errors import InputError
from cdebench.layout import is_old
from cdebench.planning.plan import Plan
from cdebench.provenance.results import ResultKey
from cdebench.regression.staleness import RESULTS, maintained_suites, outdated_results, published_suites
from cdebench.settings.config import load_params
from cdebench.settings.part import Part, names_in
from cdebench.versioning.lock import stale_stages

MOST_SHOWN = 40


def check(
    cores: str,
    no_training: bool,
    quick: bool = False,
    part_number: int | None = None,
    download: bool = False,
    suites: Sequence[str] = (),
    methods: Sequence[str] = (),
    datasets: Sequence[str] = (),
    seeds: int | None = None,
    minutes: float | None = None,
) -> None:
    """Print every difference from the published results, and exit with status 1 if there is one."""
    part = Part(names_in(methods), names_in(datasets), seeds)
    if part_number is not None and (part or suites or minutes is not None):
        raise InputError("--part chooses its own results, and does not go with another choice")
    if not published_suites() and not any(RESULTS.glob("*/scores.csv")):
        raise InputError("results/ has nothing to check; run a suite first: snakemake --cores 2")
    problems = {
        suite: [f"{'/'.join(result)}: {why}" for result, why in outdated_results(suite).items()]
        for suite in maintained_suites()
    }
    pages = [] if quick else _check_files(problems)
    if quick or no_training:
        print("Skipped: all training" + ", and the tables and docs" * quick)
    else:
        from cdebench.regression.selection import chosen_subsets
        from cdebench.regression.subsets import part_subsets

        if part_number is None:
            subsets = chosen_subsets(names_in(suites), part, minutes, download)
        else:
            subsets = part_subsets(part_number, download)
        _check_by_training(problems, subsets, cores)
    for suite, found in problems.items():
        more = [f"and {len(found) - MOST_SHOWN} more"] * (len(found) > MOST_SHOWN)
        # What training found comes last in the list, and must not be the part that is cut.
        print(f"{suite}: {len(found) or 'no'} difference(s)", *found[-MOST_SHOWN:], *more, sep="\n  ")
    lock = [] if quick or is_old(Path()) else stale_stages(Plan(load_params()))
    for line in (*pages, *lock):
        print(line)
    if pages or lock or any(problems.values()):
        print("If the change is intended: cde-bench accept")
        sys.exit(1)


def _check_files(problems: dict[str, list[str]]) -> list[str]:
    # Imported only now, to keep pandas out of the quick check.
    from cdebench.commands.quote import outdated_pages
    from cdebench.regression.differences import stale_files
    from cdebench.results.reading import read_suite

    read = cache(read_suite)
    for folder in sorted(path.parent for path in RESULTS.glob("*/scores.csv")):
        problems.setdefault(folder.name, []).extend(stale_files(folder, read(folder)))
    return [f"{page} quotes figures that scores.csv does not give" for page in outdated_pages(read)]


def _check_by_training(
    problems: dict[str, list[str]], subsets: dict[str, dict[ResultKey, int]], cores: str
) -> None:
    from cdebench.regression.differences import differences, unchecked, vanished
    from cdebench.regression.retraining import retrain, tolerances_of
    from cdebench.regression.tolerance import by_measure

    for suite, result_keys in subsets.items():
        again = retrain(suite, result_keys, cores)
        tolerances = tolerances_of(suite, again.committed)
        loose = unchecked(tolerances, again.fresh)
        print(f"  {len(by_measure(again.fresh)) - len(loose)} measures checked")
        if loose:
            print(f"  {len(loose)} unchecked, since they may move by all their value:", *loose, sep="\n    ")
        runs = again.committed[["task", "dataset", "method", "seed"]].itertuples(index=False, name=None)
        trained = again.committed[[run[3] < result_keys.get(run[:3], 0) for run in runs]]
        problems[suite] += differences(tolerances, again.fresh) + vanished(trained, again.fresh)

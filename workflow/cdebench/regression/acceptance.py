"""Accepting the published results that a change of code leaves identical, and listing the others."""

import os
from collections.abc import Collection, Iterator, Mapping
from fnmatch import fnmatchcase
from functools import cache

from cde.errors import InputError
from cdebench.provenance.results import CODE_CHANGED
from cdebench.regression.staleness import RESULTS, outdated_results, record_accepted
from cdebench.replay.comparison import Result, replay
from cdebench.results.folders import task_folders
from cdebench.results.published import Published


def accept_identical(
    suites: Collection[str],
    cores: str,
    tasks: Collection[str] = (),
    moved: Collection[str] = (),
    dry_run: bool = False,
) -> dict[Result, str]:
    """Returns the results that must be trained, each with the reason.

    `moved` has patterns of the results that the change is known to move.
    """
    if cores != "all" and not (cores.isdigit() and int(cores)):
        raise InputError(f"--cores takes a whole number or `all`, not {cores!r}")
    outdated = {
        Result(suite, *result_key): why
        for suite in suites
        for result_key, why in outdated_results(suite).items()
        if not tasks or result_key[0] in tasks
    }
    published = [
        "/".join((folder.name, *pair))
        for suite in suites
        for folder in task_folders(RESULTS / suite)
        for pair in (Published(folder).provenance if moved else ())
    ]
    for pattern in moved:
        # A misspelt pattern would let through the very results that it was meant to stop.
        if not (named := {name for name in published if fnmatchcase(name, pattern)}):
            raise InputError(f"--moved {pattern} matches no published TASK/DATASET/METHOD")
        for result, why in outdated.items():
            if why == CODE_CHANGED and "/".join(result[1:]) in named:
                outdated[result] = "it is named as moved"
    touched = [result for result, why in outdated.items() if why == CODE_CHANGED]
    refused = replay(touched, int(cores) if cores != "all" else os.cpu_count() or 1) if touched else {}
    identical = {result for result in touched if result not in refused}
    for suite in suites:
        if result_keys := [result[1:] for result in identical if result.suite == suite]:
            if not dry_run:
                record_accepted(suite, result_keys)
            print(f"{suite}: {len(result_keys)} result(s) are identical" + ", and accepted" * (not dry_run))
    return {result: refused.get(result, why) for result, why in outdated.items() if result not in identical}


def training_list(results: Mapping[Result, str]) -> Iterator[str]:
    """For each suite, the lines that say what to train, why, how long it took before, and the command."""
    costs = cache(lambda suite, task: Published(RESULTS / suite / task).tables["costs.csv"])
    for suite in dict.fromkeys(result.suite for result in results):
        minutes = {
            result: sum(float(row["seconds"]) + float(row["startup_seconds"]) for row in rows) / 60
            for result in results
            if result.suite == suite and (rows := costs(*result[:2]).get(result[2:]))
        }
        own = [result for result in results if result.suite == suite]
        unknown = f", and {len(own) - len(minutes)} that never ran" * (len(own) > len(minutes))
        yield f"\nTo train in {suite}, about {sum(minutes.values()):,.1f} CPU minutes{unknown}:"
        for result in own:
            cost = f" ({minutes[result]:,.1f} min)" if result in minutes else ""
            yield f"  {'/'.join(result[1:])}: {results[result]}{cost}"
        yield f"Run: snakemake --cores 2 --config suite={suite} reuse=published"

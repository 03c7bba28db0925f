"""`cde-bench check`: the regression test of the reported numbers."""

import sys

from cdebench.guard.ledger import RESULTS, outdated_cells, published_suites
from cdebench.guard.lock import stale_stages

MOST_SHOWN = 40


def check(
    cores: str, no_training: bool, quick: bool = False, turn: int | None = None, download: bool = False
) -> None:
    """Print every difference from the published results, and exit with status 1 if there is one."""
    problems = {
        suite: [f"{'/'.join(cell)}: {why}" for cell, why in outdated_cells(suite).items()]
        for suite in published_suites()
    }
    pages = [] if quick else _check_files(problems)
    if quick or no_training:
        print("Skipped: all training" + ", and the tables and docs" * quick)
    else:
        _check_by_training(problems, cores, turn, download)
    for suite, found in problems.items():
        more = [f"and {len(found) - MOST_SHOWN} more"] * (len(found) > MOST_SHOWN)
        # What training found comes last in the list, and must not be the part that is cut.
        print(f"{suite}: {len(found) or 'no'} difference(s)", *found[-MOST_SHOWN:], *more, sep="\n  ")
    lock = [] if quick else stale_stages()
    for line in (*pages, *lock):
        print(line)
    if pages or lock or any(problems.values()):
        print("If the change is intended: cde-bench accept")
        sys.exit(1)


def _check_files(problems: dict[str, list[str]]) -> list[str]:
    # Imported only now, to keep pandas out of the quick check.
    from cdebench.commands.quote import outdated_pages
    from cdebench.guard.regression import stale_files

    for scores in sorted(RESULTS.glob("*/scores.csv")):
        problems.setdefault(scores.parent.name, []).extend(stale_files(scores.parent))
    return [f"{page} quotes figures that scores.csv does not give" for page in outdated_pages()]


def _check_by_training(problems: dict[str, list[str]], cores: str, turn: int | None, download: bool) -> None:
    from cdebench.guard.regression import vanished
    from cdebench.guard.retraining import retrain
    from cdebench.guard.slices import turn_slices, usual_slices

    for suite, cells in (usual_slices(download) if turn is None else turn_slices(turn, download)).items():
        again = retrain(suite, cells, cores)
        print(f"  {len(again.fresh)} measurements compared")
        problems[suite] += again.differences()
        if suite == "demo" and turn is None:
            problems[suite] += vanished(again.committed, again.fresh)

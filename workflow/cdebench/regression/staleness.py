"""The committed fingerprints, beside those of the present settings and code."""

import shutil
import tempfile
from collections.abc import Collection
from pathlib import Path

from cdebench.planning.plan import Plan
from cdebench.provenance.results import SETTINGS_COLUMNS, Provenance, ResultKey, difference, settings_row
from cdebench.results.folders import ORIGIN, task_folders
from cdebench.results.published import Pair, Published, commit_of
from cdebench.results.publishing import files_in, replace_task
from cdebench.settings.config import load_params, suite_names
from cdebench.settings.studies import is_study

RESULTS = Path("results")


def published_suites() -> list[str]:
    """The suites that have results."""
    return [name for name in suite_names() if task_folders(RESULTS / name)]


def maintained_suites() -> list[str]:
    """Those that must follow the present settings and code. A side study is frozen at its commit."""
    return [name for name in load_params().suites if task_folders(RESULTS / name) and not is_study(name)]


def why_outdated(published: Published, pair: Pair, now: Provenance) -> str | None:
    """Why a published result cannot stand for the one that is wanted `now`."""
    # A partial copy is marked as one wherever it is shown, and is not held to the whole copy's digest.
    return difference(
        published.provenance[pair], now._replace(data="") if published.partial(pair[0]) else now
    )


def outdated_results(suite: str) -> dict[ResultKey, str]:
    """The results of the published tasks that the present settings and code did not produce, and why."""
    # A task folder of format 1 has neither an origin nor fingerprints.
    tasks = {one.name: Published(one) for one in task_folders(RESULTS / suite) if (one / ORIGIN).exists()}
    then, now, found = (
        {
            (task, *pair): provenance
            for task, one in tasks.items()
            for pair, provenance in one.whole().provenance.items()
        },
        Plan(load_params({"suite": suite, "device": "cpu"})).provenances(),
        {},
    )
    for result in (result for result in then | now if result[0] in tasks):
        if result not in then or result not in now:
            found[result] = "it has no results" if result in now else "the suite no longer has it"
            continue
        if why := why_outdated(tasks[result[0]], result[1:], now[result]):
            found[result] = why
    return found


def record_accepted(suite: str, result_keys: Collection[ResultKey]) -> None:
    """Record that the present code stands for these results. Each keeps the commit that trained it."""
    now = Plan(load_params({"suite": suite, "device": "cpu"})).provenances()
    codes = {result: now[result].code for result in result_keys}
    for task in {result[0] for result in codes}:
        published = Published(RESULTS / suite / task).whole()
        commits = " ".join(sorted(set(map(commit_of, published.origin["made_by"]))))
        for result, row in published.fingerprints.items():
            row.setdefault("commits", commits)
            if code := codes.get((task, *result)):
                row |= {"code": code, "trained_by": row["trained_by"] or row["code"]}
        rewrite(published)


def upgrade(suite: str) -> None:
    """Record the present keys of the results whose settings stand. A release's folder gains its digests."""
    plan = Plan(load_params({"suite": suite, "device": "cpu"}))
    now = plan.provenances()
    for folder in task_folders(RESULTS / suite):
        published = Published(folder).whole()
        for pair, provenance in published.provenance.items():
            if (result := (folder.name, *pair)) in now and now[result].settings == provenance.settings:
                names = dict(zip(SETTINGS_COLUMNS, result, strict=False))
                published.tables["settings.csv"][pair] = [names | settings_row(plan.run_config(*result))]
        if published.fingerprints:
            rewrite(published)


def rewrite(published: Published) -> None:
    """Write what has been changed of `published`, all at once."""
    folder = published.folder
    with tempfile.TemporaryDirectory() as scratch:
        published.folder = Path(shutil.copytree(folder, Path(scratch, folder.name)))
        published.write_checksums()
        replace_task(folder, files_in(published.folder))

"""The committed fingerprints, beside those of the present settings and code."""

from pathlib import Path

from cdebench.planning.plan import Plan
from cdebench.provenance.cells import CODE_CHANGED as CODE_CHANGED
from cdebench.provenance.cells import Cell, Made, difference
from cdebench.results.folders import ORIGIN, task_folders
from cdebench.results.published import Published, commit_of
from cdebench.settings.config import load_params, suite_names

RESULTS = Path("results")


def published_suites() -> list[str]:
    """The suites that have results."""
    return [name for name in suite_names() if task_folders(RESULTS / name)]


def committed_cells(suite: str) -> dict[Cell, Made]:
    """What made each published result of `suite`."""
    return {
        (folder.name, *cell): made
        for folder in task_folders(RESULTS / suite)
        for cell, made in Published(folder).whole().made.items()
    }


def outdated_cells(suite: str) -> dict[Cell, str]:
    """The cells of the published tasks that the present settings and code did not produce, and why."""
    # A released task folder has neither an origin nor fingerprints.
    tasks = {one.name: Published(one) for one in task_folders(RESULTS / suite) if (one / ORIGIN).exists()}
    then, now, found = (
        committed_cells(suite),
        Plan(load_params({"suite": suite, "device": "cpu"})).cells(),
        {},
    )
    for cell in (cell for cell in then | now if cell[0] in tasks):
        if cell not in then or cell not in now:
            found[cell] = "it has no results" if cell in now else "the suite no longer has it"
            continue
        # A partial copy is marked as one wherever it is shown, and is not held to the whole copy's digest.
        wanted = now[cell]._replace(data="") if tasks[cell[0]].partial(cell[1]) else now[cell]
        if why := difference(then[cell], wanted):
            found[cell] = why
    return found


def vouch(suite: str, codes: dict[Cell, str]) -> None:
    """Record that this code gives these cells' numbers, and keep the digest of the code that trained them."""
    for task in {cell[0] for cell in codes}:
        published = Published(RESULTS / suite / task).whole()
        commits = " ".join(sorted(set(map(commit_of, published.origin["made_by"]))))
        for cell, row in published.fingerprints.items():
            row.setdefault("commits", commits)
            if code := codes.get((task, *cell)):
                row |= {"code": code, "trained_by": row["trained_by"] or row["code"]}
        published.seal()


def upgrade(suite: str) -> None:
    """Give the task folders that a release published the digests of their rows."""
    for folder in task_folders(RESULTS / suite):
        if (published := Published(folder).whole()).fingerprints and "format" not in published.origin:
            published.seal()

"""The committed fingerprints, beside those of the present settings and code."""

import csv
from pathlib import Path

from cde.files import write_text
from cdebench.config import load_params, suite_names
from cdebench.plan import Plan
from cdebench.planning.cells import Cell, Made
from cdebench.results.folders import FINGERPRINTS, ORIGIN, task_folders

RESULTS = Path("results")
CODE_CHANGED = "its code has changed"


def published_suites() -> list[str]:
    return [name for name in suite_names() if task_folders(RESULTS / name)]


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines())) if path.exists() else []


def committed_cells(suite: str) -> dict[Cell, Made]:
    return {
        (row["task"], row["dataset"], row["method"]): Made(int(row["seeds"]), row["settings"], row["code"])
        for folder in task_folders(RESULTS / suite)
        for row in _rows(folder / FINGERPRINTS)
    }


def outdated_cells(suite: str) -> dict[Cell, str]:
    """The cells of the published tasks that the present settings and code did not produce, and why."""
    # A released task folder has neither an origin nor fingerprints.
    tasks = {folder.name for folder in task_folders(RESULTS / suite) if (folder / ORIGIN).exists()}
    then, now, found = (
        committed_cells(suite),
        Plan(load_params({"suite": suite, "device": "cpu"})).cells(),
        {},
    )
    for cell in (cell for cell in then | now if cell[0] in tasks):
        if cell not in then or cell not in now:
            found[cell] = "it has no results" if cell in now else "the suite no longer has it"
        elif then[cell].settings != now[cell].settings:
            found[cell] = "its settings have changed"
        elif then[cell].seeds != now[cell].seeds:
            found[cell] = f"it has {then[cell].seeds} seed(s), and the suite asks for {now[cell].seeds}"
        elif then[cell].code != now[cell].code:
            found[cell] = CODE_CHANGED
    return found


def vouch(suite: str, codes: dict[Cell, str]) -> None:
    """Record that this code gives these cells' numbers, and keep the digest of the code that trained them."""
    for task in {cell[0] for cell in codes}:
        rows = _rows(path := RESULTS / suite / task / FINGERPRINTS)
        for row in rows:
            if code := codes.get((task, row["dataset"], row["method"])):
                row |= {"code": code, "trained_by": row["trained_by"] or row["code"]}
        write_text(
            path, "".join(",".join(cells) + "\n" for cells in [rows[0], *(row.values() for row in rows)])
        )

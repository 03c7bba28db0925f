"""A task folder's cells, read back into the shape of the runs that they came from. Imports no pandas."""

import csv
import json
from pathlib import Path
from typing import Any

from cdebench.planning.cells import Made
from cdebench.results.folders import FINGERPRINTS, ORIGIN, PANELS

Rows = list[dict[str, str]]


def rows_of(path: Path) -> Rows:
    """The rows of the CSV file at `path`; none if there is no file."""
    if not path.exists():
        return []
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


class Published:
    """One task folder. Its cells are keyed by (dataset, method)."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._tables = folder, dict[str, dict[tuple[str, str], Rows]]()
        has_origin = (folder / ORIGIN).exists()
        self.origin = json.loads((folder / ORIGIN).read_text()) if has_origin else {"made_by": [], "data": {}}
        # A released folder names its data only in its origin.
        self.fingerprints = {
            cell: row | {"data": row.get("data") or self.origin["data"].get(cell[0], {}).get("digest", "")}
            for cell, (row,) in self._table(FINGERPRINTS).items()
        }
        self.made = {
            cell: Made(int(row["seeds"]), row["settings"], row["code"], row["data"])
            for cell, row in self.fingerprints.items()
        }

    def partial(self, dataset: str) -> str | None:
        """How much of `dataset` the results had, if not all."""
        return self.origin["data"].get(dataset, {}).get("partial")

    def panels(self, cell: tuple[str, str]) -> list[Path]:
        """The pictures of a dataset and a method."""
        return sorted((self.folder / PANELS).glob("{}.{}.*.png".format(*cell)))

    def run(self, cell: tuple[str, str]) -> dict[str, Any]:
        """Writing this run's rows again gives the same text."""
        records: dict[str, dict[str, Any]] = {}
        for row in self._table("scores.csv").get(cell, []):
            facts = {"seed": int(row["seed"]), "status": row["status"], "reason": row["reason"] or None}
            record = records.setdefault(row["seed"], facts | {"metrics": {}, "history": {}, "choices": []})
            record["metrics"][row["metric"]] = _number(row["value"])
        for row in self._table("costs.csv").get(cell, []):
            times = {name: _number(row[name]) for name in ("seconds", "startup_seconds", "density_seconds")}
            texts = {name: row[name] for name in ("peak_mb", "threads", "scaling", "parameters")}
            records[row["seed"]] |= times | texts | {"borrowed_seconds": _number(row["shared_seconds"])}
        for row in self._table("curves.csv").get(cell, []):
            losses = list(map(float, row["losses"].split()))
            records[row["seed"]]["history"][row["phase"]] = {"steps": [int(row["steps"])], "losses": losses}
        for row in self._table("choices.csv").get(cell, []):
            choice = {"settings": json.loads(row["settings"]), "merit": _number(row["merit"])}
            records[row["seed"]]["choices"].append(choice | {"chosen": row["chosen"] == "1"})
        commits = self.fingerprints[cell].get("commits", "").split()
        return {
            "task": self.folder.name,
            "dataset": cell[0],
            "method": cell[1],
            "data": self.origin["data"][cell[0]],
            "records": list(records.values()),
            "published": self.fingerprints[cell],
            "made_by": [one for one in self.origin["made_by"] if not commits or commit_of(one) in commits],
        }

    def _table(self, name: str) -> dict[tuple[str, str], Rows]:
        if name not in self._tables:
            self._tables[name] = {}
            for row in rows_of(self.folder / name):
                self._tables[name].setdefault((row["dataset"], row["method"]), []).append(row)
        return self._tables[name]


def commit_of(maker: dict[str, str]) -> str:
    """The commit of a run's `maker`, as one word."""
    return maker["commit"].replace(" ", "-")


def _number(text: str) -> float | None:
    return float(text) if text else None

"""A suite's folder of results, whose task folders hold all that the rest is made from."""

import json
from pathlib import Path
from typing import Any

from cdebench.schema import TASKS

MERGED = ("scores.csv", "costs.csv")
WHOLE_SUITE = ("report.html", "metrics.json", "claims.csv", "provenance.json")
ORIGIN = "origin.json"


def task_folders(results: Path) -> list[Path]:
    return [results / task for task in TASKS if (results / task / "scores.csv").exists()]


def merged(paths: list[Path]) -> str:
    """Several CSV files with one header, as one."""
    tables = [path.read_text(encoding="utf-8").splitlines(keepends=True) for path in paths]
    return "".join([tables[0][0], *(line for table in tables for line in table[1:])])


def origin_of(results: Path) -> dict[str, Any]:
    """The commits, versions and data behind the suite. Released task folders left them to its own file."""
    paths = [
        folder / ORIGIN if (folder / ORIGIN).exists() else results / "provenance.json"
        for folder in task_folders(results)
    ]
    # The suite's file goes first, so that a task's own word on its data stands.
    parts = [
        json.loads(path.read_text())
        for path in sorted(paths, key=lambda path: path.name == ORIGIN)
        if path.exists()
    ]
    makers = {json.dumps(maker): maker for part in parts for maker in part["made_by"]}
    return {
        "made_by": list(makers.values()),
        "data": {name: facts for part in parts for name, facts in part["data"].items()},
    }

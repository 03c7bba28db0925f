"""A suite's folder of results, whose task folders hold all that the rest is made from."""

import csv
import io
import json
from pathlib import Path
from typing import Any

from cdebench.tasks.registry import TASKS

MERGED = ("scores.csv", "costs.csv")
# The files of a task folder that hold each result's rows, and the version of the folder's format.
TABLES, FORMAT = (*MERGED, "curves.csv", "choices.csv", "settings.csv"), 2
WHOLE_SUITE = ("report.html", "metrics.json", "claims.csv", "provenance.json")
SUMMARY, ORIGIN, FINGERPRINTS = "summary.png", "origin.json", "fingerprints.csv"
# The folder of the paper's own tables and figures, and the suites that have one.
PAPER, WITH_PAPER_TABLES = "paper", ("standard", "paper")
# A picture for each result that has one, from which the task's figures are put together.
PANELS = "panels"
# The end of the name of the file there from which the figure of gradient ascent is drawn.
ASCENT_TRACE = "cde-plus.ascent.csv"
MAIN_SUITE, STUDIES = "standard", ("readings", "components", "budget", "density", "ablation")


def task_folders(results: Path) -> list[Path]:
    """The folders of `results` that have scores, in the tasks' order."""
    return [results / task for task in TASKS if (results / task / "scores.csv").exists()]


def merged(paths: list[Path]) -> str:
    """Several CSV files as one. A file of an earlier release may lack the later columns."""
    tables = [csv.DictReader(io.StringIO(path.read_text(encoding="utf-8"))) for path in paths]
    columns = list(dict.fromkeys(name for table in tables for name in table.fieldnames or ()))
    writer = csv.DictWriter(text := io.StringIO(), columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows(row for table in tables for row in table)
    return text.getvalue()


def studies_beside(results: Path) -> dict[str, Path]:
    """The studies that this suite's report draws on: all of them for the main suite, or its own."""
    names = STUDIES if results.name == MAIN_SUITE else [name for name in STUDIES if name == results.name]
    return {name: results.with_name(name) for name in names if task_folders(results.with_name(name))}


def origin_of(results: Path) -> dict[str, Any]:
    """The commits, versions and data behind the suite. Task folders of format 1 left them to its own file."""
    paths = [
        folder / ORIGIN if (folder / ORIGIN).exists() else results / "provenance.json"
        for folder in task_folders(results)
    ]
    # The suite's file goes first, so that a task's own word on its data stands.
    paths = sorted(filter(Path.exists, paths), key=lambda path: path.name == ORIGIN)
    parts = [json.loads(path.read_text()) for path in paths]
    makers = {json.dumps(maker): maker for part in parts for maker in part["made_by"]}
    fingerprints = [path for folder in task_folders(results) if (path := folder / FINGERPRINTS).exists()]
    rows = list(csv.DictReader(io.StringIO(merged(fingerprints))))
    return {
        "results": len(rows),
        "carried_over": sum(bool(row["trained_by"]) for row in rows),
        "made_by": list(makers.values()),
        "data": {name: facts for part in parts for name, facts in part["data"].items()},
        "reused": [
            cell
            for path, part in zip(paths, parts, strict=True)
            if path.name == ORIGIN
            for cell in part.get("reused", [])
        ],
    }

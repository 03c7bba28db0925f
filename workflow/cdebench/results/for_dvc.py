"""A suite's metrics and plots as DVC reads them. They are written on every run, so this imports no pandas."""

import csv
import io
import json
import math
from collections import Counter, defaultdict
from pathlib import Path
from statistics import fmean
from typing import Any

from cdebench.results.published import Published, rows_of

METRICS, PLOTS = "metrics", "plots"


def dvc_files(tasks: list[Published]) -> dict[str, str]:
    """The text of each file, by its path in the suite's folder."""
    files = {}
    for task in tasks:
        name = task.folder.name
        for dataset, means in _means(task).items():
            # A name carries its run's caveats.
            content = {name: {dataset + "(partial)" * bool(task.partial(dataset)): means}}
            files[f"{METRICS}/{name}/{dataset}.json"] = json.dumps(content, indent=1) + "\n"
    ranks = [
        [task.folder.name, *row.values()] for task in tasks for row in rows_of(task.folder / "ranks.csv")
    ]
    files[f"{PLOTS}/ranks.csv"] = _as_csv(["task", "method", "mean_rank"], ranks)
    curves = [point for task in tasks for point in _curve_points(task)]
    files[f"{PLOTS}/curves.csv"] = _as_csv(["panel", "method", "step", "loss"], curves)
    return files


def present_files(results: Path) -> list[Path]:
    """Those that the suite's folder has now."""
    return [path for name in (METRICS, PLOTS) for path in (results / name).rglob("*") if path.is_file()]


def _means(task: Published) -> dict[str, dict[str, dict[str, float]]]:
    found = defaultdict[str, dict[str, dict[str, float]]](dict)
    for (dataset, method), rows in task.tables["scores.csv"].items():
        values = defaultdict(list)
        for row in rows:
            if row["value"] and math.isfinite(value := float(row["value"])):
                values[row["metric"]].append(value)
        marks = Counter(
            status for _, status in {(row["seed"], row["status"]) for row in rows} if status != "ok"
        )
        means = {metric: float(f"{fmean(all_seeds):.5g}") for metric, all_seeds in values.items()}
        found[dataset][method] = means | dict(sorted(marks.items()))
    return found


def _curve_points(task: Published) -> list[list[Any]]:
    """The last phase of each result's first seed. A published curve keeps only its last step."""
    points = []
    for (dataset, method), rows in task.tables["curves.csv"].items():
        last = [row for row in rows if row["seed"] == rows[0]["seed"]][-1]
        losses, panel = last["losses"].split(), f"{task.folder.name}: {dataset}"
        for check, loss in enumerate(losses, start=1):
            if math.isfinite(float(loss)):
                points.append([panel, method, round(check * int(last["steps"]) / len(losses)), loss])
    return points


def _as_csv(columns: list[str], rows: list[list[Any]]) -> str:
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows([columns, *rows])
    return text.getvalue()

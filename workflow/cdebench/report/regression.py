"""Comparing fresh scores with committed ones, and committed files with the scores they are from."""

import math
from pathlib import Path

import pandas as pd

from cdebench.report.claims import claims_csv
from cdebench.report.folders import merged
from cdebench.report.scores import metrics_json, read_csv
from cdebench.report.tables import table_files
from cdebench.schema import TASKS

CELL = ["task", "dataset", "method", "metric"]
CLOSED_FORM_TOLERANCE = 1e-4
# Another processor's rounding can send training down another path, much as another seed does.
DEVIATIONS = 3.0
# Of the value, for the few seeds that happen to agree. Other rounding alone has moved an MAE by 5%,
# and sample distances also vary with the classifier.
LEAST_SHARE = {"imputation": 0.1, "adbench-imputation": 0.1, "sampling": 0.2, "toys": 0.2}
USUAL_LEAST_SHARE = 0.02


def tolerance(committed: pd.Series, task: str, trained: bool) -> float:
    size = abs(committed.mean())
    if not trained:
        return CLOSED_FORM_TOLERANCE * max(size, 1e-2)
    spread = committed.std() if committed.count() > 1 else 0.0
    return max(DEVIATIONS * spread, LEAST_SHARE.get(task, USUAL_LEAST_SHARE) * size)


def differences(committed: pd.DataFrame, fresh: pd.DataFrame, trained: set[tuple[str, str]]) -> list[str]:
    """Each fresh cell's mean against the same seeds' committed mean. `trained` holds (task, method)."""
    cells, problems = dict(list(committed.groupby(CELL))), []
    for key, rows in fresh.groupby(CELL, sort=False):
        name = "/".join(key)
        if key not in cells or not set(rows["seed"]) <= set(cells[key]["seed"]):
            problems.append(f"{name}: measured now, and missing from the committed scores")
            continue
        same_seeds = cells[key][cells[key]["seed"].isin(rows["seed"])]
        old, new = same_seeds["value"].mean(skipna=False), rows["value"].mean(skipna=False)
        allowed = tolerance(cells[key]["value"], key[0], (key[0], key[2]) in trained)
        if not (old == new or abs(old - new) <= allowed or (math.isnan(old) and math.isnan(new))):
            problems.append(f"{name}: committed {old:.6g}, now {new:.6g}, tolerance {allowed:.2g}")
    return problems


def vanished(committed: pd.DataFrame, fresh: pd.DataFrame) -> list[str]:
    old, new = (
        set(scores[[*CELL, "seed"]].itertuples(index=False, name=None)) for scores in (committed, fresh)
    )
    return [
        f"{name}: committed, and no longer measured"
        for name in sorted({"/".join(key[:4]) for key in old - new})
    ]


def stale_files(folder: Path) -> list[str]:
    """The files of one suite's results that are not what its scores.csv gives."""
    scores, tasks = read_csv(folder / "scores.csv"), [task for task in TASKS if (folder / task).is_dir()]
    expected = {folder / "scores.csv": merged([folder / task / "scores.csv" for task in tasks])}
    for task in tasks:
        files = table_files(task, scores[scores["task"] == task])
        expected |= {folder / task / name: text for name, text in files.items()}
    if (folder / "report.html").exists():
        expected |= {folder / "claims.csv": claims_csv(scores), folder / "metrics.json": metrics_json(scores)}
    return [
        f"{path} does not agree with the scores that it is made from"
        for path, text in expected.items()
        if not path.exists() or path.read_text(encoding="utf-8") != text
    ]

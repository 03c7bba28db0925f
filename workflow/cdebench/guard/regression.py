"""Comparing fresh scores with committed ones, and committed files with the scores they are from."""

from pathlib import Path

import numpy as np
import pandas as pd

from cdebench.report.files import table_files
from cdebench.results.folders import merged, task_folders
from cdebench.results.reading import read_suite, read_task
from cdebench.results.scores import KEY, metrics_json
from cdebench.verdicts.claims import claims_csv

CELL = ["task", "dataset", "method", "metric"]
# The validation loss at a run's first check: a run too short for rounding to lead astray.
FIRST_LOSS = "first_loss"
ROUNDING_COLUMNS = ["suite", *CELL, "size", "moved"]
# A few trials miss the largest move, so a tolerance is this many times the largest that they saw.
MARGIN = 4.0
# The least tolerances, as shares of the value. Early stopping may pick another step, though no trial saw it.
CLOSED_FORM_TOLERANCE, LEAST_FIRST_LOSS, LEAST_TRAINED = 1e-4, 0.002, 0.02
# These count rows or components, and so move in steps: by one of some forty anomalies, or by one.
LEAST_STEP = {"precision": 0.03, "recall": 0.03, "f1": 0.03, "components": 1.0}
UNMEASURED = 0.2


def measurements(scores: pd.DataFrame) -> pd.DataFrame:
    """The scores, and each trained run's first loss as one more."""
    runs = scores.drop_duplicates(KEY)
    if FIRST_LOSS not in runs:
        return scores
    first = runs.assign(metric=FIRST_LOSS, value=runs[FIRST_LOSS]).dropna(subset="value")
    return pd.concat([scores, first], ignore_index=True)


def moves(committed: pd.DataFrame, fresh: pd.DataFrame) -> pd.DataFrame:
    """For each fresh cell, the size of its values and the most that one seed's moved."""
    both = measurements(committed).merge(measurements(fresh), on=[*CELL, "seed"], suffixes=("", "_now"))
    both = both.assign(size=both["value"].abs(), moved=(both["value"] - both["value_now"]).abs())
    return both.groupby(CELL, sort=False).agg({"size": "mean", "moved": "max"}).reset_index()


def allowed_move(cell: tuple[str, ...], size: float, trained: bool, rounding: pd.DataFrame | None) -> float:
    """From the moves that `cde-bench rounding` measured: on this cell, or else on those most like it."""
    metric = cell[3]
    if metric == FIRST_LOSS:
        least = LEAST_FIRST_LOSS * max(size, 1)
    else:
        least = (
            max(LEAST_TRAINED * size, LEAST_STEP.get(metric, 0))
            if trained
            else CLOSED_FORM_TOLERANCE * max(size, 1e-2)
        )
    wanted = dict(zip(CELL, cell, strict=True))
    for names in (
        (CELL, ["task", "method", "metric"], ["task", "metric"])[: 2 + trained]
        if rounding is not None
        else ()
    ):
        assert rounding is not None
        alike = rounding[(rounding[names] == [wanted[name] for name in names]).all(axis=1)]
        if len(alike):
            scale = 1 if names == CELL else size / alike["size"].clip(lower=1e-2)
            return max(least, MARGIN * (scale * alike["moved"]).max())
    return max(least, UNMEASURED * size * trained)


def differences(
    committed: pd.DataFrame,
    fresh: pd.DataFrame,
    trained: set[tuple[str, str]],
    rounding: pd.DataFrame | None = None,
) -> list[str]:
    """Each fresh cell's mean against the same seeds' committed mean. `trained` holds (task, method)."""
    cells, problems = dict(list(measurements(committed).groupby(CELL))), []
    for key, rows in (measurements(fresh) if FIRST_LOSS in committed else fresh).groupby(CELL, sort=False):
        name = "/".join(key)
        if key not in cells or not set(rows["seed"]) <= set(cells[key]["seed"]):
            problems.append(f"{name}: measured now, and missing from the committed scores")
            continue
        same_seeds = cells[key][cells[key]["seed"].isin(rows["seed"])]
        old, new = same_seeds["value"].mean(skipna=False), rows["value"].mean(skipna=False)
        allowed = allowed_move(key, same_seeds["value"].abs().mean(), (key[0], key[2]) in trained, rounding)
        if not np.isclose(old, new, rtol=0, atol=np.nan_to_num(allowed), equal_nan=True):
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
    scores, tasks = read_suite(folder), task_folders(folder)
    expected = {folder / "scores.csv": merged([task / "scores.csv" for task in tasks])}
    for task in tasks:
        expected |= {task / name: text for name, text in table_files(task.name, read_task(task)).items()}
    if (folder / "report.html").exists():
        expected |= {folder / "claims.csv": claims_csv(scores), folder / "metrics.json": metrics_json(scores)}
    return [
        f"{path} does not agree with the scores that it is made from"
        for path, text in expected.items()
        if not path.exists() or path.read_text(encoding="utf-8") != text
    ]

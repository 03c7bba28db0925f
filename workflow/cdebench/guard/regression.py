"""Comparing fresh scores with committed ones, and committed files with the scores they are from."""

from pathlib import Path

import numpy as np
import pandas as pd

from cdebench.guard.tolerance import CELL as CELL
from cdebench.guard.tolerance import FIRST_LOSS, allowed_move
from cdebench.report.files import table_files
from cdebench.report.reprint import reprint_files
from cdebench.results.folders import PAPER, REPRINTING, merged, origin_of, task_folders
from cdebench.results.for_dvc import dvc_files, present_files
from cdebench.results.published import Published
from cdebench.results.reading import read_suite, read_task
from cdebench.results.scores import KEY, metrics_json
from cdebench.verdicts.claims import claims_csv

ROUNDING_COLUMNS = ["suite", *CELL, "size", "moved"]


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
        size, is_trained = same_seeds["value"].abs().mean(), (key[0], key[2]) in trained
        allowed = allowed_move(key, size, is_trained, rounding, list(cells[key]["value"]), len(same_seeds))
        if not np.isclose(old, new, rtol=0, atol=np.nan_to_num(allowed), equal_nan=True):
            problems.append(f"{name}: committed {old:.6g}, now {new:.6g}, tolerance {allowed:.2g}")
    return problems


def vanished(committed: pd.DataFrame, fresh: pd.DataFrame) -> list[str]:
    """A line for each `committed` measurement that `fresh` lacks."""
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
    if present_files(folder):
        expected |= {folder / name: text for name, text in dvc_files(list(map(Published, tasks))).items()}
    for task in tasks:
        expected |= {task / name: text for name, text in table_files(task.name, read_task(task)).items()}
    if (folder / "report.html").exists():
        expected |= {folder / "claims.csv": claims_csv(scores), folder / "metrics.json": metrics_json(scores)}
        reprints = reprint_files(scores, origin_of(folder)["data"]) if folder.name in REPRINTING else {}
        expected |= {folder / PAPER / name: text for name, text in reprints.items()}
    return [
        f"{path} does not agree with the scores that it is made from"
        for path, text in expected.items()
        if not path.exists() or path.read_text(encoding="utf-8") != text
    ]

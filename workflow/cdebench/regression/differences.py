"""Comparing fresh scores with committed ones, and committed files with the scores they are from."""

from pathlib import Path

import numpy as np
import pandas as pd

from cdebench.regression.tolerance import FIRST_LOSS, MEASURE_KEY, Tolerances, by_measure, measurements
from cdebench.report.paper_tables import paper_table_files
from cdebench.report.table_files import table_files
from cdebench.results.folders import PAPER, WITH_PAPER_TABLES, merged, origin_of, task_folders
from cdebench.results.for_dvc import dvc_files, present_files
from cdebench.results.published import Published
from cdebench.results.reading import read_studies
from cdebench.results.scores import metrics_json
from cdebench.settings.studies import is_study
from cdebench.verdicts.claims import claims_csv

ROUNDING_COLUMNS = ["suite", *MEASURE_KEY, "size", "moved"]


def moves(committed: pd.DataFrame, fresh: pd.DataFrame) -> pd.DataFrame:
    """For each fresh result, the size of its values and the most that one seed's moved."""
    both = measurements(committed).merge(
        measurements(fresh), on=[*MEASURE_KEY, "seed"], suffixes=("", "_now")
    )
    both = both.assign(size=both["value"].abs(), moved=(both["value"] - both["value_now"]).abs())
    return both.groupby(MEASURE_KEY, sort=False).agg({"size": "mean", "moved": "max"}).reset_index()


def differences(tolerances: Tolerances, fresh: pd.DataFrame) -> list[str]:
    """A line for each fresh mean that is further from the same seeds' committed mean than is allowed."""
    problems = []
    for measure, values in by_measure(fresh).items():
        name, committed = "/".join(measure), tolerances.values.get(measure, {})
        if not set(values) <= set(committed):
            # The first format of `scores.csv` has no curves beside it.
            if measure[3] != FIRST_LOSS or committed:
                problems.append(f"{name}: measured now, and missing from the committed scores")
            continue
        old, new = np.mean([committed[seed] for seed in values]), np.mean(list(values.values()))
        allowed = tolerances.allowed(measure, values)
        if not np.isclose(old, new, rtol=0, atol=allowed, equal_nan=True):
            problems.append(f"{name}: committed {old:.6g}, now {new:.6g}, tolerance {allowed:.2g}")
    return problems


def unchecked(tolerances: Tolerances, fresh: pd.DataFrame) -> list[str]:
    """The fresh measures that may move by all of their value, so that their agreement shows little."""
    return [
        "/".join(measure)
        for measure, seeds in by_measure(fresh).items()
        if set(seeds) <= set(tolerances.values.get(measure, ()))
        and 0 < tolerances.size(measure, seeds) <= tolerances.allowed(measure, seeds)
    ]


def vanished(committed: pd.DataFrame, fresh: pd.DataFrame) -> list[str]:
    """A line for each `committed` measurement that `fresh` lacks."""
    old, new = (
        set(scores[[*MEASURE_KEY, "seed"]].itertuples(index=False, name=None))
        for scores in (committed, fresh)
    )
    return [
        f"{name}: committed, and no longer measured"
        for name in sorted({"/".join(key[:4]) for key in old - new})
    ]


def stale_files(folder: Path, scores: pd.DataFrame) -> list[str]:
    """The files of one suite's results that are not what its `scores` give."""
    tasks = task_folders(folder)
    expected = {folder / "scores.csv": merged([task / "scores.csv" for task in tasks])}
    # A side study's tables are frozen with it. Its rows were verified when they were read.
    is_frozen = is_study(folder.name)
    if present_files(folder) and not is_frozen:
        expected |= {folder / name: text for name, text in dvc_files(list(map(Published, tasks))).items()}
    for task in () if is_frozen else tasks:
        own = scores[scores["task"] == task.name] if len(scores) else scores
        expected |= {task / name: text for name, text in table_files(task.name, own, task).items()}
    if (folder / "report.html").exists() and not is_frozen:
        expected |= {
            folder / "claims.csv": claims_csv(scores, read_studies(folder)),
            folder / "metrics.json": metrics_json(scores),
        }
        has_paper_tables = (
            paper_table_files(scores, origin_of(folder)["data"]) if folder.name in WITH_PAPER_TABLES else {}
        )
        expected |= {folder / PAPER / name: text for name, text in has_paper_tables.items()}
    return [
        f"{path} does not agree with the scores that it is made from"
        for path, text in expected.items()
        if not path.exists() or path.read_text(encoding="utf-8") != text
    ]

"""Reading results: each score with its run's cost and the facts of its curve beside it."""

from pathlib import Path

import pandas as pd

from cdebench.report.curves import curve_facts
from cdebench.report.folders import task_folders
from cdebench.report.scores import COST_COLUMNS, KEY, daggers, read_csv


def joined(scores: pd.DataFrame, costs: pd.DataFrame, curves: pd.DataFrame | None) -> pd.DataFrame:
    """`seconds` becomes what the run would have cost alone."""
    if scores.empty:
        return scores
    costs = costs.reindex(columns=COST_COLUMNS)
    scores = scores.merge(
        costs.assign(seconds=costs["seconds"] + costs["shared_seconds"].fillna(0)), "left", KEY
    )
    if curves is None or curves.empty:
        return scores.assign(dagger=daggers(scores))
    scores = scores.merge(curve_facts(curves), "left", KEY)
    return scores.assign(dagger=scores["dagger"].eq(True))


def read_task(folder: Path) -> pd.DataFrame:
    curves = read_csv(folder / "curves.csv") if (folder / "curves.csv").exists() else None
    return joined(read_csv(folder / "scores.csv"), read_csv(folder / "costs.csv"), curves)


def read_suite(results: Path) -> pd.DataFrame:
    """Empty, with no columns, if the suite has no results."""
    tasks = [scores for scores in map(read_task, task_folders(results)) if len(scores)]
    return pd.concat(tasks, ignore_index=True) if tasks else pd.DataFrame()

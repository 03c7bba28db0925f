"""The one figure that stands for a method in Table I or Table II, wherever that figure is shown."""

from collections.abc import Iterable

import pandas as pd

from cdebench.report.digest import ASSETS
from cdebench.report.tables import average, marked
from cdebench.results.names import TUNED
from cdebench.results.scores import HEADLINE, dataset_means

SHOWN = {
    "imputation": ("vae", "realnvp", "maf", "gf", "cde", "cde-plus", "median"),
    "anomaly": ("vae", "dagmm", "cde", "cde-plus"),
}


def shown_rows(scores: pd.DataFrame, task: str) -> dict[str, pd.DataFrame]:
    """The headline scores of each method in the task's table, on the datasets on which CDE ran.

    If CDE was tuned, these are the scores of the tuned methods, under their plain names.
    """
    scores = scores[(scores["task"] == task) & (scores["metric"] == HEADLINE[task])]
    suffix = TUNED * ("cde" + TUNED in set(scores["method"]))
    datasets = set(scores.loc[scores["method"] == "cde" + suffix, "dataset"])
    scores = scores[scores["dataset"].isin(datasets)]
    rows = {name: scores[scores["method"] == name + suffix] for name in SHOWN[task]}
    return {name: own for name, own in rows.items() if datasets and set(own["dataset"]) == datasets}


def mean_of(rows: pd.DataFrame) -> float:
    """One method's mean over seeds and then over datasets, which is geometric for an error."""
    metric = rows["metric"].iloc[0]
    return float(average(dataset_means(rows, metric), metric).iloc[0])


def mean_text(rows: pd.DataFrame) -> str:
    """That mean, with its marks."""
    return marked(mean_of(rows), rows, rows["dataset"].nunique())


def papers_f1(datasets: Iterable[str]) -> dict[str, float]:
    """Each method's mean F1 on `datasets` in the paper; nothing unless the paper has them all."""
    paper, names = pd.read_csv(ASSETS / "paper-table2.csv"), set(datasets)
    paper = paper[paper["dataset"].isin(names)]
    return paper.groupby("method")["f1"].mean().to_dict() if set(paper["dataset"]) == names else {}

"""Table II with fixed and with tuned settings, and which settings the seeds chose."""

import json
from collections import Counter

import numpy as np
import pandas as pd

from cdebench.report.digest import ASSETS
from cdebench.report.layout import Entry, Table, plain_table
from cdebench.report.tables import dataset_labels, marked, method_label
from cdebench.results.names import TUNED, method_name
from cdebench.results.scores import KEY

TUNING_NOTE = (
    "Tuning uses labelled anomalies: each seed chooses by average precision on those of its training half. "
    "The paper does not say how it chose. Without labels you get the fixed column, or CDE-R, which keeps "
    "its defaults. The ceiling is the best test F1 among a seed's candidates; no one can choose so, and no "
    "verdict uses it. The Jacobian is ours, as is the sigmoid that calls for it."
)


def chosen_text(runs: pd.DataFrame) -> str:
    """How many seeds chose each value of each setting."""
    runs, counts = runs.drop_duplicates(KEY), dict[str, Counter[str]]()
    for settings in map(json.loads, runs["chosen"].dropna()):
        for key, value in settings.items():
            counts.setdefault(key, Counter())[json.dumps(value).strip('"')] += 1
    parts = [
        f"{key} " + ", ".join(f"{value} ×{count}" for value, count in one.most_common())
        for key, one in counts.items()
    ]
    diverged = int(runs["diverged"].sum())
    return "; ".join(parts + [f"{diverged} candidates diverged"] * bool(diverged))


def _mean(rows: pd.DataFrame | None, datasets: int) -> str:
    return "" if rows is None else marked(rows.groupby("dataset")["value"].mean().mean(), rows, datasets)


def tuned_table(scores: pd.DataFrame) -> Table | None:
    """F1 before and after tuning; None if no method was tuned."""
    scores = scores[scores["task"] == "anomaly"]
    tuned = [name.removesuffix(TUNED) for name in scores["method"].unique() if name.endswith(TUNED)]
    if not tuned or "chosen" not in scores:
        return None
    paper, rows = (
        pd.read_csv(ASSETS / "paper-table2.csv", index_col=["dataset", "method"])["f1"].to_dict(),
        [],
    )
    scores = scores[scores["metric"].isin(["f1", "f1_ceiling"])]
    labels = dataset_labels(scores)
    parts = [([name], label) for name, label in labels.items()] + [(list(labels), "mean")] * (len(labels) > 1)
    for names, label in parts:
        here = scores[scores["dataset"].isin(names)]
        of = dict(list(here.groupby(["method", "metric"], sort=False)))
        for method in [*tuned, *["cde-r"] * (("cde-r", "f1") in of)]:
            fixed, runs = (of.get((name, "f1"), here[:0]) for name in (method, method + TUNED))
            if fixed.empty and runs.empty:
                continue
            keys = (method, "f1"), (method + TUNED, "f1"), (method + TUNED, "f1_ceiling")
            figures = [
                Entry(
                    _mean(of.get(key), len(names)),
                    result=("anomaly", names[0], key[0]) if len(names) == 1 and key in of else None,
                )
                for key in keys
            ]
            theirs = np.mean([paper.get((name, method), np.nan) for name in names])
            seeds = " / ".join(str(one["seed"].nunique()) for one in (fixed, runs) if len(one))
            untuned = "not tuned here" if method in tuned else "keeps its defaults"
            choices = (
                [seeds, Entry(chosen_text(runs) if len(runs) else untuned, verbatim=True)]
                if len(names) == 1
                else ["", ""]
            )
            rows.append(
                [label, method_name(method), *figures, "" if pd.isna(theirs) else f"{theirs:.3f}", *choices]
            )
    header = [
        "dataset",
        "method",
        "fixed",
        "tuned",
        "ceiling",
        "the paper's",
        "seeds",
        "chosen, by how many seeds",
    ]
    return plain_table("Table II: F1 with fixed and with tuned settings", header, rows, TUNING_NOTE)


def tuning_summary(scores: pd.DataFrame) -> Table:
    """Each method's mean F1 over the datasets, with fixed and with tuned settings."""
    scores = scores[(scores["task"] == "anomaly") & (scores["metric"] == "f1")]
    of, datasets, rows = dict(list(scores.groupby("method", sort=False))), scores["dataset"].nunique(), []
    for method in (name.removesuffix(TUNED) for name in of if name.endswith(TUNED)):
        counts = of[method + TUNED].groupby("dataset")["seed"].nunique()
        seeds = " to ".join(map(str, dict.fromkeys([counts.min(), counts.max()])))
        rows.append(
            [method_name(method), *(_mean(of.get(method + end), datasets) for end in ("", TUNED)), seeds]
        )
    return plain_table("Mean F1", ["Method", "Fixed settings", "Tuned", "Tuned seeds"], rows)


def choices_table(task: str, scores: pd.DataFrame) -> Table | None:
    """The settings that the seeds of `task` chose; None if no method was tuned."""
    scores = scores[scores["task"] == task]
    if "chosen" not in scores or (tuned := scores[scores["chosen"].notna()]).empty:
        return None
    labels = dataset_labels(scores)
    rows = (
        [labels[dataset], method_label(task, method), Entry(chosen_text(runs), verbatim=True)]
        for (dataset, method), runs in tuned.groupby(["dataset", "method"], sort=False)
    )
    return plain_table(
        "What the seeds chose on validation rows", ["dataset", "method", "chosen, by how many seeds"], rows
    )

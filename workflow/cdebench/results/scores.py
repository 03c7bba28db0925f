"""`scores.csv` and `costs.csv`: one row a measurement, and one row a seed."""

import csv
import io
import json
import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cdebench.tasks.registry import HEADLINE, HIGHER_IS_BETTER
from cdebench.tasks.sanity_checks import COPIES

Run = dict[str, Any]
KEY = ["task", "dataset", "method", "seed"]
SCORE_COLUMNS = [*KEY, "metric", "value", "status", "data", "share", "reason"]
COST_COLUMNS = [*KEY, "steps", "seconds", "startup_seconds", "peak_mb", "threads"]
# The time of a fit that another method's run made; what is needed to compare like with like.
COST_COLUMNS += ["shared_seconds", "density_seconds", "scaling", "parameters", "compiled"]


def as_csv(columns: list[str], rows: Iterable[Iterable[Any]]) -> str:
    """The CSV text of `rows` under the header `columns`."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([columns, *rows])
    return text.getvalue()


def seeds_of(runs: list[Run]) -> Iterator[tuple[list[Any], Run, dict[str, Any]]]:
    """For each seed of `runs`: its key, its run and its record."""
    for run in runs:
        for record in run["records"]:
            yield [run["task"], run["dataset"], run["method"], record["seed"]], run, record


def scores_csv(runs: list[Run]) -> str:
    """The text of `scores.csv` for `runs`."""
    rows = []
    for key, run, record in seeds_of(runs):
        share = run["data"]["partial"]
        for metric, value in record["metrics"].items():
            lost = record.get("lost", {}).get(metric)
            status, reason = ("failed", lost) if lost else (record["status"], record.get("reason"))
            marks = [status, "partial" if share else "whole", share, reason]
            rows.append([*key, metric, None if value is None else f"{value:.6g}", *marks])
    return as_csv(SCORE_COLUMNS, rows)


def costs_csv(runs: list[Run]) -> str:
    """The text of `costs.csv` for `runs`."""
    rows = []
    for key, _, record in seeds_of(runs):
        steps = sum(phase["steps"][-1] for phase in record.get("history", {}).values() if phase["steps"])
        times = [f"{record[name]:.2f}" for name in ("seconds", "startup_seconds")]
        shared = [record.get(name) for name in ("borrowed_seconds", "density_seconds")]
        facts = [*(one and f"{one:.2f}" for one in shared), record.get("scaling"), record.get("parameters")]
        rows.append(
            [
                *key,
                steps,
                *times,
                record["peak_mb"],
                record["threads"],
                *facts,
                1 if record.get("compiled") else None,
            ]
        )
    return as_csv(COST_COLUMNS, rows)


def choices_csv(runs: list[Run]) -> str:
    """Each tuned seed's candidates, with their validation scores: blank if they diverged."""
    rows = [
        [
            *key,
            json.dumps(one["settings"]),
            None if one["merit"] is None else f"{one['merit']:.6g}",
            int(one["chosen"]),
        ]
        for key, _, record in seeds_of(runs)
        for one in record.get("choices", [])
    ]
    return as_csv([*KEY, "settings", "merit", "chosen"], rows)


def read_csv(source: Path | str) -> pd.DataFrame:
    """One of the results' CSV files, from a file or from text. Names stay text, even one like `null`."""
    numbers = (
        "value",
        "merit",
        "seconds",
        "startup_seconds",
        "peak_mb",
        "shared_seconds",
        "density_seconds",
        "parameters",
    )
    texts = ("dataset", "method", "share", "reason", "scaling", "losses", "settings", "code", "trained_by")
    return pd.read_csv(
        io.StringIO(source) if isinstance(source, str) else source,
        dtype=dict.fromkeys(texts, str) | dict.fromkeys(numbers, float),
        keep_default_na=False,
        na_values={name: ["", "nan"] for name in numbers},
    )


def copiers(scores: pd.DataFrame) -> list[str]:
    """The methods that returned their training rows as samples in some seed. No measure can rank those."""
    reasons = scores["reason"].to_numpy() if "reason" in scores else ()
    copying = [at for at, reason in enumerate(reasons) if isinstance(reason, str) and COPIES in reason]
    return list(dict.fromkeys(scores["method"].to_numpy()[copying]))


def by_seed(scores: pd.DataFrame, metric: str) -> pd.DataFrame:
    """One dataset's seeds by methods, signed so that higher is better. Failed seeds and `copiers` are NaN."""
    # By hand, since every table and verdict calls this, and `pivot` takes five times as long.
    kept = scores["metric"].to_numpy() == metric
    (seeds, rows), (methods, columns) = (
        np.unique(scores[name].to_numpy()[kept], return_inverse=True) for name in ("seed", "method")
    )
    values = np.full((len(seeds), len(methods)), np.nan)
    values[rows, columns] = scores["value"].to_numpy()[kept]
    values[:, np.isin(methods, copiers(scores))] = np.nan
    table = pd.DataFrame(values, seeds, methods)
    return table if metric in HIGHER_IS_BETTER else -table


def share_of(rows: pd.DataFrame) -> str:
    """How much of their one dataset these rows had; empty if all. pandas reads that from a file as NaN."""
    return share if isinstance(share := rows["share"].iloc[0], str) else ""


def flagged(scores: pd.DataFrame) -> pd.DataFrame:
    """The rows whose number stands, with a `reason` to doubt what it means."""
    scores = scores if "reason" in scores else scores.assign(reason="")
    return scores[(scores["status"] != "failed") & scores["reason"].notna() & (scores["reason"] != "")]


def dataset_means(scores: pd.DataFrame, metric: str) -> pd.DataFrame:
    """Datasets by methods, both in the scores' order."""
    rows = scores[scores["metric"] == metric]
    means = rows.groupby(["dataset", "method"])["value"].mean().unstack()
    return means.reindex(index=rows["dataset"].unique(), columns=rows["method"].unique())


def summary(scores: pd.DataFrame) -> pd.DataFrame:
    """The mean and standard deviation over the seeds that finished, with the counts that qualify them."""
    marked = scores.assign(failed=scores["status"] == "failed", unconverged=scores["status"] == "unconverged")
    return (
        marked.groupby(["dataset", "method", "metric"], sort=False)
        .agg(
            mean=("value", "mean"),
            sd=("value", "std"),
            seeds=("seed", "size"),
            failed=("failed", "sum"),
            unconverged=("unconverged", "sum"),
            data=("data", "first"),
            share=("share", "first"),
        )
        .reset_index()
    )


def failed_shares(scores: pd.DataFrame, metric: str) -> pd.DataFrame:
    """Datasets by methods: the share of the seeds that failed."""
    return dataset_means(scores.assign(value=scores["status"] == "failed"), metric).astype(float)


def ranked(losses: pd.Series, failed: pd.Series) -> pd.Series:
    """1 for the lowest loss. A mean without its failed seeds may flatter, so more failures rank behind."""
    return (failed.rank(method="dense") * (len(losses) + 1) + losses.rank(na_option="bottom")).rank()


def mean_ranks(scores: pd.DataFrame, metric: str) -> pd.Series:
    """Of the methods that ran on every dataset, but for the `copiers`."""
    failed = failed_shares(scores, metric).dropna(axis=1).drop(columns=copiers(scores), errors="ignore")
    losses = dataset_means(scores, metric)[failed.columns] * (-1 if metric in HIGHER_IS_BETTER else 1)
    return pd.DataFrame([ranked(losses.loc[name], failed.loc[name]) for name in losses.index]).mean()


def metrics_json(scores: pd.DataFrame) -> str:
    """Each task's headline means, for `dvc metrics`. A name carries its run's caveats."""
    metrics: dict[str, Any] = {}
    for task, here in scores.groupby("task", sort=False):
        for row in summary(here[here["metric"] == HEADLINE[task]]).itertuples():
            cell = metrics.setdefault(task, {}).setdefault(row.dataset + "(partial)" * bool(row.share), {})
            cell[row.method] = {row.metric: float(f"{row.mean:.5g}")} if math.isfinite(row.mean) else {}
            cell[row.method] |= {
                mark: count for mark in ("failed", "unconverged") if (count := getattr(row, mark))
            }
    return json.dumps(metrics, indent=1) + "\n"


def notices(scores: pd.DataFrame) -> list[str]:
    """What a reader must know before any number: partial data, failed seeds and flagged ones."""
    partial = scores[scores["data"] == "partial"].drop_duplicates(["dataset", "share"])
    lines = [f"Partial data: {row.dataset} has {row.share}" for row in partial.itertuples()]
    for (task, dataset, method), seeds in scores.groupby(KEY[:3], sort=False):
        if len(reasons := seeds[seeds["status"] == "failed"].drop_duplicates("seed")["reason"]):
            count, where = f"{len(reasons)} of {seeds['seed'].nunique()}", f"{method} on {dataset} ({task})"
            lines.append(f"FAILED: {count} seeds of {where}: {reasons.iloc[0]}")
    for (task, dataset, method), rows in flagged(scores).groupby(KEY[:3], sort=False):
        where = f"{rows['seed'].nunique()} seed(s) of {method} on {dataset} ({task})"
        lines.append(f"Flagged: {where}: {rows['reason'].iloc[0]}")
    return lines

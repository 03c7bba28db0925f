"""Table I, Table II and the sample grids in the paper's layout, with the methods that a suite chooses."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from cdebench.report.layout import Entry, Table, latex, markdown
from cdebench.report.paper_tables import MEASURES, WITH_SD, mark_notes, marked_text
from cdebench.results.folders import ORIGIN
from cdebench.results.names import dataset_name, method_name
from cdebench.results.scores import flagged, share_of, summary

# The key of a task's `origin.json` that has its `paper_layout`.
LAYOUT = "paper_layout"
STEMS = {"imputation": "table-1", "anomaly": "table-2"}

# Each method's display name, in the order in which they are shown.
Names = dict[str, str]


def names_in(folder: Path) -> Names:
    """What the task in `folder` shows; nothing if it has no `paper_layout`."""
    return {method: name or method_name(method) for method, name in origin_in(folder).get(LAYOUT, {}).items()}


def origin_in(folder: Path) -> dict[str, Any]:
    """What the task in `folder` records of its data and its layout."""
    return json.loads((folder / ORIGIN).read_bytes()) if (folder / ORIGIN).exists() else {}


def layout_table(task: str, scores: pd.DataFrame, folder: Path) -> Table | None:
    """The table of the task in `folder`, if it has one and any of its methods has `scores`."""
    if task not in STEMS or not (names := names_in(folder)) or scores.empty:
        return None
    metrics = ["mae"] if task == "imputation" else list(MEASURES)
    if (scores := scores[scores["method"].isin(names) & scores["metric"].isin(metrics)]).empty:
        return None
    return (
        _table_one(scores, names, origin_in(folder)["data"])
        if task == "imputation"
        else _table_two(scores, names)
    )


def layout_files(task: str, scores: pd.DataFrame, folder: Path) -> dict[str, str]:
    """That table's Markdown and LaTeX, by file name."""
    if (table := layout_table(task, scores, folder)) is None:
        return {}
    return {f"{STEMS[task]}.md": markdown(table), f"{STEMS[task]}.tex": latex(table)}


def _table_one(scores: pd.DataFrame, names: Names, data: dict[str, Any]) -> Table:
    cells, rows = _cells(scores, WITH_SD, sign=-1), []
    for dataset, label in _labels(scores).items():
        start = [label, str(data[dataset]["columns"]), f"{data[dataset]['rows']:,}"]
        rows.append([*map(Entry, start), *(cells.get((dataset, one, "mae"), Entry("")) for one in names)])
    notes = [
        "The error is in standard deviations of the hidden column:",
        f"{_over_seeds(scores, '± the standard deviation')}. N: columns. M: rows. Bold: the row's lowest.",
    ]
    header = ["Data set", "N", "M", *names.values()]
    title = "Table I. Mean absolute error of imputation"
    return Table(title, header, rows, notes + _marks(scores), _remarks(scores, names), "tab:imputation", True)


def _table_two(scores: pd.DataFrame, names: Names) -> Table:
    cells, rows = _cells(scores, "{} ({})", sign=1), []
    for dataset, label in _labels(scores).items():
        for at, method in enumerate(one for one in names if (dataset, one, "f1") in cells):
            start = [Entry("" if at else label), Entry(names[method], verbatim=True)]
            rows.append([*start, *(cells[dataset, method, metric] for metric in MEASURES)])
    notes = [f"Each figure is {_over_seeds(scores, '(standard deviation)')}. Bold: the dataset's highest."]
    header, title = ["Dataset", "Method", *MEASURES.values()], "Table II. Anomaly detection"
    return Table(title, header, rows, notes + _marks(scores), _remarks(scores, names), "tab:anomaly")


def _cells(scores: pd.DataFrame, form: str, sign: int) -> dict[tuple[str, str, str], Entry]:
    """The entry of each dataset, method and metric. `sign` is 1 if higher is better."""
    figures, doubted = summary(scores), set(flagged(scores).groupby(["dataset", "method"]).groups)
    # A mean without its failed seeds may flatter. Means that print alike are alike.
    figures["merit"] = sign * figures["mean"].round(3).where(figures["failed"] == 0)
    figures["best"] = figures.groupby(["dataset", "metric"])["merit"].transform("max")
    return {
        (row.dataset, row.method, row.metric): Entry(
            marked_text(row, form, figures["seeds"].max()) + " ?" * ((row.dataset, row.method) in doubted),
            row.merit == row.best,
            result=(scores["task"].iloc[0], row.dataset, row.method),
        )
        for row in figures.itertuples()
    }


def _labels(scores: pd.DataFrame) -> dict[str, str]:
    return {
        str(dataset): dataset_name(str(dataset)) + " (partial)" * bool(share_of(rows))
        for dataset, rows in scores.groupby("dataset", sort=False)
    }


def _over_seeds(scores: pd.DataFrame, spread: str) -> str:
    seeds = scores["seed"].nunique()
    return f"the mean {spread} over {seeds} seeds" if seeds > 1 else "the value of one seed"


def _marks(scores: pd.DataFrame) -> list[str]:
    failed = ["A mean leaves out the seeds that failed."] * bool((scores["status"] == "failed").any())
    return mark_notes(summary(scores)) + failed


def _remarks(scores: pd.DataFrame, names: Names) -> list[str]:
    """A display name may hide that a method was tuned, so a note says which were."""
    tuned = set(scores.loc[scores["chosen"].notna(), "method"]) if "chosen" in scores else set()
    listed = ", ".join(name for method, name in names.items() if method in tuned)
    notes = [f"Settings chosen by each seed on validation rows: {listed}."] * bool(tuned)
    return notes + [f"?: flagged, for example since {reason}." for reason in flagged(scores)["reason"][:1]]

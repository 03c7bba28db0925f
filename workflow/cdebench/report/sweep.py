"""A metric against the value of one setting."""

from pathlib import Path

import pandas as pd

from cdebench.report.canvas import panels, save
from cdebench.results.names import method_name
from cdebench.tasks.registry import HIGHER_IS_BETTER

RESULT = ["task", "dataset", "method", "metric"]


def sweep_table(rows: pd.DataFrame) -> pd.DataFrame:
    """The `rows` of the results that moved, with the values in rising order."""
    rows = rows.reset_index(drop=True)
    moved = rows[rows.groupby(RESULT)["mean"].transform("nunique") > 1]
    ordered = moved.assign(number=pd.to_numeric(moved["value"], errors="coerce"))
    return ordered.sort_values(["number", "value"], kind="stable").drop(columns="number")


def draw_sweep(table: pd.DataFrame, key: str, path: Path) -> None:
    """A panel for each dataset, and a line for each method, with bars of one standard deviation."""
    groups, values = table.groupby(["task", "dataset", "metric"], sort=False), list(table["value"].unique())
    figure, axes = panels(len(groups), 3, (4.2, 3.2))
    for panel, ((task, dataset, metric), rows) in zip(axes, groups, strict=True):
        for at, (method, line) in enumerate(rows.groupby("method", sort=False)):
            label = method_name(str(method)) + " (some seeds failed)" * bool(line["failed"].any())
            # Side by side, so that the methods' bars do not hide each other.
            places = [values.index(value) + 0.03 * at for value in line["value"]]
            panel.errorbar(places, line["mean"], line["sd"], fmt="o-", capsize=3, label=label)
        better = "higher" if metric in HIGHER_IS_BETTER else "lower"
        panel.set(
            title=f"{task}: {dataset}", xlabel=key.rpartition(".")[2], ylabel=f"{metric} ({better} is better)"
        )
        panel.set_xticks(range(len(values)), values, parse_math=False)
        panel.legend(fontsize="small")
    save(figure, path)

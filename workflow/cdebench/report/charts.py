"""The suite's own figures: the paper's numbers beside ours, and quality against cost."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from cdebench.report.canvas import colour, panels, save
from cdebench.report.digest import ASSETS
from cdebench.report.tables import method_label
from cdebench.results.names import TUNED
from cdebench.results.scores import HEADLINE, by_seed, mean_ranks
from cdebench.verdicts.statistics import half_interval

PAPER = "the paper's CDE"
BASELINES = {"imputation": ["vae", "realnvp", "maf", "gf"], "anomaly": ["vae", "dagmm"]}
MARKERS = {PAPER: "D", "cde": "o", "cde-plus": "s", "cde-r": "^", "our best baseline": "x"}
# A point, and the ends of its interval.
Span = tuple[float, float, float]


def _span(values: pd.Series) -> Span:
    half = np.nan_to_num(half_interval(values.std(), values.count()))
    return values.mean(), values.mean() - half, values.mean() + half


def _spans(task: str, scores: pd.DataFrame, paper: pd.DataFrame) -> dict[str, Span]:
    """For one dataset. The paper gives Table I no unit, so there each error is over the best baseline's."""
    table, own = by_seed(scores, HEADLINE[task]).abs(), paper.loc["cde"]
    models, baselines = [name for name in MARKERS if name in table], table[BASELINES[task]].mean()
    if task == "anomaly":
        found = {PAPER: (own["f1"], own["f1"] - own["f1_sd"], own["f1"] + own["f1_sd"])}
        return (
            found
            | {name: _span(table[name]) for name in models}
            | {"our best baseline": _span(table[baselines.idxmax()])}
        )
    ratio = own["mae"] / paper["mae"].drop("cde").min()
    logs = {name: _span(np.log(table[name] / table[baselines.idxmin()])) for name in models}
    return {PAPER: (ratio, ratio, ratio)} | {name: tuple(np.exp(span)) for name, span in logs.items()}


def _tuned_alone(scores: pd.DataFrame) -> pd.DataFrame:
    """Each method that has a tuned form is replaced by it, as in the verdict."""
    fixed = (scores["method"] + TUNED).isin(scores["method"])
    return scores.assign(method=scores["method"].str.removesuffix(TUNED))[~fixed]


def draw_verdict(scores: pd.DataFrame, path: Path) -> int:
    """Returns the number of panels; with none of the paper's tables in the suite, nothing is drawn."""
    found: dict[str, dict[str, dict[str, Span]]] = {}
    is_tuned = False
    for task, name in (("imputation", "paper-table1.csv"), ("anomaly", "paper-table2.csv")):
        paper = pd.read_csv(ASSETS / name, index_col=["dataset", "method"]).sort_index()
        for dataset, here in scores[scores["task"] == task].groupby("dataset", sort=False):
            if task == "anomaly" and (is_tuned := "cde" + TUNED in set(here["method"])):
                here = _tuned_alone(here)
            if dataset in paper.index and {"cde", *BASELINES[task]} <= set(
                here["method"][here["value"].notna()]
            ):
                label = dataset + "\n(partial)" * (here["data"].iloc[0] == "partial")
                found.setdefault(task, {})[label] = _spans(task, here, paper.loc[dataset])
    if found:
        figure, axes = panels(len(found), 2, (5.0, 3.7))
        for panel, (task, datasets) in zip(axes, found.items(), strict=True):
            _draw_spans(panel, task, datasets)
            if task == "anomaly":
                panel.set(
                    title="Table II: anomalies" + ", all tuned but CDE-R" * is_tuned,
                    xlabel="F1 (right is better)",
                    xlim=(0, 1.02),
                )
            else:
                panel.axvline(1, color="0.3", linewidth=1)
                panel.set(
                    title="Table I: imputation",
                    xlabel="error over the best baseline's (left is better)",
                    xscale="log",
                )
                panel.xaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), minor_locator=NullLocator())
                panel.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}×"))
        save(figure, path)
    return len(found)


def _draw_spans(panel: Any, task: str, datasets: dict[str, dict[str, Span]]) -> None:
    for offset, (name, marker) in enumerate(MARKERS.items()):
        points = [
            (row + 0.16 * (offset - 2), *one[name])
            for row, one in enumerate(datasets.values())
            if name in one
        ]
        if points:
            y, middle, low, high = np.array(points).T
            shade = {PAPER: "black", "our best baseline": "0.45"}.get(name) or colour(name)
            panel.errorbar(
                middle,
                y,
                xerr=[middle - low, high - middle],
                fmt=marker,
                color=shade,
                label=method_label(task, name),
                markersize=4.5,
            )
    for row in range(0, len(datasets), 2):
        panel.axhspan(row - 0.5, row + 0.5, color="0.95", zorder=0)
    panel.set(yticks=range(len(datasets)), yticklabels=list(datasets), ylim=(len(datasets) - 0.5, -0.5))
    panel.grid(False, axis="y")
    panel.legend(
        loc="upper center",
        bbox_to_anchor=(0.42, -0.16),
        ncols=3,
        frameon=False,
        columnspacing=0.5,
        handletextpad=0.1,
        fontsize=8,
    )


def draw_costs(task: str, scores: pd.DataFrame, path: Path) -> bool:
    """Every method that ran on all the task's datasets, best first. False if there are not two."""
    scores = scores[~scores["method"].str.match(r"cde-f\d|truth|classifier")]
    ranks = mean_ranks(scores, HEADLINE[task]).sort_values() if len(scores) else pd.Series()
    if len(ranks) < 2:
        return False
    seconds = scores.groupby("method")["seconds"].mean().clip(lower=0.01)[ranks.index]
    figure, (panel,) = panels(1, 1, (3.9, max(3.0, 0.2 * len(ranks))))
    panel.scatter(seconds, ranks, color=list(map(colour, ranks.index)))
    # The names stand in a list at the right, where they cannot cover one another.
    for place, (method, rank) in zip(np.linspace(0.96, 0.04, len(ranks)), ranks.items(), strict=True):
        line = {"arrowstyle": "-", "color": "0.75", "linewidth": 0.6, "relpos": (0, 0.5)}
        panel.annotate(
            method_label(task, method),
            (seconds[method], rank),
            (1.04, place),
            textcoords="axes fraction",
            va="center",
            arrowprops=line,
        )
    panel.set(title=task, xscale="log", xlabel="CPU seconds a run", ylabel="mean rank (1 is best)")
    # Whole decades, since the labels of a narrow logarithmic axis run into one another.
    decades = np.log10([seconds.min() / 1.2, seconds.max() * 1.2])
    panel.set_xlim(10 ** np.floor(decades[0]), 10 ** np.ceil(decades[1]))
    panel.xaxis.set(minor_locator=NullLocator(), major_formatter=FuncFormatter(lambda value, _: f"{value:g}"))
    panel.invert_yaxis()
    save(figure, path)
    return True

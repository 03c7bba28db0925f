"""The figure that shows why the paper's rule imputes badly, from the CSV of `running.ascent_trace`."""

from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from cdebench.report.canvas import colour, save
from cdebench.results.names import dataset_name, method_name

STARTS = {"median": ("-", "o", "from the median"), "truth": ("--", "s", "from the true value")}
METHODS = ("cde", "cde-plus")


def draw_ascent(trace: Path, path: Path) -> None:
    """The error against the steps of gradient ascent, and beside it both objectives along one hidden cell."""
    if (curves := pd.read_csv(trace)).empty:
        return
    figure = Figure(figsize=(8.4, 3.9), layout="constrained")
    panels = figure.subplot_mosaic([["error", name] for name in METHODS], width_ratios=[1.2, 1])
    errors, objectives = (curves[curves["curve"] == kind] for kind in ("error", "objective"))
    _draw_errors(panels["error"], errors)
    seeds = errors["seed"].nunique()
    dataset = dataset_name(trace.name.split(".")[0])
    panels["error"].set_title(f"{dataset}: the mean of {seeds} seed{'s' * (seeds > 1)}")
    (median,) = objectives.loc[objectives["method"] == "median", "at"]
    for name in METHODS:
        panel, own = panels[name], objectives[objectives["method"] == name]
        panel.plot(own["at"], own["value"] - own["value"].max(), color=colour(name))
        panel.axvline(0, color="black", linewidth=1, label="true value")
        panel.axvline(median, color="0.4", linestyle=":", label="median")
        panel.set_ylabel(f"{method_name(name)}, in nats")
    above, below = (panels[name] for name in METHODS)
    above.set_title("Each objective in one cell, less its peak")
    above.tick_params(labelbottom=False)
    below.set_xlabel("standard deviations from the true value")
    below.legend(fontsize=8)
    save(figure, path, dpi=130)


def _draw_errors(panel: Any, errors: pd.DataFrame) -> None:
    means = errors.groupby(["method", "start", "at"])["value"].mean()
    for name in METHODS:
        for start, (line, marker, words) in STARTS.items():
            style = {"linestyle": line, "marker": marker, "markersize": 4, "color": colour(name)}
            panel.plot(means[name, start], label=f"{method_name(name)}, {words}", **style)
    panel.axhline(means["cde", "median", 0], color="0.4", linestyle=":", label="the median's error")
    steps = errors["at"].astype(int).unique()
    panel.set_xscale("symlog", linthresh=1, linscale=0.3)
    panel.set_xlim(-0.2, 1.15 * steps.max())
    panel.set_xticks(steps, map(str, steps))
    panel.set(xlabel="steps of gradient ascent", ylabel="mean absolute error, in standard deviations")
    panel.legend(fontsize=8)

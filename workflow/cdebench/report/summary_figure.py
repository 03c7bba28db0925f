"""The figure at the top of the README and the report: samples, the error of imputation, and F1."""

from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from cdebench.report.canvas import colour, save
from cdebench.report.figure_data import ACROSS
from cdebench.report.means import mean_of, mean_text, papers_f1, shown_rows
from cdebench.report.paper_figures import SAMPLERS
from cdebench.report.sample_grids import marked_title, pixels_of
from cdebench.report.tables import partial_count
from cdebench.results.folders import PANELS
from cdebench.results.names import TUNED, dataset_name, method_name

# Each panel's width and height in inches. Equal widths let a narrow page show them one under another.
SIZE, MOST_IMAGE_SETS, IMAGES_IN_A_ROW = (3.5, 2.9), 2, 8


def draw_summary(results: Path, scores: pd.DataFrame, path: Path) -> int:
    """Draw the panels that the suite in `results` has the runs for, and return how many."""
    folder, images = results / "sampling", scores[scores["task"] == "sampling"]
    sets = [name for name in images["dataset"].unique() if _has_samples(folder, name, "cde")]
    errors, f1s = (shown_rows(scores, task) for task in ("imputation", "anomaly"))
    drawers = [
        *[lambda axes: _draw_samples(axes, folder, images, sets[:MOST_IMAGE_SETS])] * bool(sets),
        *[lambda axes: _draw_errors(axes, errors)] * bool(errors),
        *[lambda axes: _draw_f1s(axes, f1s)] * bool(f1s),
    ]
    if drawers:
        figure = Figure(figsize=(SIZE[0] * len(drawers), SIZE[1]), layout="constrained")
        for draw, part in zip(drawers, figure.subfigures(1, len(drawers), squeeze=False)[0], strict=True):
            draw(part.add_subplot())
        save(figure, path, dpi=160)
    return len(drawers)


def _has_samples(folder: Path, dataset: str, method: str) -> bool:
    return (folder / PANELS / f"{dataset}.{method}.grid.png").exists()


def _draw_samples(axes: Any, folder: Path, scores: pd.DataFrame, datasets: list[str]) -> None:
    """The first images that each method's first seed drew, so that none is picked for its looks."""
    methods = [name for name in SAMPLERS if all(_has_samples(folder, one, name) for one in datasets)]
    count, gap = IMAGES_IN_A_ROW // len(datasets), 0.2
    for row, method in enumerate(methods):
        for at, dataset in enumerate(datasets):
            left = at * (count + gap)
            if (sheet := pixels_of(folder, dataset, method)) is None:
                axes.text(left + count / 2, row, "failed", ha="center", va="center")
                continue
            side, extent = sheet.shape[1] // ACROSS, (left, left + count, row + 0.5, row - 0.5)
            axes.imshow(sheet[:side, : count * side], cmap="gray", vmin=0, vmax=255, extent=extent)
    axes.set_yticks(range(len(methods)), ["Real" if one == "truth" else method_name(one) for one in methods])
    titles = [marked_title(scores, name, "cde", dataset_name(name)) for name in datasets]
    axes.set_xticks([at * (count + gap) + count / 2 for at in range(len(datasets))], titles, parse_math=False)
    axes.set(xlim=(0, len(datasets) * (count + gap) - gap), ylim=(len(methods) - 0.5, -0.5), anchor="N")
    axes.set_title("Sampling", fontweight="bold")
    axes.set_frame_on(False)
    axes.grid(False)


def _draw_bars(axes: Any, title: str, measure: str, rows: dict[str, pd.DataFrame]) -> None:
    shades = [colour(name) if name.startswith("cde") else "0.75" for name in rows]
    axes.barh(list(map(method_name, rows)), list(map(mean_of, rows.values())), 0.65, color=shades)
    for at, own in enumerate(rows.values()):
        axes.annotate(mean_text(own), (1.02, at), xycoords=("axes fraction", "data"), va="center")
    own = rows["cde"]
    sets, copies = own["dataset"].nunique(), partial_count(own)
    axes.set_xlabel(f"{measure}\n{sets} dataset{'s' * (sets > 1)}" + f", {copies} partial" * bool(copies))
    axes.set_title(title, fontweight="bold")
    # The room above the bars is for the legend.
    axes.set_ylim(len(rows) - 0.5, -0.5 - 0.14 * len(rows))
    axes.grid(False, axis="y")


def _draw_errors(axes: Any, rows: dict[str, pd.DataFrame]) -> None:
    models = {name: own for name, own in rows.items() if name != "median"}
    _draw_bars(axes, "Imputation", "mean absolute error (lower is better)", models)
    if "median" in rows:
        label = f"the column's median: {mean_text(rows['median'])}"
        axes.axvline(mean_of(rows["median"]), ymax=0.88, color="black", linestyle=":", label=label)
        axes.legend(loc="upper left", fontsize=8, frameon=False, borderaxespad=0.1)


def _draw_f1s(axes: Any, rows: dict[str, pd.DataFrame]) -> None:
    is_tuned = rows["cde"]["method"].iloc[0].endswith(TUNED)
    _draw_bars(axes, "Anomaly detection", f"F1{', tuned' * is_tuned} (higher is better)", rows)
    axes.set_xlim(0, 1)
    if paper := papers_f1(rows["cde"]["dataset"]):
        points = [(paper[name], at) for at, name in enumerate(rows) if name in paper]
        axes.scatter(*zip(*points, strict=True), marker="D", color="black", s=18, label="the paper's figure")
        axes.legend(loc="upper left", fontsize=8, frameon=False, borderaxespad=0.1)

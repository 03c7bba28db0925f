"""Grids of sampled images side by side, as in the paper's figures."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from PIL import Image

from cde.files import replacing
from cdebench.report.figure_data import images_in, sheet_of
from cdebench.report.paper_layout import names_in, origin_in
from cdebench.results.folders import PANELS
from cdebench.results.names import method_name

DPI, ACROSS = 200, 3


def marked_title(scores: pd.DataFrame, dataset: str, method: str, name: str) -> str:
    """`name`, with the marks of the result's first seed."""
    first = scores[(scores["dataset"] == dataset) & (scores["method"] == method) & (scores["seed"] == 0)]
    return name + " (partial data)" * bool(first["data"].eq("partial").any())


def panel_name(method: str, name: str | None = None) -> str:
    """A panel's title: `name`, unless that is only the method's usual one."""
    name = name or method_name(method)
    return "Real, held out" if method == "truth" and name == method_name(method) else name


def pixels_of(folder: Path, dataset: str, method: str) -> np.ndarray | None:
    """A result's sampled images side by side, from its task's `folder`; None if its first seed failed."""
    if (path := folder / PANELS / f"{dataset}.{method}.tiles.png").exists():
        with Image.open(path) as image:
            return np.asarray(image)
    side = math.isqrt(origin_in(folder)["data"][dataset]["columns"])
    arrays = images_in(folder / PANELS / f"{dataset}.{method}.grid.png", side)
    return sheet_of(arrays) if arrays else None


def grids(titles: Sequence[str], sheets: Sequence[np.ndarray | None]) -> Figure:
    """Three panels to a row; a short row is centred."""
    across = min(ACROSS, len(sheets))
    down = math.ceil(len(sheets) / across)
    figure = Figure(figsize=(7.2 / ACROSS * across, 2.6 * down), layout="constrained")
    places = figure.add_gridspec(down, 2 * across)
    for at, (title, sheet) in enumerate(zip(titles, sheets, strict=True)):
        row, column = divmod(at, across)
        left = 2 * column + (down * across - len(sheets)) * (row == down - 1)
        axes = figure.add_subplot(places[row, left : left + 2])
        if sheet is None:
            axes.text(0.5, 0.5, "The first seed failed.", ha="center", va="center")
        else:
            axes.imshow(sheet, cmap="gray", vmin=0, vmax=255, interpolation="none")
        axes.set_title(title, parse_math=False)
        axes.set_axis_off()
    return figure


def save_for_a_paper(figure: Figure, folder: Path, stem: str) -> None:
    """Write `figure` as PDF and PNG."""
    # No date and no version, so that the same results give the same files.
    blank: dict[str, dict[str, Any]] = {
        "pdf": dict.fromkeys(["CreationDate", "Creator", "Producer"]),
        "png": {"Software": None},
    }
    for suffix, metadata in blank.items():
        with replacing(folder / f"{stem}.{suffix}") as temporary:
            figure.savefig(temporary, format=suffix, dpi=DPI, metadata=metadata)


def draw_chosen_grids(scores: pd.DataFrame, folder: Path) -> None:
    """Write `samples-DATASET` into the sampling task's `folder`, for the methods of its `paper_layout`."""
    names = names_in(folder)
    for dataset, rows in scores[scores["method"].isin(names)].groupby("dataset", sort=False):
        methods = [method for method in names if method in set(rows["method"])]
        titles = [marked_title(rows, str(dataset), one, panel_name(one, names[one])) for one in methods]
        sheets = [pixels_of(folder, str(dataset), one) for one in methods]
        save_for_a_paper(grids(titles, sheets), folder, f"samples-{dataset}")

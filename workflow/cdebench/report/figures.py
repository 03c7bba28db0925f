"""A task's figures. Those that show samples are put together from its results' panels."""

import re
import shutil
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from PIL import Image

from cde.files import replacing
from cdebench.report import panels as cell_panels
from cdebench.report.ascent_figure import draw_ascent
from cdebench.report.canvas import colour, panels, save
from cdebench.report.figure_data import SOURCES, tiles
from cdebench.report.panels import arrays_of
from cdebench.report.paper_layout import names_in
from cdebench.report.sample_grids import draw_chosen_grids
from cdebench.report.tables import method_label
from cdebench.results.folders import ASCENT_TRACE, PANELS
from cdebench.results.names import SWEEP, method_name
from cdebench.results.scores import HEADLINE, Run, mean_ranks
from cdebench.tasks.registry import LOOKS

SHOWN_SAMPLERS = ("cde-r", "copula")


def draw_task(task: str, runs: list[Run], scores: pd.DataFrame, folder: Path) -> None:
    """Draw into `folder` the curves, and the figures that the look of `task` and its `paper_layout` name."""
    shown = names_in(folder) if task == "sampling" else {}
    for run in (run for run in runs if "published" in run and run["method"] == "cde-plus"):
        _copy_published(run, folder / PANELS / f"{run['dataset']}.{ASCENT_TRACE}")
    draw_summaries(task, runs, scores, folder)
    for run in runs if task in ("sampling", "toys") else ():
        # A later layout may show it, and the picture of larger images does not hold all their pixels.
        is_large = task == "sampling" and run["data"]["columns"] > 28 * 28 and run["method"] != "classifier"
        _keep_sources(run, folder / PANELS, run["method"] in shown or is_large)
    for name in (one for one in LOOKS[task].figures if one != "ranks"):
        draw, shows, split_by = FIGURES[name]
        parts: dict[str, list[Run]] = {}
        for run in (run for run in runs if shows(run["method"])):
            parts.setdefault(f"{name}-{run[split_by]}" if split_by else name, []).append(run)
        for stem, part in parts.items():
            draw(part, folder / f"{stem}.png")
    if shown:
        draw_chosen_grids(scores, folder)


def draw_summaries(task: str, runs: list[Run], scores: pd.DataFrame, folder: Path) -> None:
    """The figures that need only published numbers: the curves, and any ranks and gradient ascent."""
    draw_curves(runs, folder / "curves.png")
    for trace in folder.glob(f"{PANELS}/*.{ASCENT_TRACE}"):
        draw_ascent(trace, folder / "ascent.png")
    if "ranks" in LOOKS[task].figures:
        ranks = mean_ranks(scores, HEADLINE[task]).sort_values()
        draw_ranks(
            ranks, list(map(partial(method_label, task), ranks.index)), HEADLINE[task], folder / "ranks.png"
        )


def _keep_sources(run: Run, folder: Path, with_tiles: bool) -> None:
    for ending, (write, pattern) in SOURCES.items():
        if re.fullmatch(pattern, f"{run['dataset']}/{run['method']}") or (with_tiles and write is tiles):
            path = folder / f"{run['dataset']}.{run['method']}.{ending}"
            if "published" in run:
                _copy_published(run, path)
            elif arrays := arrays_of(run):
                write(arrays, path)


def _copy_published(run: Run, path: Path) -> None:
    if (run["folder"] / path.name).exists():
        with replacing(path) as temporary:
            shutil.copyfile(run["folder"] / path.name, temporary)


def _panel(run: Run, kind: str, beside: Path) -> Path | None:
    """The result's picture of this kind: drawn from its run, or copied if the result was reused."""
    path = beside.parent / PANELS / f"{run['dataset']}.{run['method']}.{kind}.png"
    if "published" not in run:
        getattr(cell_panels, kind)(run, path)
    else:
        _copy_published(run, path)
    return path if path.exists() else None


def _mosaic(pictures: Sequence[Path | None], across: int, path: Path) -> None:
    images = {at: Image.open(one) for at, one in enumerate(pictures) if one}
    if not images:
        return
    across, (width, height) = (
        min(across, len(pictures)),
        np.max([one.size for one in images.values()], axis=0),
    )
    sheet = Image.new("RGB", (width * across, height * -(-len(pictures) // across)), "white")
    for at, image in images.items():
        with image:
            sheet.paste(image, (at % across * width, at // across * height))
    with replacing(path) as temporary:
        sheet.save(temporary)


def draw_grids(runs: list[Run], path: Path) -> None:
    """A grid of sampled images for each of `runs`."""
    _mosaic([_panel(run, "grid", path) for run in runs], 4, path)


def draw_sweep(runs: list[Run], path: Path) -> None:
    """A row for each F at which K varies, and a row for each K at which F varies."""
    sized = {tuple(map(int, SWEEP.findall(run["method"])[0])): _panel(run, "grid", path) for run in runs}
    lines = [
        [sized[size] for size in sorted(sized) if size[axis] == value]
        for axis in (0, 1)
        for value in sorted({size[axis] for size in sized})
    ]
    if lines := [line for line in lines if len(line) > 1]:
        across = max(map(len, lines))
        _mosaic([one for line in lines for one in [*line, *[None] * (across - len(line))]], across, path)


def draw_weights(runs: list[Run], path: Path) -> None:
    """The components' weights for each of `runs`."""
    _mosaic([_panel(run, "weights", path) for run in runs], 2, path)


def draw_surfaces(runs: list[Run], path: Path) -> None:
    """The sampled surface for each of `runs`."""
    _mosaic([_panel(run, "surface", path) for run in runs], 3, path)


def draw_columns(runs: list[Run], path: Path) -> None:
    """Real and sampled columns, for those of `runs` that have them."""
    _mosaic(list(filter(None, (_panel(run, "columns", path) for run in runs))), 4, path)


# For each name that a task's look may list: what draws it, which methods it shows, and what has a file each.
FIGURES: dict[str, tuple[Callable[[list[Run], Path], None], Callable[[str], Any], str | None]] = {
    "grid": (draw_grids, lambda name: name != "classifier" and not SWEEP.fullmatch(name), "dataset"),
    "sweep": (draw_sweep, SWEEP.fullmatch, "dataset"),
    "weights": (draw_weights, re.compile("cde|cde-r|cde-random-start|cde-larger-rho").fullmatch, None),
    "toys": (draw_surfaces, lambda name: name != "truth", "method"),
    "columns": (draw_columns, lambda name: name in SHOWN_SAMPLERS, None),
}


def draw_curves(runs: list[Run], path: Path) -> None:
    """The last phase's validation loss, scaled from its first value (1) to its best (0)."""
    curves: dict[str, dict[str, Any]] = {}
    for run in runs:
        phases = list(run["records"][0].get("history", {}).values())
        if phases and len(phases[-1]["losses"]) > 1:
            label = run["dataset"] + " (partial)" * bool(run["data"]["partial"])
            curves.setdefault(label, {})[run["method"]] = phases[-1]
    if not curves:
        return
    figure, axes = panels(len(curves), 4, (2.8, 2.1))
    lines = {}
    for panel, (dataset, methods) in zip(axes, curves.items(), strict=True):
        for method, phase in methods.items():
            losses = np.array(phase["losses"]) - min(phase["losses"])
            fall = losses[np.isfinite(losses)][0] or 1
            # A published curve keeps only its last step; the checks are evenly spaced.
            steps = np.linspace(0, phase["steps"][-1], len(losses) + 1)[1:]
            name = method if colour(method) != colour("") else "other"
            (lines[name],) = panel.plot(steps, losses / fall, color=colour(method))
        panel.set(title=dataset, xlabel="step", ylim=(-0.05, 1.1))
    figure.supylabel("validation loss, scaled", fontsize="medium")
    figure.legend(
        lines.values(),
        map(method_name, lines),
        loc="outside lower center",
        ncols=min(len(lines), 2 * min(len(axes), 4)),
    )
    save(figure, path)


def draw_ranks(ranks: pd.Series, labels: list[str], metric: str, path: Path) -> None:
    """Bars of the methods' mean `ranks` by `metric`."""
    figure, (axes,) = panels(1, 1, (5.5, 0.9 + 0.3 * len(ranks)))
    axes.bar_label(axes.barh(labels, ranks, color=list(map(colour, ranks.index))), fmt="%.2f", padding=3)
    axes.invert_yaxis()
    axes.margins(x=0.1)
    axes.set(xlabel=f"mean rank by {metric} (1 is best)")
    save(figure, path)

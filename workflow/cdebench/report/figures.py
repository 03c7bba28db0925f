"""A task's figures, drawn from the first seed of its runs."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns

from cdebench.report.canvas import colour, panels, save
from cdebench.report.scores import HEADLINE, Run, mean_ranks

SWEEP = re.compile(r"cde-f(\d+)-k(\d+)")
SHOWN_SAMPLERS = ("cde-r", "copula")


def draw_task(task: str, runs: list[Run], scores: pd.DataFrame, folder: Path) -> None:
    draw_curves(runs, folder / "curves.png")
    if task.startswith("adbench"):
        draw_ranks(mean_ranks(scores, HEADLINE[task]), HEADLINE[task], folder / "ranks.png")
    if task == "sampling":
        drawn = [run for run in runs if run["method"] != "classifier"]
        for dataset in dict.fromkeys(run["dataset"] for run in drawn):
            here = [run for run in drawn if run["dataset"] == dataset]
            draw_grids(
                [run for run in here if not SWEEP.fullmatch(run["method"])], folder / f"grid-{dataset}.png"
            )
            draw_sweep(
                [run for run in here if SWEEP.fullmatch(run["method"])], folder / f"sweep-{dataset}.png"
            )
        draw_weights([run for run in drawn if run["method"] in ("cde", "cde-r")], folder / "weights.png")
    if task == "synthesis":
        draw_columns([run for run in runs if run["method"] in SHOWN_SAMPLERS], folder / "columns.png")
    if task == "toys":
        for method in dict.fromkeys(run["method"] for run in runs if run["method"] != "truth"):
            draw_surfaces([run for run in runs if run["method"] == method], folder / f"toys-{method}.png")


def arrays_of(run: Run) -> dict[str, np.ndarray]:
    """Empty if the first seed failed."""
    if run["records"][0]["status"] == "failed":
        return {}
    return dict(np.load(run["folder"] / "seed-0.npz", allow_pickle=False))


def caption(run: Run, name: str) -> str:
    marks = [run["records"][0]["status"]] + ["partial data"] * bool(run["data"]["partial"])
    return name + "".join(f" ({mark})" for mark in marks if mark != "ok")


def _show_grid(axes: Any, run: Run, name: str) -> None:
    # Imported here: it brings in torch, which no other figure needs.
    import torch
    from torchvision.utils import make_grid

    axes.set_axis_off()
    axes.set_title(caption(run, name))
    if arrays := arrays_of(run):
        side = round(arrays["grid"].shape[1] ** 0.5)
        grid = make_grid(torch.tensor(arrays["grid"]).view(-1, 1, side, side), nrow=10, padding=1)
        axes.imshow(grid[0], cmap="gray", vmin=0, vmax=255, interpolation="nearest")


def draw_grids(runs: list[Run], path: Path) -> None:
    if runs:
        figure, axes = panels(len(runs), 4, (3.1, 3.35))
        for panel, run in zip(axes, runs, strict=True):
            _show_grid(panel, run, run["method"])
        save(figure, path)


def draw_sweep(runs: list[Run], path: Path) -> None:
    """A row for each F at which K varies, and a row for each K at which F varies."""
    sized = {tuple(map(int, SWEEP.findall(run["method"])[0])): run for run in runs}
    lines = [
        sorted(size for size in sized if size[axis] == value)
        for axis in (0, 1)
        for value in sorted({size[axis] for size in sized})
    ]
    lines = [line for line in lines if len(line) > 1]
    if not lines:
        return
    across = max(map(len, lines))
    figure, axes = panels(across * len(lines), across, (3.1, 3.35))
    for panel in axes:
        panel.set_axis_off()
    for row, line in enumerate(lines):
        for panel, (rank, cutoff) in zip(axes[row * across :], line, strict=False):
            _show_grid(panel, sized[rank, cutoff], f"F = {rank}, K = {cutoff}")
    save(figure, path)


def draw_weights(runs: list[Run], path: Path) -> None:
    if not runs:
        return
    figure, axes = panels(len(runs), 2, (4.5, 2.4))
    for panel, run in zip(axes, runs, strict=True):
        weights = np.sort(arrays_of(run).get("weights", []))[::-1]
        panel.bar(np.arange(1, len(weights) + 1), weights, color=colour(run["method"]), linewidth=0)
        title = caption(run, f"{run['method']} on {run['dataset']}")
        panel.set(title=title, xlabel="component, by weight", ylabel="λ")
    save(figure, path)


def draw_surfaces(runs: list[Run], path: Path) -> None:
    """Training points in grey and drawn points in orange: codes above, data below."""
    figure, axes = panels(2 * len(runs), len(runs), (3.4, 3.3))
    for latent, below, run in zip(axes, axes[len(runs) :], runs, strict=False):
        arrays, space = arrays_of(run), figure.add_subplot(below.get_subplotspec(), projection="3d")
        below.remove()
        for codes, points, shade in (("train_codes", "train", "0.35"), ("codes", "samples", "darkorange")):
            if codes in arrays:
                x, y = arrays[codes][:, 0], arrays[codes][:, min(1, arrays[codes].shape[1] - 1)]
                sns.scatterplot(x=x, y=y, color=shade, s=3, linewidth=0, alpha=0.6, ax=latent)
            if points in arrays:
                space.scatter(*arrays[points].T[:3], color=shade, s=1.5, linewidth=0, alpha=0.6)
        latent.set(title=caption(run, run["dataset"]), xlabel="z₁", ylabel="z₂", xlim=(0, 1), ylim=(0, 1))
        space.view_init(elev=10, azim=-84)
        space.set_box_aspect((1, 1, 1), zoom=1.15)
        space.set(xticklabels=[], yticklabels=[], zticklabels=[])
    figure.suptitle(f"{runs[0]['method']}: training points in grey, samples in orange")
    save(figure, path)


def draw_columns(runs: list[Run], path: Path) -> None:
    """For each table, two columns that the seed picked: held-out rows, and each method's samples."""
    drawn = [(run, arrays) for run in runs if len((arrays := arrays_of(run)).get("columns", ())) > 1]
    clouds: dict[str, dict[str, np.ndarray]] = {}
    for run, arrays in drawn:
        label = "{}\ncolumns {} and {}".format(run["dataset"], *arrays["columns"][:2] + 1)
        clouds.setdefault(label, {"real": arrays["real"]})[run["method"]] = arrays["samples"]
    if not clouds:
        return
    across = max(map(len, clouds.values()))
    figure, axes = panels(across * len(clouds), 2 * across, (1.9, 1.7))
    for row, (label, points) in enumerate(clouds.items()):
        ends = np.quantile(points["real"], [0, 0.99], axis=0)
        low, high = ends + np.array([[-0.05], [0.05]]) * (np.ptp(ends, axis=0) + 1e-9)
        for panel, (name, cloud) in zip(axes[row * across :], points.items(), strict=False):
            shade = {"real": "0.2", "copula": "tab:blue"}.get(name) or colour(name)
            panel.scatter(*cloud[: len(points["real"]), :2].T, s=3, alpha=0.4, linewidth=0, color=shade)
            panel.set(title=name, xticks=[], yticks=[], xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        axes[row * across].set_ylabel(label, fontsize=8)
    save(figure, path)


def draw_curves(runs: list[Run], path: Path) -> None:
    """The last phase's validation loss, scaled from its first value (1) to its best (0)."""
    curves: dict[str, dict[str, Any]] = {}
    for run in runs:
        phases = list(run["records"][0].get("history", {}).values())
        if phases and len(phases[-1]["steps"]) > 1:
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
            name = method if colour(method) != colour("") else "other"
            (lines[name],) = panel.plot(phase["steps"], losses / fall, color=colour(method))
        panel.set(title=dataset, xlabel="step", ylim=(-0.05, 1.1))
    figure.supylabel("validation loss, scaled", fontsize="medium")
    figure.legend(
        lines.values(), lines, loc="outside lower center", ncols=min(len(lines), 2 * min(len(axes), 4))
    )
    save(figure, path)


def draw_ranks(ranks: pd.Series, metric: str, path: Path) -> None:
    ranks = ranks.sort_values()
    figure, (axes,) = panels(1, 1, (5.5, 0.9 + 0.3 * len(ranks)))
    axes.bar_label(axes.barh(ranks.index, ranks, color=list(map(colour, ranks.index))), fmt="%.2f", padding=3)
    axes.invert_yaxis()
    axes.margins(x=0.1)
    axes.set(xlabel=f"mean rank by {metric} (1 is best)")
    save(figure, path)

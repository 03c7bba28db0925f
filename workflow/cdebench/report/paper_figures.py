"""The paper's figures of results, in its order and under its numbers, from the published first seeds."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from PIL import Image

from cde.files import replacing
from cdebench.report.canvas import panels
from cdebench.report.panels import scatter_surface
from cdebench.results.folders import PANELS
from cdebench.results.names import dataset_name, method_name
from cdebench.results.scores import daggers

SWEEP = ("cde-f4-k1", "cde-f4-k3", "cde-f4-k5", "cde-f2-k3", "cde-f4-k3", "cde-f8-k3")
SAMPLERS = ("truth", "made", "gf", "vae", "cde")
IMAGES, SURFACES = ("mnist", "fashion-mnist"), ("swiss-roll", "s-curve", "fish-bowl")
CAPTIONS = {
    "figure-2-sweep": "Zeros and eights, with more frequencies K (above) and more components F (below).",
    "figure-4-surfaces": "Three surfaces: training points in grey, and CDE's samples in orange.",
    "figure-5-mnist": "100 samples of MNIST from each model.",
    "figure-6-fashion-mnist": "100 samples of Fashion-MNIST from each model.",
    "figure-7-weights": "The weights λ of the 50 components, from the paper's random start.",
}
DPI = 200


def _title(scores: pd.DataFrame, dataset: str, method: str, name: str) -> str:
    first = scores[(scores["dataset"] == dataset) & (scores["method"] == method) & (scores["seed"] == 0)]
    return (
        name + "†" * bool(daggers(first).any()) + " (partial data)" * bool(first["data"].eq("partial").any())
    )


def _tiles(folder: Path, scores: pd.DataFrame, dataset: str, methods: tuple[str, ...]) -> Figure | None:
    """Three panels to a row; a short row is centred."""
    paths = [folder / f"{dataset}.{method}.tiles.png" for method in methods]
    if not all(path.exists() for path in paths):
        return None
    figure = Figure(figsize=(7.2, 5.2), layout="constrained")
    places = figure.add_gridspec(2, 6)
    for at, (method, path) in enumerate(zip(methods, paths, strict=True)):
        left = 2 * (at % 3) + (6 - len(methods)) * (at >= 3)
        axes = figure.add_subplot(places[at // 3, left : left + 2])
        with Image.open(path) as image:
            axes.imshow(np.asarray(image), cmap="gray", vmin=0, vmax=255, interpolation="none")
        name = "Real, held out" if method == "truth" else method_name(method)
        axes.set_title(_title(scores, dataset, method, name))
        axes.set_axis_off()
    return figure


def _surfaces(folder: Path, scores: pd.DataFrame) -> Figure | None:
    paths = [folder / f"{dataset}.cde.points.csv" for dataset in SURFACES]
    if not all(path.exists() for path in paths):
        return None
    figure = Figure(figsize=(7.2, 4.9), layout="constrained")
    for at, (dataset, path) in enumerate(zip(SURFACES, paths, strict=True), start=1):
        latent, space = figure.add_subplot(2, 3, at), figure.add_subplot(2, 3, at + 3, projection="3d")
        arrays = {
            str(name): rows.drop(columns="array").dropna(axis=1).to_numpy()
            for name, rows in pd.read_csv(path).groupby("array")
        }
        scatter_surface(arrays, latent, space, size=0.8)
        latent.set_title(_title(scores, dataset, "cde", f"{dataset_name(dataset)}: code"))
        space.set_title(f"{dataset_name(dataset)}: data")
    names = ["training points", "CDE's samples"]
    figure.legend(
        latent.collections, names, loc="outside upper center", ncols=2, markerscale=5, frameon=False
    )
    return figure


def _weights(folder: Path, scores: pd.DataFrame) -> Figure | None:
    paths = [folder / f"{dataset}.cde-random-start.lambda.csv" for dataset in IMAGES]
    if not all(path.exists() for path in paths):
        return None
    figure, axes = panels(2, 2, (3.6, 2.4))
    for panel, dataset, path in zip(axes, IMAGES, paths, strict=True):
        weights = pd.read_csv(path)["weight"].sort_values(ascending=False)
        panel.bar(np.arange(1, len(weights) + 1), weights, color="tab:orange", linewidth=0)
        title = _title(scores, dataset, "cde-random-start", dataset_name(dataset))
        panel.set(title=title, xlabel="component, by weight", ylabel="weight λ", xlim=(0, len(weights) + 1))
    return figure


def _figures(results: Path, scores: pd.DataFrame) -> Iterator[Figure | None]:
    images = results / "sampling" / PANELS
    yield _tiles(images, scores, "mnist-08", SWEEP)
    yield _surfaces(results / "toys" / PANELS, scores)
    yield from (_tiles(images, scores, dataset, SAMPLERS) for dataset in IMAGES)
    yield _weights(images, scores)


def draw_paper_figures(results: Path, scores: pd.DataFrame, folder: Path) -> list[str]:
    """Write into `folder`, as PDF and PNG, those that the suite in `results` has; returns their stems."""
    drawn = {stem: one for stem, one in zip(CAPTIONS, _figures(results, scores), strict=True) if one}
    # No date and no version, so that the same results give the same files.
    blank: dict[str, dict[str, Any]] = {
        "pdf": dict.fromkeys(["CreationDate", "Creator", "Producer"]),
        "png": {"Software": None},
    }
    for stem, figure in drawn.items():
        if any("†" in axes.get_title() for axes in figure.axes):
            figure.supxlabel(
                "† Its validation loss was still falling fast when its training ended.", fontsize=7
            )
        for suffix, metadata in blank.items():
            with replacing(folder / f"{stem}.{suffix}") as temporary:
                figure.savefig(temporary, format=suffix, dpi=DPI, metadata=metadata)
    return list(drawn)

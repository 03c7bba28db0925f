"""The paper's figures of results, in its order and under its numbers, from the published first seeds."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from cdebench.report.canvas import panels
from cdebench.report.panels import scatter_surface
from cdebench.report.sample_grids import grids, marked_title, panel_name, pixels_of, save_for_a_paper
from cdebench.results.folders import PANELS
from cdebench.results.names import dataset_name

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


def _tiles(folder: Path, scores: pd.DataFrame, dataset: str, methods: tuple[str, ...]) -> Figure | None:
    if not all((folder / f"{dataset}.{method}.tiles.png").exists() for method in methods):
        return None
    titles = [marked_title(scores, dataset, method, panel_name(method)) for method in methods]
    return grids(titles, [pixels_of(folder.parent, dataset, method) for method in methods])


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
        latent.set_title(marked_title(scores, dataset, "cde", f"{dataset_name(dataset)}: code"))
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
        title = marked_title(scores, dataset, "cde-random-start", dataset_name(dataset))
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
    for stem, figure in drawn.items():
        save_for_a_paper(figure, folder, stem)
    return list(drawn)

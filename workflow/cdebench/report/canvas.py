"""What all figures share: their look, and how they are saved."""

import math
from pathlib import Path
from typing import Any

import seaborn as sns
from matplotlib.figure import Figure

from cde.files import replacing

sns.set_theme(style="whitegrid", context="paper")
KNOWN_METHODS = ["vae", "cde", "realnvp", "cde-r", "maf", "gf", "made", "knn", "dagmm", "ae-gmm"]
COLOURS = dict(zip(KNOWN_METHODS, sns.color_palette("tab10"), strict=True))
COLOURS |= {"cde-loss": "navy", "cde-plus": "teal"}


def colour(method: str) -> Any:
    """The colour of `method`; grey if it has none."""
    return COLOURS.get(method, "0.7")


def panels(count: int, across: int, size: tuple[float, float], **options: Any) -> tuple[Figure, list[Any]]:
    """A figure of `count` axes, at most `across` in a row, each of `size` inches."""
    across = min(across, count)
    down = math.ceil(count / across)
    figure = Figure(figsize=(size[0] * across, size[1] * down), layout="constrained")
    return figure, [figure.add_subplot(down, across, index + 1, **options) for index in range(count)]


def save(figure: Figure, path: Path, dpi: int = 100) -> None:
    """Write `figure` to `path`, with no metadata that would differ between runs."""
    with replacing(path) as temporary:
        figure.savefig(temporary, dpi=dpi, metadata={"Software": None})

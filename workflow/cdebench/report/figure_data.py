"""What the paper's figures are drawn from, as files of a task's folder: `runs/` is not published."""

import math
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image

from cde.files import replacing, write_text

Arrays = dict[str, np.ndarray]
ACROSS = 10


def tiles(arrays: Arrays, path: Path) -> None:
    """The sampled images side by side, pixel for pixel."""
    side, count = math.isqrt(arrays["grid"].shape[1]), len(arrays["grid"])
    images = np.pad(arrays["grid"].reshape(count, side, side), ((0, -count % ACROSS), (1, 1), (1, 1)))
    sheet = images.reshape(-1, ACROSS, side + 2, side + 2).swapaxes(1, 2).reshape(-1, ACROSS * (side + 2))
    with replacing(path) as temporary:
        Image.fromarray(sheet).save(temporary, "PNG")


def weights(arrays: Arrays, path: Path) -> None:
    """λ."""
    if "weights" in arrays:
        _write(pd.DataFrame({"weight": arrays["weights"]}), path)


def points(arrays: Arrays, path: Path) -> None:
    """The training points and the samples, and their codes: the first three coordinates of each."""
    parts = {name: pd.DataFrame(array[:, :3]).add_prefix("x") for name, array in arrays.items()}
    _write(pd.concat(parts, names=["array", "row"]).reset_index("array"), path)


def _write(table: pd.DataFrame, path: Path) -> None:
    write_text(path, table.to_csv(index=False, float_format="%.4g", lineterminator="\n"))


# For the end of each file's name: what writes it, and a pattern of the DATASET/METHOD that have one.
SOURCES: dict[str, tuple[Callable[[Arrays, Path], None], str]] = {
    "tiles.png": (tiles, r"(fashion-)?mnist/(truth|made|gf|vae|cde)|mnist-08/cde-f\d-k\d"),
    "lambda.csv": (weights, r"(fashion-)?mnist/cde-random-start"),
    "points.csv": (points, r"(swiss-roll|s-curve|fish-bowl)/cde"),
}

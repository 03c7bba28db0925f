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
    """Write `sheet_of` the sampled images."""
    with replacing(path) as temporary:
        Image.fromarray(sheet_of(arrays)).save(temporary, "PNG")


def sheet_of(arrays: Arrays) -> np.ndarray:
    """The sampled images side by side, pixel for pixel."""
    side, count = math.isqrt(arrays["grid"].shape[1]), len(arrays["grid"])
    images = np.pad(arrays["grid"].reshape(count, side, side), ((0, -count % ACROSS), (1, 1), (1, 1)))
    return images.reshape(-1, ACROSS, side + 2, side + 2).swapaxes(1, 2).reshape(-1, ACROSS * (side + 2))


def images_in(picture: Path, side: int) -> Arrays:
    """The `grid` from which `panels.grid` drew `picture`; nothing if that shows a failed seed.

    Most results are published only so. Images of up to 28 × 28 come back to within one grey level.
    """
    with Image.open(picture) as image:
        pixels = np.asarray(image.convert("L"))
    # The images have a black frame, and black lines between them.
    if not len(rows := np.flatnonzero((pixels == 0).mean(1) > 0.5)):
        return {}
    columns = np.flatnonzero(pixels[rows[0]] == 0)
    sheet, count = pixels[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1], ACROSS * (side + 1) + 1
    down = round((len(sheet) / len(columns) * count - 1) / (side + 1))
    sheet = _unstretched(_unstretched(sheet, down * (side + 1) + 1).T, count).T
    images = sheet[1:, 1:].reshape(down, side + 1, ACROSS, side + 1)[:, :side, :, :side]
    return {"grid": images.swapaxes(1, 2).reshape(-1, side * side)}


def _unstretched(rows: np.ndarray, count: int) -> np.ndarray:
    """The `count` rows that were stretched into `rows` by repeating some. The ends lay within a pixel."""
    differs, centres = (rows[1:] != rows[:-1]).any(1), np.arange(len(rows)) + 0.5
    top, bottom = (one.reshape(-1, 1) for one in np.meshgrid(*[np.linspace(-0.6, 0.6, 121)] * 2))
    sources = np.floor((centres - top) / (len(rows) + bottom - top) * count)
    sources = sources[(sources[:, 0] == 0) & (sources[:, -1] == count - 1)]
    # Black rows are alike whether or not they were repeated.
    best = sources[(((np.diff(sources) == 0) == differs) & (differs | rows[1:].any(1))).sum(1).argmin()]
    return rows[np.searchsorted(best, np.arange(count))]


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

"""A user's own images: an array in an NPY or NPZ file, or a folder with a subfolder for each class."""

import math
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
from PIL import Image, ImageOps

from cde.errors import InputError
from cde.tables.io.npz_mat import DAMAGE
from cdebench.datasets.matrix import Matrix

# A run holds the images several times over, as floats. MNIST has 55 million pixels.
SHORTEST_SIDE, LONGEST_SIDE, MOST_PIXELS = 4, 64, 60_000_000
FEWEST_IMAGES, MOST_CLASSES, TEST_SHARE = 50, 1000, 0.2
LABEL_NAMES = ("y", "labels", "label", "classes", "target")
SPLIT_NAMES = {"train", "test", "val", "valid", "validation"}
TABLE_KEYS = ("anomaly", "columns", "ignore", "categories", "keep", "missing", "decimal")
# ITU-R BT.601, as Pillow and torchvision convert to grey.
LUMA = np.array([0.299, 0.587, 0.114], dtype=np.float32)


class _Images(NamedTuple):
    # Grey, of shape (N, H, W), on the file's own scale.
    pixels: np.ndarray
    labels: np.ndarray | None


def holds_images(path: Path) -> bool:
    """Whether `path` is a folder, or a file whose largest array has more axes than a table."""
    try:
        return path.is_dir() or len(max(_shapes(path).values(), key=math.prod, default=())) > 2
    except DAMAGE:
        # The reader of tables says what is wrong with it.
        return False


def read_images(entry: dict[str, Any]) -> Matrix:
    """The matrix of an `entry` of `tables` in `params.yaml`: a row of bytes for each square grey image."""
    if unused := [key for key in TABLE_KEYS if entry[key]]:
        raise InputError(f"{entry['path']} holds images, and `{unused[0]}` is only for tables")
    paths = [Path(path) for path in (entry["path"], entry.get("test")) if path]
    parts = [(_in_folder if path.is_dir() else _in_file)(path, entry["label"]) for path in paths]
    if len({(part.pixels.shape[1:], part.pixels.dtype, part.labels is None) for part in parts}) > 1:
        raise InputError(
            f"{paths[0]} and {paths[1]} must have images of one size and type, and labels in both or neither"
        )
    pixels = np.concatenate([part.pixels for part in parts])
    _check_size(paths[0], *pixels.shape)
    if (count := len(parts[0].pixels)) < FEWEST_IMAGES:
        raise InputError(f"{paths[0]} has {count} images, and at least {FEWEST_IMAGES} are needed")
    print("{}: {:,} images, {} pixels high and {} wide".format(paths[0], *pixels.shape))
    X = _squared(_as_bytes(pixels, paths[0])).reshape(len(pixels), -1)
    y = _classes([part.labels for part in parts if part.labels is not None], paths[0])
    matrix = Matrix(X, y, np.arange(len(X)) >= count if parts[1:] else None).sorted()
    matrix = replace(matrix, grouped=matrix.row_ids[-1].item() + 1 < len(X))
    if matrix.test is not None:
        return matrix
    order, test = np.random.default_rng(0).permutation(len(X)), np.empty(len(X), dtype=bool)
    test[order] = matrix.first_part(order, round(TEST_SHARE * len(X)))
    return replace(matrix, test=test)


def _shapes(path: Path) -> dict[str, tuple[int, ...]]:
    """Of each array in an NPY or NPZ file, from the headers alone."""

    def shape(stream: IO[bytes]) -> tuple[int, ...]:
        npy = np.lib.format
        is_first = npy.read_magic(stream) == (1, 0)
        return (npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0)(stream)[0]

    if path.suffix.lower() == ".npy":
        with path.open("rb") as stream:
            return {"": shape(stream)}
    if path.suffix.lower() != ".npz":
        return {}
    with zipfile.ZipFile(path) as archive:
        return {name.removesuffix(".npy"): shape(archive.open(name)) for name in archive.namelist()}


def _check_size(path: Path, count: int, height: int, width: int) -> None:
    if min(height, width) < SHORTEST_SIDE or (side := max(height, width)) > LONGEST_SIDE:
        raise InputError(
            f"{path} has images of {height} × {width} pixels, and each side must have from {SHORTEST_SIDE} "
            f"to {LONGEST_SIDE}; resize them"
        )
    if not 0 < count <= (most := MOST_PIXELS // side**2):
        raise InputError(f"{path} has {count:,} images; of this size, from 1 to {most:,} can be read")


def _in_file(path: Path, label: str | None) -> _Images:
    shapes = _shapes(path) if holds_images(path) else {}
    if len(names := [name for name, shape in shapes.items() if len(shape) > 2]) != 1:
        raise InputError(
            f"{path} must hold one array of images, and has {', '.join(names) or 'none'}; "
            "test images go in a file of their own, under `test`"
        )
    count, *sides = shape = shapes[names[0]]
    channels = next((axis for axis in (3, 1) if len(shape) == 4 and shape[axis] in (1, 3)), None)
    if channels is None and len(shape) > 3:
        raise InputError(f"{path} has the shape {shape}; images need (N, H, W), or one or three channels too")
    _check_size(path, count, *(side for axis, side in enumerate(sides, 1) if axis != channels))
    label = label or next((name for name in LABEL_NAMES if name in shapes.keys() - names), None)
    if label is None and (others := [name for name, one in shapes.items() if one in ((count,), (count, 1))]):
        print(f"  Left out: {', '.join(others)}. If one holds the classes, name it as the `label`")
    if label is not None and shapes.get(label) not in ((count,), (count, 1)):
        raise InputError(f"{path} has no array {label!r} with one label for each of its {count:,} images")
    try:
        with path.open("rb") as stream:
            stored = np.load(stream, allow_pickle=False)
            pixels, labels = (
                stored[names[0]] if names[0] else stored,
                stored[label].ravel() if label else None,
            )
    except DAMAGE as error:
        raise InputError(f"{path} cannot be read: {error}") from error
    if pixels.dtype.kind not in "biuf" or not np.isfinite(pixels).all():
        raise InputError(f"the pixels in {path} must all be finite numbers")
    return _Images(pixels if channels is None else _grey(np.moveaxis(pixels, channels, -1)), labels)


def _grey(pixels: np.ndarray) -> np.ndarray:
    if pixels.shape[-1] == 1:
        return pixels[..., 0]
    print("  Colour is converted to grey")
    grey = (pixels @ LUMA).clip(pixels.min(), pixels.max())
    return grey.round().astype(np.uint8) if pixels.dtype == np.uint8 else grey


def _in_folder(folder: Path, label: str | None) -> _Images:
    from torchvision.datasets import ImageFolder
    from torchvision.datasets.folder import is_image_file

    def is_wanted(name: str | Path) -> bool:
        is_hidden = any(part.startswith(".") for part in Path(name).relative_to(folder).parts)
        return is_image_file(str(name)) and not is_hidden

    if label is not None:
        raise InputError(f"the classes in {folder} are its subfolders, so it takes no `label`")
    files, labels = sorted(filter(is_wanted, folder.iterdir())), None
    if any(one.is_dir() for one in folder.iterdir()):
        found = ImageFolder(folder, is_valid_file=is_wanted, allow_empty=True)
        if found.samples and files:
            raise InputError(f"{files[0]} lies beside the classes' subfolders; move it into one")
        if found.samples:
            files = [Path(name) for name, _ in found.samples]
            labels = np.array(found.classes)[found.targets]
    if not files:
        raise InputError(f"{folder} holds no images")
    if labels is not None and {name.lower() for name in set(labels)} <= SPLIT_NAMES:
        raise InputError(f"the subfolders of {folder} are splits; name one as the `path`, and one as `test`")
    pixels: list[np.ndarray] = []
    for file in files:
        pixels.append(_read(file, len(files)))
        if pixels[-1].shape != pixels[0].shape:
            sizes = ["{} × {}".format(*pixels[at].shape) for at in (-1, 0)]
            raise InputError(
                f"{file} has {sizes[0]} pixels, and {files[0]} has {sizes[1]}; resize them alike"
            )
        if pixels[-1].dtype != pixels[0].dtype:
            raise InputError(f"{file} has another bit depth than {files[0]}; convert them alike")
    return _Images(np.stack(pixels), labels)


def _read(file: Path, count: int) -> np.ndarray:
    """One of `count` images, in grey. Its size is checked before it is decoded."""
    try:
        with Image.open(file) as opened:
            _check_size(file.parent, count, opened.height, opened.width)
            image = ImageOps.exif_transpose(opened)
    except (OSError, Image.DecompressionBombError) as error:
        raise InputError(f"{file} cannot be read as an image: {error}") from error
    if "A" in image.getbands() or "transparency" in image.info:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    # Pillow would clip 16 bits to 255.
    return np.asarray(image if image.mode.startswith(("I", "F")) else image.convert("L"))


def _as_bytes(pixels: np.ndarray, path: Path) -> np.ndarray:
    low, high = float(pixels.min()), float(pixels.max())
    if not low < high:
        raise InputError(f"the pixels in {path} must be numbers that are not all alike")
    if pixels.dtype == np.uint8 and high > 1:
        return pixels
    low, high = (0, 1) if low >= 0 and high <= 1 else (low, high)
    print(f"  Pixels of {low:g} are black, and those of {high:g} white")
    return ((pixels.astype(np.float32) - low) * (255 / (high - low))).round().clip(0, 255).astype(np.uint8)


def _squared(images: np.ndarray) -> np.ndarray:
    lacking = max(images.shape[1:]) - np.array(images.shape[1:])
    if lacking.any():
        print("  They are padded with black to a square")
    return np.pad(images, [(0, 0), *zip(lacking // 2, lacking - lacking // 2, strict=True)])


def _classes(parts: list[np.ndarray], path: Path) -> np.ndarray | None:
    """Small whole numbers stay as they are. Other labels are numbered in sorted order."""
    names, codes = np.unique(np.concatenate(parts or [np.empty(0)]), return_inverse=True)
    if len(names) < 2:
        print("  There are no classes, so the features are principal components")
        return None
    if len(names) > MOST_CLASSES or (names.dtype.kind == "f" and (names != names.round()).any()):
        raise InputError(
            f"the labels of {path} must be whole numbers or names, of at most {MOST_CLASSES:,} kinds"
        )
    if names.dtype.kind in "iuf" and names[0] >= 0 and names[-1] < MOST_CLASSES:
        return names[codes].astype(np.int64)
    print("  Classes, numbered from 0:", ", ".join(map(str, names)))
    return codes

"""The image datasets: MNIST's idx format, and patches of the BSDS300 photographs."""

import io
import math
from collections.abc import Sequence

import numpy as np
from PIL import Image

from cde.errors import InputError
from cdebench.datasets.archives import Bundle, Parsed
from cdebench.datasets.matrix import Matrix

PATCH_SIDE = 8
PATCHES = {"train": 40_000, "test": 10_000}


def _idx_array(bundle: Bundle, name: str, axes: int) -> np.ndarray:
    content, start = bundle.read(name), 4 + 4 * axes
    if content[:4] != bytes([0, 0, 8, axes]) or len(content) < start:
        raise InputError(f"{name} is not an idx file")
    shape = np.frombuffer(content[4:start], ">u4").tolist()
    if len(content) - start != math.prod(shape):
        raise InputError(f"{name} is cut short or damaged: its size does not fit the shape {shape}")
    return np.frombuffer(content, np.uint8, offset=start).reshape(shape[0], math.prod(shape[1:]))


def idx(bundle: Bundle, classes: Sequence[int] = range(10)) -> Parsed:
    """The training and test images of these `classes`."""
    images = [_idx_array(bundle, f"{part}-images-idx3-ubyte", 3) for part in ("train", "t10k")]
    labels = [_idx_array(bundle, f"{part}-labels-idx1-ubyte", 1)[:, 0] for part in ("train", "t10k")]
    sizes = tuple(map(len, images))
    if sizes != tuple(map(len, labels)):
        raise InputError("the image files and the label files hold different numbers of items")
    y, test = np.concatenate(labels), np.repeat([False, True], sizes)
    kept = np.isin(y, classes)
    return Parsed(Matrix(np.concatenate(images)[kept], y[kept], test[kept]), sizes)


def _grey(name: str, content: bytes) -> np.ndarray:
    try:
        return np.asarray(Image.open(io.BytesIO(content)).convert("L"))
    except OSError as error:
        raise InputError(f"{name} is damaged or cut short ({error})") from error


def bsds300(bundle: Bundle) -> Parsed:
    """Seeded patches of the training and the test photographs."""
    generator, parts, census = np.random.default_rng(0), [], []
    for part, count in PATCHES.items():
        files = {
            path.name: content
            for path, content in bundle.members
            if path.parent.name == part and path.suffix == ".jpg" and not path.name.startswith(".")
        }
        if not files:
            raise InputError(f"the archive has no images in a folder named {part}")
        images = [_grey(name, files[name]) for name in sorted(files)]
        windows = [np.lib.stride_tricks.sliding_window_view(image, (PATCH_SIDE,) * 2) for image in images]
        chosen = [windows[index] for index in generator.integers(len(images), size=count)]
        patches = [one[generator.integers(one.shape[0]), generator.integers(one.shape[1])] for one in chosen]
        values = (np.reshape(patches, (count, -1)) + generator.random((count, PATCH_SIDE**2))) / 256
        parts.append((values - values.mean(1, keepdims=True))[:, :-1])
        census.append(len(images))
    test = np.repeat([False, True], list(PATCHES.values()))
    return Parsed(Matrix(np.concatenate(parts), test=test), tuple(census))

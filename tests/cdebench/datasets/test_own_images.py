"""A user's own images, from their files to their scores."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from sklearn.datasets import load_digits

from cde.errors import InputError
from cdebench import evaluate, run_once
from cdebench.datasets.manifests import manifest_path
from cdebench.datasets.own import read_own
from cdebench.settings.schema import OwnTable, Params

DIGITS = load_digits()
IMAGES, CLASSES = (DIGITS.images[:100] * 255 / 16).round().astype(np.uint8), DIGITS.target[:100]
COLOURED = np.stack([IMAGES, IMAGES[::-1], 255 - IMAGES], axis=-1)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def entry(path, **keys):
    tables = {"own": OwnTable(path=path, **keys)}
    return Params(suite="s", methods={}, suites={}, tables=tables).own_table("own")


def read(**arrays):
    np.savez("own.npz", **arrays)
    return read_own(entry("own.npz"))


def write_folder(images, names):
    for at, (image, name) in enumerate(zip(images, names, strict=True)):
        Path("own", name).mkdir(parents=True, exist_ok=True)
        Image.fromarray(image).save(Path("own", name, f"{at}.png"))


def rows(images, *labels):
    return sorted(np.column_stack([images.reshape(len(images), -1), *labels]).tolist())


@pytest.mark.parametrize(
    "pixels", [IMAGES, IMAGES / 255, IMAGES / 127.5 - 1, IMAGES[:, None], IMAGES.astype(np.uint16) * 257]
)
def test_an_array_on_any_scale_gives_the_same_labelled_images(pixels):
    matrix = read(images=pixels, labels=CLASSES)
    assert rows(matrix.X, matrix.y) == rows(IMAGES, CLASSES)
    assert matrix.test.sum() == 20


def test_a_folder_gives_what_its_array_does_and_moving_a_file_is_noticed():
    write_folder(IMAGES, [f"class {one}" for one in CLASSES])
    write_folder(IMAGES[:1], [".thumbnails"])
    assert read_own(entry("own")).digest() == read(X=IMAGES, y=CLASSES).digest()
    before = manifest_path("own", entry("own"))
    Path("own/class 9").rename("own/class 99")
    assert manifest_path("own", entry("own")) != before


def test_colour_becomes_the_grey_that_pillow_gives():
    grey = np.stack([Image.fromarray(one).convert("L") for one in COLOURED]).reshape(100, -1)
    for pixels in (COLOURED, np.moveaxis(COLOURED, -1, 1)):
        matrix = read(X=pixels, y=np.arange(100))
        assert np.abs(matrix.X - grey[matrix.y].astype(int)).max() <= 1


@pytest.mark.parametrize(
    "saved", [IMAGES.astype(np.uint16) * 257, np.stack([0 * IMAGES] * 3 + [255 - IMAGES], axis=-1)]
)
def test_sixteen_bits_and_ink_on_a_transparent_ground_keep_their_picture(saved):
    write_folder(saved, [""] * 100)
    matrix = read_own(entry("own"))
    assert (rows(matrix.X), matrix.y) == (rows(IMAGES), None)


def test_oblong_images_are_padded_and_a_test_file_is_the_test_set():
    np.save("train.npy", IMAGES[:60, :, 1:7])
    np.save("test.npy", IMAGES[60:, :, 1:7])
    matrix = read_own(entry("train.npy", test="test.npy"))
    assert rows(matrix.X[matrix.test]) == rows(IMAGES[60:] * (np.arange(8) % 7 > 0))


def test_copies_of_an_image_stay_on_one_side():
    matrix = read(X=IMAGES.repeat(3, axis=0))
    assert not {*map(bytes, matrix.X[matrix.test])} & {*map(bytes, matrix.X[~matrix.test])}


@pytest.mark.parametrize(
    ("arrays", "reason"),
    [
        ({"X": IMAGES[:20]}, "has 20 images, and at least 50"),
        ({"X": np.zeros((60, 65, 8), bool)}, "65 × 8 pixels"),
        ({"X": np.zeros((60, 8, 8, 4), bool)}, r"shape \(60, 8, 8, 4\)"),
        ({"X": np.where(IMAGES, IMAGES, np.nan)}, "finite numbers"),
        ({"X": IMAGES.astype(object)}, "cannot be read"),
        ({"X": 0 * IMAGES}, "not all alike"),
        ({"x_train": IMAGES, "x_test": IMAGES}, "has x_train, x_test"),
        ({"X": IMAGES, "y": CLASSES[1:]}, "one label for each"),
        ({"X": IMAGES, "y": CLASSES / 4}, "whole numbers or names"),
    ],
)
def test_unusable_arrays_are_refused_by_their_cause(arrays, reason):
    with pytest.raises(InputError, match=reason):
        read(**arrays)


def test_too_many_images_are_refused_from_the_header_alone():
    with open("own.npy", "wb") as file:
        header = {"descr": "|u1", "fortran_order": False, "shape": (10**8, 28, 28)}
        np.lib.format.write_array_header_1_0(file, header)
    with pytest.raises(InputError, match=r"100,000,000 images; .* 76,530"):
        read_own(entry("own.npy"))


@pytest.mark.parametrize(
    ("names", "spoil", "reason"),
    [
        ("ab", lambda: Image.new("L", (9, 8)).save("own/b/odd.png"), r"odd.png has 8 × 9 pixels"),
        ("ab", lambda: Path("own/b/odd.png").write_text("x"), "odd.png cannot be read"),
        ("ab", lambda: Image.new("L", (8, 8)).save("own/odd.png"), "odd.png lies beside"),
        (["train/a", "test/a"], lambda: None, "are splits"),
    ],
)
def test_an_unusable_folder_is_refused_by_the_files_name(names, spoil, reason):
    write_folder(IMAGES[:2], names)
    spoil()
    with pytest.raises(InputError, match=reason):
        read_own(entry("own"))


def test_a_run_has_each_images_class_even_past_ten_classes(monkeypatch):
    monkeypatch.setattr("cdebench.tasks.classifier.train", lambda *_: None)
    write_folder(IMAGES, [f"{at % 12:02}" for at in range(100)])
    run = run_once("truth", "sampling", "own", suite="demo")
    images = np.concatenate([run.train, run.test]) * 255
    classes = np.concatenate([run.train_classes, run.test_classes])
    assert rows(images.round(), classes) == rows(IMAGES, np.arange(100) % 12)
    assert "agreement" in run.metrics


def test_without_labels_real_images_still_score_better_than_noise():
    class Noise:
        def fit(self, X):
            self.columns = X.shape[1]

        def sample(self, n):
            return np.random.default_rng(0).normal(size=(n, self.columns)).clip(0, 1)

    np.save("own.npy", DIGITS.images[:500])
    real, noise = (
        evaluate(method, "sampling", "own.npy", 1, "demo", progress=False).set_index("metric")["value"]
        for method in ("truth", Noise)
    )
    assert "agreement" not in real
    assert real["frechet"] < noise["frechet"] / 2


def test_a_table_is_refused_as_images():
    np.save("own.npy", DIGITS.data[:100])
    with pytest.raises(InputError, match="sampling needs images"):
        evaluate("truth", "sampling", "own.npy", suite="demo", progress=False)

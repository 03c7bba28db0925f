"""Datasets that need no download: three surfaces, and the sets that ship with scikit-learn."""

from collections.abc import Sequence

import numpy as np
from sklearn import datasets

from cdebench.datasets.matrix import Matrix

# Far more than a run trains on: the rest stand for the surface itself.
SURFACE_POINTS = 50_000


def swiss_roll() -> Matrix:
    """Points on scikit-learn's Swiss roll."""
    return Matrix(datasets.make_swiss_roll(SURFACE_POINTS, random_state=0)[0])


def s_curve() -> Matrix:
    """Points on scikit-learn's S-curve."""
    return Matrix(datasets.make_s_curve(SURFACE_POINTS, random_state=0)[0])


def fish_bowl() -> Matrix:
    """Uniform on the unit sphere below the height 0.7."""
    generator = np.random.default_rng(0)
    height, angle = (
        generator.uniform(-1, 0.7, SURFACE_POINTS),
        generator.uniform(0, 2 * np.pi, SURFACE_POINTS),
    )
    radius = np.sqrt(1 - height**2)
    return Matrix(np.column_stack([radius * np.cos(angle), radius * np.sin(angle), height]))


def digits(classes: Sequence[int] = range(10)) -> Matrix:
    """The 8 × 8 digits of these `classes`, as bytes; every fourth is a test image."""
    X, y = datasets.load_digits(return_X_y=True)
    kept, test = np.isin(y, classes), np.arange(len(y)) % 4 == 0
    return Matrix((X * 255 / 16).round().astype(np.uint8)[kept], y[kept], test[kept])


def diabetes() -> Matrix:
    """The diabetes table's ten columns, unscaled."""
    return Matrix(datasets.load_diabetes(scaled=False).data)


def breast_cancer() -> Matrix:
    """Each seed keeps 60 of the malignant tumours as anomalies."""
    X, y = datasets.load_breast_cancer(return_X_y=True)
    return Matrix(X, y == 0, anomalies_drawn=60)


def wine() -> Matrix:
    """Each seed keeps 15 wines of the first cultivar as anomalies."""
    X, y = datasets.load_wine(return_X_y=True)
    return Matrix(X, y == 0, anomalies_drawn=15)

"""A small dataset whose anomalies are noisier than its other rows."""

import numpy as np

from cdebench.datasets.matrix import Matrix

GENERATOR = np.random.default_rng(0)
ODD = np.arange(600) < 90
X = GENERATOR.normal(size=(600, 2)) @ GENERATOR.normal(size=(2, 5)) + GENERATOR.normal(size=(600, 5)) * (
    0.3 + 0.3 * ODD[:, None]
)
MATRIX = Matrix(X, ODD).sorted()

"""Whole models against their baselines, and against the number of rows."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import torch

from baselines.gf import GF
from baselines.knn import KNN
from baselines.made import MADE
from cde.model.estimator import CDE
from cdebench.datasets.prepare import obtain
from cdebench.speed.timing import Row, once, side_by_side

# A search of all KDD's test rows takes minutes, and its time is in proportion to their number.
NEIGHBOUR_STRIDE = 25
# A child's peak memory starts at its parent's, so a small process stands between the two.
RELAY = "import subprocess, sys; sys.exit(subprocess.call(sys.argv[1:]))"


def scoring() -> Iterator[Row]:
    """Scoring KDD's test half, beside nearest neighbours."""
    matrix = obtain("kddcup99", None).matrix
    assert matrix.y is not None
    half, rest = np.array_split(np.random.default_rng(0).permutation(len(matrix.X)), 2)
    train, test = matrix.X[half[matrix.y[half] == 0]], matrix.X[rest]
    paper = CDE(10, 10, 5, False, hidden=[60, 30, 20], activation="tanh", scaling="minmax", max_steps=50).fit(
        train
    )
    baseline, some = KNN(scaling="minmax").fit(train), test[::NEIGHBOUR_STRIDE]
    search = once(partial(baseline.score_samples, some)) * len(test) / len(some)
    against = f"`knn`, timed on every {NEIGHBOUR_STRIDE}th row"
    for name, model in (("cde", paper), ("cde-r", CDE(max_steps=50, ascent_steps=0).fit(train))):
        yield Row(
            f"`{name}` scoring KDD's test half", once(partial(model.score_samples, test)), against, search
        )


def sampling() -> Iterator[Row]:
    """The time depends on the networks' sizes, not on what they have learnt."""
    images = np.random.default_rng(0).integers(256, size=(1000, 784)).astype(np.float32) / 255
    model = CDE(32, 50, 5, False, hidden=[128, 64], bounded=True, scaling="none", max_steps=10).fit(images)
    codes, work = torch.randn(10_000, 32), "drawing 10,000 MNIST-sized samples"
    decode = model.ensemble_.network.decode
    ours, decoder = side_by_side(lambda: model.sample(10_000), lambda: decode(codes), rounds=9)
    yield Row(work, ours, "the decoder alone", decoder)
    for baseline in (MADE(width=400, components=2, bounded=True, max_steps=1), GF(bounded=True, max_steps=1)):
        yield Row(work, ours, type(baseline).__name__, once(partial(baseline.fit(images).sample, 10_000)))


def _table(rows: int) -> np.ndarray:
    generator = np.random.default_rng(0)
    X = np.tanh(generator.normal(size=(rows, 8))) @ generator.normal(size=(8, 50))
    X[np.arange(rows), generator.integers(50, size=rows)] = np.nan
    return X


def _costs(rows: int) -> list[float]:
    """Seconds to fit, score and impute, and the megabytes that they added to the peak."""
    import resource

    def peak() -> float:
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
            2**20 if sys.platform == "darwin" else 2**10
        )

    before, X, model = peak(), _table(rows), CDE(latent_dim=8, rank=5, hidden=[32], max_steps=300)
    return [
        *(once(partial(work, X)) for work in (model.fit, model.score_samples, model.impute)),
        peak() - before,
    ]


def growth() -> Iterator[Row | str]:
    """Each size in a process of its own, so that its peak memory is its own."""
    with tempfile.TemporaryDirectory() as scratch:
        for rows in (50_000, 500_000):
            command = [sys.executable, "-m", __name__, str(rows), f"{scratch}/{rows}"]
            subprocess.run([sys.executable, "-c", RELAY, *command], check=True)
        small, large = (np.loadtxt(Path(scratch, str(rows))) for rows in (50_000, 500_000))
    for index, name in enumerate(("fit", "score", "impute")):
        yield Row(
            f"{name}, 500,000 rows of 50 columns, a small model", large[index], "50,000 rows", small[index]
        )
    sizes = f"{large[3]:.0f} MB | 50,000 rows | {small[3]:.0f} MB | {large[3] / small[3]:.1f}×"
    yield f"| their peak memory, data included | {sizes} |"


def default_fit() -> Iterator[Row]:
    """A fit with the library's defaults."""
    yield Row(
        "a default fit, 20,000 rows of 50 columns", once(partial(CDE().fit, _table(20_000))), "a minute", 60
    )


def default_impute() -> Iterator[Row]:
    """The time does not depend on how long the model was trained."""
    model = CDE(max_steps=50).fit(X := _table(50_000))
    work = "default imputation, 50,000 rows of 50 columns, one missing value each"
    yield Row(work, once(partial(model.impute, X)), "10,000 rows a second", 5)


if __name__ == "__main__":
    np.savetxt(sys.argv[2], _costs(int(sys.argv[1])))

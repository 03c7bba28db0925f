"""How like real images some samples are. Each image is a row, of pixels or of features."""

import math

import numpy as np

# The neighbour that sets an image's reach: for precision and recall, and for density and coverage.
NEIGHBOURS, DENSITY_NEIGHBOURS = 3, 5
VOTERS = 25


def frechet(first: np.ndarray, second: np.ndarray) -> float:
    """The squared Fréchet distance between Gaussians fitted to two sets of rows."""
    one, other = np.cov(first.T), np.cov(second.T)
    # Symmetric square roots, since dead features make the covariances singular.
    values, vectors = np.linalg.eigh(one)
    root = vectors * np.sqrt(values.clip(min=0))
    overlap = np.sqrt(np.linalg.eigvalsh(root.T @ other @ root).clip(min=0)).sum()
    return float(np.sum((first.mean(0) - second.mean(0)) ** 2) + one.trace() + other.trace() - 2 * overlap)


def _within_reach(points: np.ndarray, of: np.ndarray, neighbours: int) -> np.ndarray:
    """Points by rows: whether the point is as near to that row as the row's farthest of `neighbours`."""
    from sklearn.metrics import pairwise_distances_chunked
    from sklearn.neighbors import NearestNeighbors

    reach = NearestNeighbors(n_neighbors=min(neighbours, len(of) - 1)).fit(of).kneighbors()[0][:, -1]
    return np.concatenate(
        [part <= reach for part in pairwise_distances_chunked(points, of, working_memory=64)]
    )


def covered(points: np.ndarray, by: np.ndarray) -> float:
    """The share of `points` that lie nearer to some row of `by` than that row's third neighbour does.

    With samples as the points that is precision, and with real images recall (Kynkäänniemi et al., 2019).
    """
    return float(_within_reach(points, by, NEIGHBOURS).any(1).mean())


def density_and_coverage(samples: np.ndarray, real: np.ndarray) -> tuple[float, float]:
    """Naeem et al.'s (2020) measures, from the ball about each real row that holds its five neighbours.

    Density is how many balls a sample lies in, over five: about 1 for real rows, and more for samples that
    crowd the commonest kinds. Coverage is the share of the balls that hold a sample.
    """
    inside = _within_reach(samples, real, DENSITY_NEIGHBOURS)
    return float(inside.sum(1).mean() / min(DENSITY_NEIGHBOURS, len(real) - 1)), float(inside.any(0).mean())


def sharpness(images: np.ndarray) -> float:
    """The variance of the Laplacian over a square image's inner pixels, averaged over the images."""
    side = math.isqrt(images.shape[1])
    square = images.reshape(-1, side, side).astype(np.float64)
    laplacian = np.diff(square, 2, axis=1)[:, :, 1:-1] + np.diff(square, 2, axis=2)[:, 1:-1]
    return float(laplacian.var(axis=(1, 2)).mean())


def agreement(samples: np.ndarray, real: np.ndarray, classes: np.ndarray) -> float:
    """The share of `samples` whose 25 nearest `real` images are all of one class."""
    from sklearn.neighbors import NearestNeighbors

    nearest = NearestNeighbors(n_neighbors=min(VOTERS, len(real))).fit(real)
    votes = classes[nearest.kneighbors(samples, return_distance=False)]
    return float((votes == votes[:, :1]).all(1).mean())

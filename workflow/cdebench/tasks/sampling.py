"""Draw images, and compare them with the training images."""

import numpy as np
from sklearn.metrics import pairwise_distances_argmin_min

from cdebench.tasks.classifier import features, pixels
from cdebench.tasks.trial import Outcome, Trial, finite

METRICS = ("frechet", "nearest")
NEEDS = "sample"
REFERENCE_IMAGES, NEAREST_SAMPLES, GRID_SAMPLES = 10_000, 500, 100


def frechet(first: np.ndarray, second: np.ndarray) -> float:
    """The squared Fréchet distance between Gaussians fitted to two sets of rows."""
    one, other = np.cov(first.T), np.cov(second.T)
    # Symmetric square roots, since dead features make the covariances singular.
    values, vectors = np.linalg.eigh(one)
    root = vectors * np.sqrt(values.clip(min=0))
    overlap = np.sqrt(np.linalg.eigvalsh(root.T @ other @ root).clip(min=0)).sum()
    return float(np.sum((first.mean(0) - second.mean(0)) ** 2) + one.trace() + other.trace() - 2 * overlap)


def draw(trial: Trial, train: np.ndarray, held_out: np.ndarray) -> np.ndarray:
    trial.method.fit(held_out if getattr(trial.method, "wants_held_out_rows", False) else train)
    return finite(trial.method.sample(trial.protocol["samples"]), "sampled values")


def run(trial: Trial) -> Outcome:
    test = trial.matrix.test
    assert test is not None
    train = pixels(trial.matrix.X[trial.generator().permutation(np.flatnonzero(~test))])
    held_out = pixels(trial.matrix.X[test])
    samples = draw(trial, train, held_out).clip(0, 1).astype(np.float32)
    metrics = {
        "frechet": frechet(features(samples, trial.judge), features(train[:REFERENCE_IMAGES], trial.judge)),
        "nearest": pairwise_distances_argmin_min(samples[:NEAREST_SAMPLES], train)[1].mean(),
    }
    if hasattr(trial.method, "code_log_likelihood"):
        metrics["code_log_likelihood"] = trial.method.code_log_likelihood(held_out).mean()
    arrays = {"grid": (255 * samples[:GRID_SAMPLES]).round().astype(np.uint8)}
    if hasattr(trial.method, "weights_"):
        arrays["weights"] = weights = trial.method.weights_
        metrics["rank"] = len(weights)
        # The fewest components that hold 99% of λ.
        metrics["components"] = np.searchsorted(np.sort(weights)[::-1].cumsum(), 0.99) + 1
    return Outcome(metrics, arrays)

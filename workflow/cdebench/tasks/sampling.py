"""Draw images, and compare them with the training images."""

from typing import Any

import numpy as np

from cdebench.tasks.doubts import about_copies, about_pixels
from cdebench.tasks.look import Look
from cdebench.tasks.task import Task
from cdebench.tasks.trial import Outcome, Seen, Trial, finite, samples_of

REFERENCE_IMAGES, NEAREST_SAMPLES, GRID_SAMPLES = 10_000, 500, 100
NEIGHBOURS = 3


def frechet(first: np.ndarray, second: np.ndarray) -> float:
    """The squared Fréchet distance between Gaussians fitted to two sets of rows."""
    one, other = np.cov(first.T), np.cov(second.T)
    # Symmetric square roots, since dead features make the covariances singular.
    values, vectors = np.linalg.eigh(one)
    root = vectors * np.sqrt(values.clip(min=0))
    overlap = np.sqrt(np.linalg.eigvalsh(root.T @ other @ root).clip(min=0)).sum()
    return float(np.sum((first.mean(0) - second.mean(0)) ** 2) + one.trace() + other.trace() - 2 * overlap)


def covered(points: np.ndarray, by: np.ndarray) -> float:
    """The share of `points` that lie nearer to some row of `by` than that row's third neighbour does.

    With samples as the points that is precision, and with real images recall (Kynkäänniemi et al., 2019).
    """
    from sklearn.metrics import pairwise_distances_chunked
    from sklearn.neighbors import NearestNeighbors

    reach = NearestNeighbors(n_neighbors=min(NEIGHBOURS, len(by) - 1)).fit(by).kneighbors()[0][:, -1]
    parts = pairwise_distances_chunked(points, by, working_memory=64)
    return float(np.concatenate([(distances <= reach).any(1) for distances in parts]).mean())


def sampler(trial: Trial, train: np.ndarray, held_out: np.ndarray) -> Any:
    """The model of the `train` rows. The control of real rows is given `held_out`."""
    return trial.fitted(held_out if getattr(trial.method, "wants_held_out_rows", False) else train)


def draw(trial: Trial, train: np.ndarray, held_out: np.ndarray, model: Any = None) -> np.ndarray:
    """The samples of that `model`."""
    model = sampler(trial, train, held_out) if model is None else model
    return finite(samples_of(model, trial.protocol["samples"], train.shape[1]), "sampled values")


def run(trial: Trial) -> Outcome:
    """The measures of one trial's samples, and the arrays for its pictures."""
    from sklearn.metrics import pairwise_distances_argmin_min

    from cdebench.tasks.classifier import features, pixels

    test = trial.matrix.test
    assert test is not None
    train = pixels(trial.matrix.X[trial.generator().permutation(np.flatnonzero(~test))])
    held_out = pixels(trial.matrix.X[test])
    model = sampler(trial, train, held_out)
    samples = draw(trial, train, held_out, model)
    doubts, samples = about_pixels(samples), samples.clip(0, 1).astype(np.float32)
    near_drawn, near_real = (
        pairwise_distances_argmin_min(part, train)[1]
        for part in (samples[:NEAREST_SAMPLES], held_out[:GRID_SAMPLES])
    )
    drawn, real = features(samples, trial.judge), features(train[:REFERENCE_IMAGES], trial.judge)
    metrics = {
        "frechet": frechet(drawn, real),
        "precision": covered(drawn, real[: len(drawn)]),
        "recall": covered(real[: len(drawn)], drawn),
        "nearest": near_drawn.mean(),
    }
    if hasattr(model, "code_log_likelihood"):
        metrics["code_log_likelihood"] = model.code_log_likelihood(held_out).mean()
    arrays = {"grid": (255 * samples[:GRID_SAMPLES]).round().astype(np.uint8)}
    if hasattr(model, "sample_codes") and hasattr(model, "weights_"):
        arrays["weights"] = weights = model.weights_
        metrics["rank"] = len(weights)
        # The fewest components that hold 99% of λ.
        metrics["components"] = np.searchsorted(np.sort(weights)[::-1].cumsum(), 0.99) + 1
    doubts += about_copies(near_drawn, near_real)
    return Outcome(metrics, arrays, doubts, lambda: Seen(train, held_out, None, samples))


TASK = Task(
    name="sampling",
    run=run,
    needs="sample",
    metrics=("frechet", "precision", "recall", "nearest"),
    protocol={"samples": 5000},
    judged=True,
    look=Look(
        place=30,
        heading="Images",
        title="Samples: Fréchet distance (lower is better), precision and recall (higher is better), "
        "and distance to the nearest training image",
        headline="frechet",
        columns=("frechet", "precision", "recall", "nearest", "components"),
        higher_is_better=("precision", "recall", "accuracy", "code_log_likelihood"),
        no_contest=("nearest", "components"),
        figures=("grid", "sweep", "weights"),
    ),
)

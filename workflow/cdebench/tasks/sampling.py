"""Draw images, and compare them with the training images."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from cde.training.validation import VALIDATION_SHARE, hold_out
from cdebench.tasks.image_measures import agreement, covered, density_and_coverage, frechet, sharpness
from cdebench.tasks.look import Look
from cdebench.tasks.sanity_checks import about_copies, about_pixels
from cdebench.tasks.task import Task
from cdebench.tasks.trial import Outcome, Seen, Trial, finite, samples_of, scores_of

REFERENCE_IMAGES, NEAREST_SAMPLES, GRID_SAMPLES = 10_000, 500, 100
# For tuning, one in so many of the training images is kept out of the fit.
VALIDATION_PART = 12


class _Images(NamedTuple):
    train: np.ndarray
    validation: np.ndarray
    held_out: np.ndarray
    # Of the training and the held-out images.
    classes: tuple[np.ndarray, np.ndarray] | None


def _images(trial: Trial) -> _Images:
    from cdebench.tasks.classifier import held_out_images, pixels

    matrix, test = trial.matrix, held_out_images(trial.matrix)
    order = trial.generator().permutation(np.flatnonzero(~test))
    is_train = matrix.first_part(order, len(order) - len(order) // VALIDATION_PART * trial.tuned)
    train, validation = order[is_train], order[~is_train]
    classes = None if matrix.y is None else (matrix.y[train], matrix.y[test])
    return _Images(pixels(matrix.X[train]), pixels(matrix.X[validation]), pixels(matrix.X[test]), classes)


def sampler(trial: Trial, train: np.ndarray, held_out: np.ndarray) -> Any:
    """The model of the `train` rows. The control of real rows is given `held_out`."""
    return trial.fitted(held_out if getattr(trial.method, "wants_held_out_rows", False) else train)


def draw(trial: Trial, train: np.ndarray, held_out: np.ndarray, model: Any = None) -> np.ndarray:
    """The samples of that `model`."""
    model = sampler(trial, train, held_out) if model is None else model
    return finite(samples_of(model, trial.protocol["samples"], train.shape[1]), "sampled values")


def validate(trial: Trial) -> float:
    """Minus the Fréchet distance of the samples from the training images that were kept out."""
    from cdebench.tasks.classifier import features

    images = replace(trial, tuned=True).once(_images)
    samples = draw(trial, images.train, images.held_out).clip(0, 1).astype(np.float32)
    return -frechet(features(samples, trial.judge), features(images.validation, trial.judge))


def run(trial: Trial) -> Outcome:
    """The measures of one trial's samples, and the arrays for its pictures."""
    from sklearn.metrics import pairwise_distances_argmin_min

    from cdebench.tasks.classifier import features

    train, _, held_out, classes = trial.once(_images)
    model = sampler(trial, train, held_out)
    samples = draw(trial, train, held_out, model)
    warnings, samples = about_pixels(samples), samples.clip(0, 1).astype(np.float32)
    near_drawn, near_real = (
        pairwise_distances_argmin_min(part, train)[1]
        for part in (samples[:NEAREST_SAMPLES], held_out[:GRID_SAMPLES])
    )
    drawn, real = features(samples, trial.judge), features(train[:REFERENCE_IMAGES], trial.judge)
    density, coverage = density_and_coverage(drawn, real[: len(drawn)])
    metrics = {
        "frechet": frechet(drawn, real),
        "density": density,
        "coverage": coverage,
        "precision": covered(drawn, real[: len(drawn)]),
        "recall": covered(real[: len(drawn)], drawn),
        "nearest": near_drawn.mean(),
        "sharpness": sharpness(samples),
    }
    if classes:
        metrics["agreement"] = agreement(samples, train[:REFERENCE_IMAGES], classes[0][:REFERENCE_IMAGES])
    if hasattr(model, "code_log_likelihood"):
        metrics["code_log_likelihood"] = model.code_log_likelihood(held_out).mean()
    arrays = {"grid": (255 * samples[:GRID_SAMPLES]).round().astype(np.uint8)}
    if hasattr(model, "sample_codes") and hasattr(model, "weights_"):
        arrays["weights"] = weights = model.weights_
        metrics["rank"] = len(weights)
        # The fewest components that hold 99% of λ.
        metrics["components"] = np.searchsorted(np.sort(weights)[::-1].cumsum(), 0.99) + 1
        if getattr(model, "holds_out_rows", False):
            stopping = train[hold_out(len(train), VALIDATION_SHARE, model.random_state)[1]]
            metrics["validation_log_density"] = scores_of(model, stopping).mean()
    warnings += about_copies(near_drawn, near_real)
    return Outcome(metrics, arrays, warnings, lambda: Seen(train, held_out, None, samples), classes)


TASK = Task(
    name="sampling",
    run=run,
    needs="sample",
    metrics=("frechet", "density", "coverage", "precision", "recall", "nearest", "sharpness", "agreement"),
    protocol={"samples": 5000},
    judged=True,
    validate=validate,
    tunes_training=True,
    look=Look(
        place=30,
        heading="Images",
        title="Samples: Fréchet distance (lower is better); density, coverage, precision and recall (higher "
        "is better); and distance to the nearest training image, sharpness and agreement",
        headline="frechet",
        columns=(
            *("frechet", "density", "coverage", "precision", "recall"),
            *("nearest", "sharpness", "agreement", "components"),
        ),
        higher_is_better=(
            *("density", "coverage", "precision", "recall", "sharpness", "agreement"),
            *("accuracy", "code_log_likelihood", "validation_log_density"),
        ),
        no_contest=("nearest", "sharpness", "agreement", "components"),
        figures=("grid", "sweep", "weights"),
    ),
)

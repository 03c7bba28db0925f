"""Learn a surface in three dimensions, and draw from it."""

import numpy as np

from cde.errors import InputError
from cdebench.tasks.look import Look
from cdebench.tasks.sampling import draw, sampler
from cdebench.tasks.sanity_checks import about_copies
from cdebench.tasks.task import Task
from cdebench.tasks.trial import Outcome, Seen, Trial

ENERGY_POINTS, FEWEST_POINTS = 3000, 100


def energy_distance(first: np.ndarray, second: np.ndarray) -> float:
    """The unbiased estimate, which is zero on average for two samples of one distribution."""
    from scipy.spatial.distance import cdist, pdist

    return float(2 * cdist(first, second).mean() - pdist(first).mean() - pdist(second).mean())


def run(trial: Trial) -> Outcome:
    """Compare one trial's samples with held-out points of the surface."""
    from scipy.spatial import KDTree

    order = trial.generator().permutation(len(trial.matrix.X))
    ends = np.cumsum([trial.protocol["train_points"], trial.protocol["samples"]])
    points, is_train = trial.matrix.X[order], trial.matrix.first_part(order, ends[0])
    train, (held_out, surface) = points[is_train], np.split(points[~is_train], [trial.protocol["samples"]])
    if len(surface) < FEWEST_POINTS:
        raise InputError(
            f"{len(order):,} points are too few: this protocol needs {ends[-1] + FEWEST_POINTS:,}; "
            "lower its train_points and samples"
        )
    model = sampler(trial, train, held_out)
    samples = draw(trial, train, held_out, model)
    size = np.sqrt(train.var(0).mean())
    metrics = {
        "energy": energy_distance(samples[:ENERGY_POINTS], surface[:ENERGY_POINTS]) / size,
        "off_manifold": KDTree(surface).query(samples)[0].mean() / size,
    }
    arrays = {"train": train, "samples": samples}
    if hasattr(model, "sample_codes"):
        arrays |= {
            "train_codes": model.encode(train),
            "codes": model.sample_codes(len(samples)),
        }
    warnings = about_copies(*(KDTree(train).query(part)[0] for part in (samples, held_out)))
    arrays = {name: array.astype(np.float32) for name, array in arrays.items()}
    return Outcome(metrics, arrays, warnings, lambda: Seen(train, surface, None, samples))


TASK = Task(
    name="toys",
    run=run,
    needs="sample",
    metrics=("energy", "off_manifold"),
    protocol={"train_points": 3000, "samples": 5000},
    look=Look(
        place=40,
        heading="Toy datasets",
        title="Toy datasets: distance off the surface, and energy distance (lower is better)",
        headline="off_manifold",
        columns=("off_manifold", "energy"),
        figures=("toys",),
    ),
)

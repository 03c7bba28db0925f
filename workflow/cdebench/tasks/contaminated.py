"""A table is fitted and scored whole, with its anomalies among the rows that are learned from."""

from collections.abc import Callable

import numpy as np

from baselines.adapter import shaped
from cde.errors import InputError
from cdebench.tasks.anomaly import labels, ranking_metrics, shuffled_rows
from cdebench.tasks.injected_errors import ERRORS, with_errors
from cdebench.tasks.look import Aside, Look
from cdebench.tasks.mixed_types import Decoded, as_seen, mixed_type_model
from cdebench.tasks.sanity_checks import about_scores
from cdebench.tasks.task import Task
from cdebench.tasks.trial import Outcome, Seen, Trial, impute_medians, rankable, scores_of


def run(trial: Trial) -> Outcome:
    """A table without labels gets each kind of injected error in turn, and the measures are their means."""
    generator, most = trial.generator(), trial.protocol["max_rows"]
    if trial.matrix.y is not None:
        rows = shuffled_rows(trial, generator)[:most]
        metrics, seen = _measured(trial, _whole(trial, rows), labels(trial)[rows])
        return Outcome(metrics, {}, [*trial.matrix.label_warnings, *about_scores(metrics["auroc"])], seen)
    clean, kinds = _whole(trial, generator.permutation(len(trial.matrix.X))[:most]), {}
    for kind, inject in ERRORS.items():
        if not np.isnan(wrong := inject(clean, trial.matrix.categories, generator)).all():
            kinds[kind], seen = _measured(trial, *with_errors(clean, wrong, generator))
    if not kinds:
        raise InputError("no error can be injected into this table; give it a `label` and `anomaly`")
    metrics = {name: float(np.mean([one[name] for one in kinds.values()])) for name in ("auroc", "ap")}
    metrics |= {f"ap_{kind}": one["ap"] for kind, one in kinds.items()}
    return Outcome(metrics, {}, about_scores(metrics["auroc"]), seen)


def _whole(trial: Trial, rows: np.ndarray) -> np.ndarray:
    """These rows, with the median or the commonest category for each missing value."""
    table = trial.matrix.X[rows]
    for at in trial.matrix.categories:
        missing = np.isnan(table[:, at])
        table[missing, at] = np.bincount(table[~missing, at].astype(int), minlength=1).argmax()
    return impute_medians(table, table)[0]


def _measured(
    trial: Trial, table: np.ndarray, odd: np.ndarray
) -> tuple[dict[str, float], Callable[[], Seen]]:
    """A method that has `training_scores_` is judged by those, and any other by `score_samples`."""
    if odd.all() or not odd.any():
        raise InputError("the rows that a seed drew are all of one kind; raise max_rows")
    model = mixed_type_model(trial, trial.matrix, table)
    method = model.method if isinstance(model, Decoded) else model
    if (own := getattr(method, "training_scores_", None)) is not None:
        scores = rankable(shaped(own, odd.shape, "training_scores_"))
    elif hasattr(method, "score_samples"):
        scores = scores_of(model, table)
    else:
        raise InputError("the method has no `training_scores_`, `score_samples` or `decision_function`")
    return ranking_metrics(scores, odd), lambda: as_seen(model, Seen(table, table, odd, scores))


TASK = Task(
    name="contaminated",
    run=run,
    needs="score_samples",
    instead="fit",
    metrics=("auroc", "ap"),
    typed=True,
    protocol={"max_rows": 4000},
    look=Look(
        place=55,
        heading="Tables with anomalies among the training rows",
        title="Tables fitted and scored whole: AUROC (higher is better)",
        headline="auroc",
        higher_is_better=("auroc", "ap", "ap_tenfold", "ap_misplaced", "ap_contradicting"),
        asides=(
            Aside(
                "injected-errors",
                "An injected error in one row of a hundred: average precision (higher is better)",
                ("ap_tenfold", "ap_misplaced", "ap_contradicting"),
                "Tenfold: a number is ten times too large. Misplaced: it is another row's. "
                "Contradicting: a category never occurs with another of the row's values.",
            ),
        ),
        summary=("Development sets, fitted and scored whole: mean AUROC", "mean"),
        figures=("ranks",),
    ),
)

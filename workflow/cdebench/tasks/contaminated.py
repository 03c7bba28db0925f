"""A table is fitted and scored whole, with its anomalies among the rows that are learned from."""

from cde.errors import InputError
from cdebench.tasks.anomaly import labels, ranking_metrics, shuffled_rows
from cdebench.tasks.look import Look
from cdebench.tasks.task import Task
from cdebench.tasks.trial import Outcome, Trial, fill_holes, finite, scores_of, shaped


def run(trial: Trial) -> Outcome:
    """A method that sets `training_scores_` is judged by those, and any other by `score_samples`."""
    rows = shuffled_rows(trial, trial.generator())[: trial.protocol["max_rows"]]
    odd, table = labels(trial)[rows], fill_holes(trial.matrix.X[rows], trial.matrix.X[rows])[0]
    if odd.all() or not odd.any():
        raise InputError(f"the rows drawn in seed {trial.seed} are all of one kind; raise max_rows")
    model = trial.fitted(table.copy())
    if (own := getattr(model, "training_scores_", None)) is None:
        return Outcome(ranking_metrics(scores_of(model, table), odd))
    return Outcome(ranking_metrics(finite(shaped(own, odd.shape, "training_scores_"), "scores"), odd))


TASK = Task(
    name="contaminated",
    run=run,
    needs="score_samples",
    metrics=("auroc", "ap"),
    protocol={"max_rows": 4000},
    look=Look(
        place=55,
        heading="ADBench, with anomalies among the training rows",
        title="ADBench, fitted and scored whole: AUROC (higher is better)",
        headline="auroc",
        higher_is_better=("auroc", "ap"),
        summary=("ADBench, development sets, fitted and scored whole: mean AUROC", "mean"),
        figures=("ranks",),
    ),
)

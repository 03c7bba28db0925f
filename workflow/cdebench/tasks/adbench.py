"""ADBench: half the normal rows train, and all other rows test."""

import numpy as np

from cdebench.tasks.anomaly import code_metrics, fit_and_score, labels, ranking_metrics, shuffled_rows
from cdebench.tasks.look import Look
from cdebench.tasks.task import Task
from cdebench.tasks.trial import Outcome, Trial


def run(trial: Trial) -> Outcome:
    """The AUROC and average precision of one `trial`."""
    odd = labels(trial)
    rows = shuffled_rows(trial, trial.generator())[: trial.protocol["max_rows"]]
    normal = rows[~odd[rows]]
    train, test = normal[: len(normal) // 2], np.concatenate([normal[len(normal) // 2 :], rows[odd[rows]]])
    scores = fit_and_score(trial, train, test)
    return Outcome(ranking_metrics(scores, odd[test]) | code_metrics(trial, scores, odd[test]))


TASK = Task(
    name="adbench",
    run=run,
    needs="score_samples",
    metrics=("auroc", "ap"),
    protocol={"max_rows": 20_000},
    look=Look(
        place=50,
        heading="ADBench",
        title="ADBench: AUROC (higher is better)",
        headline="auroc",
        higher_is_better=("auroc", "ap", "code_log_likelihood"),
        summary=("ADBench, development sets: mean AUROC", "mean"),
        figures=("ranks",),
    ),
)

"""ADBench: half the normal rows train, and all other rows test."""

import numpy as np

from cdebench.tasks.anomaly import labels, questions, shuffled_rows
from cdebench.tasks.look import Look
from cdebench.tasks.task import Task
from cdebench.tasks.trial import Outcome, Trial


def run(trial: Trial) -> Outcome:
    """The AUROC and average precision of one `trial`."""
    odd, given = labels(trial), trial.matrix.test
    rows = shuffled_rows(trial, trial.generator())[: trial.protocol["max_rows"]]
    normal = rows[~odd[rows]]
    is_train = trial.matrix.first_part(normal, len(normal) // 2) if given is None else ~given[normal]
    anomalies = rows[odd[rows] & (True if given is None else given[rows])]
    known, (asked,) = questions(trial, normal[is_train], np.concatenate([normal[~is_train], anomalies]))
    return asked.outcome(trial, known)[0]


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

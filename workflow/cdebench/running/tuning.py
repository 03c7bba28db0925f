"""Choosing among a method's candidate settings, on one seed's validation rows."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from cde.errors import DivergenceError
from cdebench.running.fits import Fits, Settings
from cdebench.tasks.task import Task
from cdebench.tasks.trial import Outcome, Trial


def choose(task: Task, trial: Trial, grid: list[Settings], fits: Fits) -> tuple[Outcome, Any, list[Settings]]:
    """The outcome and the model of the best candidate; of equal ones, the first.

    Also each candidate's settings, its validation score (None if it diverged), and whether it was chosen.
    """
    assert task.validate is not None
    trials, validation_scores = [fits.trial(replace(trial, tuned=True), settings) for settings in grid], []
    reason = "its validation score is not finite"
    for one in trials:
        try:
            validation_score = task.validate(one)
        except DivergenceError as error:
            validation_score, reason = -math.inf, str(error)
        validation_scores.append(validation_score if math.isfinite(validation_score) else -math.inf)
    best = int(np.argmax(validation_scores))
    if validation_scores[best] == -math.inf:
        raise DivergenceError(f"every candidate diverged; the last: {reason}")
    outcome, model = fits.measure(task, trials[best])
    if task.ceiling:
        others = (_tested(task, one) for at, one in enumerate(trials) if at != best)
        ceiling = max([outcome.metrics[task.ceiling], *others])
        outcome = replace(outcome, metrics=outcome.metrics | {f"{task.ceiling}_ceiling": ceiling})
    choices = [
        {
            "settings": settings,
            "merit": validation_score if math.isfinite(validation_score) else None,
            "chosen": at == best,
        }
        for at, (settings, validation_score) in enumerate(zip(grid, validation_scores, strict=True))
    ]
    return outcome, model, choices


def _tested(task: Task, trial: Trial) -> float:
    try:
        return task.run(trial).metrics[str(task.ceiling)]
    except DivergenceError:
        # A candidate with no test value cannot raise the ceiling.
        return -math.inf

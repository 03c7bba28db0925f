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

    Also, for each candidate: its settings, its merit (None if it diverged), and whether it was chosen.
    """
    assert task.validate is not None
    trials, merits = [fits.trial(replace(trial, tuned=True), settings) for settings in grid], []
    reason = "its merit is not finite"
    for one in trials:
        try:
            merit = task.validate(one)
        except DivergenceError as error:
            merit, reason = -math.inf, str(error)
        merits.append(merit if math.isfinite(merit) else -math.inf)
    best = int(np.argmax(merits))
    if merits[best] == -math.inf:
        raise DivergenceError(f"every candidate diverged; the last: {reason}")
    outcome, model = fits.measure(task, trials[best])
    if task.ceiling:
        others = (_tested(task, one) for at, one in enumerate(trials) if at != best)
        ceiling = max([outcome.metrics[task.ceiling], *others])
        outcome = replace(outcome, metrics=outcome.metrics | {f"{task.ceiling}_ceiling": ceiling})
    choices = [
        {"settings": settings, "merit": merit if math.isfinite(merit) else None, "chosen": at == best}
        for at, (settings, merit) in enumerate(zip(grid, merits, strict=True))
    ]
    return outcome, model, choices


def _tested(task: Task, trial: Trial) -> float:
    try:
        return task.run(trial).metrics[str(task.ceiling)]
    except DivergenceError:
        # A candidate with no test value cannot raise the ceiling.
        return -math.inf

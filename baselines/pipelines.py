"""A scikit-learn pipeline's steps. Any other estimator is a pipeline of one."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from cde.errors import InputError


def steps_of(estimator: Any) -> tuple[list[Any], Any]:
    """The steps before the last, and the last."""
    if not hasattr(estimator, "named_steps"):
        return [], estimator
    inner = (steps_of(step) for _, step in estimator.steps if step not in (None, "passthrough"))
    *before, last = [step for head, end in inner for step in (*head, end)]
    return before, last


def through(steps: Sequence[Any], rows: Any) -> Any:
    """`rows` after these steps."""
    for step in steps:
        rows = step.transform(rows)
    return rows


def undone(steps: Sequence[Any], rows: Any) -> Any:
    """`rows` in the units that they would have had before these steps."""
    for step in reversed(steps):
        if not hasattr(step, "inverse_transform"):
            raise InputError(
                f"the step {type(step).__name__} has no `inverse_transform` to restore the units"
            )
        rows = step.inverse_transform(rows)
    return rows


def can_impute(estimator: Any) -> bool:
    """Whether a step has `impute`, or the first has a `transform` that takes NaN."""
    before, last = steps_of(estimator)
    first = [*before, last][0]
    takes_nan = hasattr(first, "transform") and (
        not hasattr(first, "__sklearn_tags__") or first.__sklearn_tags__().input_tags.allow_nan
    )
    return any(hasattr(step, "impute") for step in (*before, last)) or takes_nan


def imputed_by(estimator: Any, rows: np.ndarray, check: Callable[..., None]) -> tuple[Any, str]:
    """`rows` as imputed by the first step that leaves no NaN, in their units; and the name of its call.

    `check` gets that step's input, its answer and that name.
    """
    before, last = steps_of(estimator)
    for at, step in enumerate([*before, last]):
        call = "impute" if hasattr(step, "impute") or not hasattr(step, "transform") else "transform"
        if not hasattr(step, call):
            raise InputError("no step of the pipeline imputes missing values")
        given, rows = np.array(rows, dtype=float), getattr(step, call)(rows)
        if call == "impute" or step is last or not np.isnan(np.asarray(rows, dtype=float)).any():
            check(given, rows, call)
            return undone(before[:at], rows), call
    raise AssertionError

"""What a caller passes to an estimator, as a matrix of numbers and category codes; and the way back."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils import check_array
from sklearn.utils.validation import check_is_fitted, validate_data

from cde.columns.kinds import NUMBER
from cde.columns.layout import Layout, as_array
from cde.errors import InputError

Seed = int | np.random.RandomState | None


def read_training_rows(estimator: Any, X: Any) -> tuple[Layout, np.ndarray]:
    """The layout of X and its matrix. scikit-learn notes the columns' names and number on `estimator`."""
    categories = estimator.categories
    table = _validated(estimator, X, is_mixed_type=categories is not None, reset=True)
    if isinstance(table, np.ndarray):
        return Layout.of_numbers(range(table.shape[1])), table
    return Layout.learned(table, () if categories is None else categories)


def read_rows(estimator: Any, X: Any) -> tuple[pd.DataFrame | None, np.ndarray]:
    """X as a frame, unless it is plain numbers; and its matrix, in the fitted estimator's layout."""
    check_is_fitted(estimator)
    is_mixed_type = any(column.kind != NUMBER for column in estimator.layout_.columns)
    table = _validated(estimator, X, is_mixed_type, reset=False)
    if isinstance(table, np.ndarray):
        return None, table
    if isinstance(X, pd.DataFrame):
        _check_order(list(X.columns), [column.name for column in estimator.layout_.columns])
    return table, estimator.layout_.matrix(table)


def imputed_rows(layout: Layout, frame: pd.DataFrame | None, matrix: np.ndarray, as_frame: bool) -> Any:
    """The rows that `read_rows` read, with their missing values taken from `matrix`."""
    if frame is None:
        return pd.DataFrame(matrix, columns=[one.name for one in layout.columns]) if as_frame else matrix
    imputed = layout.filled(frame, matrix)
    return imputed if as_frame else as_array(imputed)


def new_rows(layout: Layout, matrix: np.ndarray, as_frame: bool = False) -> Any:
    """Generated rows, with each category in place of its code."""
    if as_frame:
        return layout.frame(matrix)
    return as_array(layout.frame(matrix)) if any(layout.level_counts) else matrix


def as_seed(random_state: Seed) -> int:
    """A whole number for any `random_state` that scikit-learn allows."""
    if isinstance(random_state, np.random.RandomState):
        return int(random_state.randint(2**31))
    if random_state is None:
        return int(np.random.default_rng().integers(2**31))
    if not isinstance(random_state, int | np.integer) or not 0 <= random_state < 2**32:
        raise InputError(f"random_state must be None or a whole number in [0, 2**32), not {random_state!r}")
    return int(random_state)


def _check_order(labels: list[Any], fitted: list[Any]) -> None:
    """scikit-learn checks the order of the columns only if their labels are text."""
    now, then, positions = (
        [str(one).removesuffix(".0") for one in part] for part in (labels, fitted, range(len(labels)))
    )
    is_moved = any(one != own and one in then for one, own in zip(now, then, strict=True))
    # An array, and a frame that was made of one, has only positions for labels.
    if is_moved and (positions not in (now, then) or set(now) == set(then)):
        raise InputError(
            f"X has the columns {labels[:40]}, and the model was fitted to {fitted[:40]}; "
            "put them in that order"
        )


def _validated(estimator: Any, X: Any, is_mixed_type: bool, reset: bool) -> pd.DataFrame | np.ndarray:
    if isinstance(X, list | tuple) or (isinstance(X, np.ndarray) and X.dtype == object):
        # Rows from a database have pd.NA for a missing value, which is no float.
        cells = np.array(X, dtype=object)
        missing = pd.isna(cells)
        X = np.where(missing, np.nan, cells) if missing.any() else X
    if not isinstance(X, pd.DataFrame):
        if not is_mixed_type:
            floats = [np.float64, np.float32]
            return validate_data(estimator, X, reset=reset, dtype=floats, ensure_all_finite="allow-nan")
        X = check_array(X, dtype=None if isinstance(X, np.ndarray) else object, ensure_all_finite=False)
    validate_data(estimator, X, reset=reset, skip_check_array=True)
    if not len(X):
        raise InputError("X has no rows")
    return X if isinstance(X, pd.DataFrame) else pd.DataFrame(X).infer_objects()

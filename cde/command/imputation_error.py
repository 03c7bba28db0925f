"""Estimating the imputation error on observed cells that are held out from training."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from cde.columns.kinds import NUMBER
from cde.tables.inference.number_formats import rounded
from cde.tables.inference.schema import Schema

HELD_OUT_SHARE, MOST_HELD_OUT_A_COLUMN, MOST_LISTED = 0.05, 500, 40


def choose_held_out(frame: pd.DataFrame, seed: int) -> np.ndarray:
    """A mask of known cells to hide."""
    generator, mask = np.random.default_rng(seed), np.zeros(frame.shape, dtype=bool)
    for at, (_, cells) in enumerate(frame.items()):
        known = np.flatnonzero(cells.notna())
        count = min(round(HELD_OUT_SHARE * len(known)), MOST_HELD_OUT_A_COLUMN)
        mask[generator.choice(known, count, replace=False), at] = True
    return mask


def held_out_report(
    impute: Callable[[pd.DataFrame], pd.DataFrame],
    frame: pd.DataFrame,
    shown: pd.DataFrame,
    held_out: np.ndarray,
    schema: Schema,
) -> str:
    """The model's error beside that of the median, or of the commonest category. It sees only `shown`."""
    if not (asked := held_out.any(1)).any():
        return "There are too few cells to hold any out, so the error is unknown"
    estimates = impute(shown[asked])
    # For each kind of column: the model's and the baseline's error in each cell.
    errors: dict[bool, list[np.ndarray]] = {True: [], False: []}
    lines, no_better = [], []
    for rows, column in zip(held_out.T, schema.modelled, strict=True):
        cells, guesses = frame[column.name], estimates[column.name].to_numpy()[rows[asked]]
        truth, known = cells[rows].to_numpy(), cells[~rows].dropna()
        if not rows.any() or (known == known.iloc[0]).all():
            continue
        if column.kind == NUMBER:
            both = np.abs(np.stack([rounded(column, guesses) - truth, known.median() - truth]))
            errors[True].append(both / known.std(ddof=0))
            said = "off by {:.3g} on average, the median by {:.3g}"
        else:
            errors[False].append(both := np.stack([guesses != truth, known.mode()[0] != truth]))
            said = "{:.0%} wrong, the commonest value {:.0%}"
        model, baseline = both.mean(1)
        no_better += [column.name] * bool(model >= baseline)
        if cells.hasnans:
            lines.append(f"    {column.name} ({rows.sum()} cells): {said.format(model, baseline)}")
    overall = {
        True: "numbers: mean error {:.3f} standard deviations; the median's is {:.3f}",
        False: "categories: {:.0%} wrong; the commonest value is {:.0%} wrong",
    }
    totals = {is_number: np.hstack(parts) for is_number, parts in errors.items() if parts}
    return "\n".join(
        ["On known cells that were held out:"]
        + [f"  {cells.shape[1]:,} {overall[kind].format(*cells.mean(1))}" for kind, cells in totals.items()]
        + ["  In the columns with missing values:", *lines[:MOST_LISTED]] * bool(lines)
        + [f"    and {len(lines) - MOST_LISTED} more"] * (len(lines) > MOST_LISTED)
        + [f"  The model is no better than the median or the commonest value in: {', '.join(no_better)}"]
        * bool(no_better)
    )

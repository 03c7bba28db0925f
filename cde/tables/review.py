"""Helping the user judge a result: the error on held-out cells, holes that stay, why a row is unusual."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from cde.columns.kinds import NUMBER, PASSED
from cde.tables.notation import rounded
from cde.tables.schema import Schema
from cde.tables.sheet import Table

HELD_OUT_SHARE, MOST_HELD_OUT_A_COLUMN, MOST_LISTED = 0.05, 500, 40
# Explaining a row takes one score for each column, so large tables get it for their oddest rows only.
MOST_EXPLAINING_SCORES = 200_000
NOTABLE_GAIN, MOST_NAMED = 3.0, 3


def choose_held_out(frame: pd.DataFrame, seed: int) -> np.ndarray:
    """A mask of known cells to hide."""
    generator, mask = np.random.default_rng(seed), np.zeros(frame.shape, dtype=bool)
    for at, (_, cells) in enumerate(frame.items()):
        known = np.flatnonzero(cells.notna())
        count = min(round(HELD_OUT_SHARE * len(known)), MOST_HELD_OUT_A_COLUMN)
        mask[generator.choice(known, count, replace=False), at] = True
    return mask


def held_out_report(
    impute: Callable[[pd.DataFrame], pd.DataFrame], frame: pd.DataFrame, held_out: np.ndarray, schema: Schema
) -> str:
    """The model's error beside that of the median, or of the commonest category."""
    if not (asked := held_out.any(1)).any():
        return "There are too few cells to hold any out, so the error is unknown"
    estimates = impute(frame[asked].mask(held_out[asked]))
    # For each kind of column: the model's and the plain guess's error in each cell.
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
        model, plain = both.mean(1)
        no_better += [column.name] * bool(model >= plain)
        if cells.hasnans:
            lines.append(f"    {column.name} ({rows.sum()} cells): {said.format(model, plain)}")
    overall = {
        True: "numbers: mean error {:.3f} standard deviations; the median's is {:.3f}",
        False: "categories: {:.0%} wrong; the commonest value is {:.0%} wrong",
    }
    totals = {is_number: np.hstack(parts) for is_number, parts in errors.items() if parts}
    return "\n".join(
        ["On known cells that were held out:"]
        + [f"  {cells.shape[1]:,} {overall[kind].format(*cells.mean(1))}" for kind, cells in totals.items()]
        + ["  In the columns with holes:", *lines[:MOST_LISTED]] * bool(lines)
        + [f"    and {len(lines) - MOST_LISTED} more"] * (len(lines) > MOST_LISTED)
        + [f"  The model is no better than the median or the commonest value in: {', '.join(no_better)}"]
        * bool(no_better)
    )


def passed_holes(table: Table, schema: Schema) -> list[str]:
    """The holes of the columns that are not modelled, each column's with the reason."""
    passed = (column for column in schema.columns if column.kind == PASSED)
    counts = {c.name: (table.texts(c.index).counted(~schema.known(table, c)), c.reason) for c in passed}
    return [f"{count:,} in {name} ({reason})" for name, (count, reason) in counts.items() if count]


def unusual_columns(
    score: Callable[[pd.DataFrame], np.ndarray], frame: pd.DataFrame, scores: np.ndarray
) -> list[str]:
    """For each row, the columns whose replacement by the model's own guess raises its score most."""
    rows = scores.argsort(kind="stable")[: max(10, MOST_EXPLAINING_SCORES // frame.shape[1])]
    oddest = frame.iloc[rows]
    columns = np.eye(frame.shape[1], dtype=bool)
    gains = np.column_stack(
        [score(oddest.mask(np.tile(one, (len(rows), 1)))) - scores[rows] for one in columns]
    )
    # Every typical row has some cell that could be more typical; only rows below the median are explained.
    names, usual = [""] * len(frame), np.median(scores)
    for row, gain in zip(rows, gains, strict=True):
        notable = [
            at for at in np.argsort(-gain)[:MOST_NAMED] if gain[at] >= max(NOTABLE_GAIN, gain.max() / 2)
        ]
        if scores[row] < usual or len(frame) < 10:
            names[row] = " | ".join(frame.columns[at] for at in notable)
    return names

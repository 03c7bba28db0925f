"""Helping the user judge a result: the error on held-out cells, and why a row is unusual."""

from collections.abc import Callable

import numpy as np

from cde.tables.encoding import decode, spans
from cde.tables.schema import NUMBER, Schema

RowFunction = Callable[[np.ndarray], np.ndarray]
HELD_OUT_SHARE, MOST_HELD_OUT = 0.05, 2000
# Explaining a row takes one score for each column, so large tables get it for their oddest rows only.
MOST_EXPLAINING_SCORES = 200_000
NOTABLE_GAIN, MOST_NAMED = 3.0, 3


def choose_held_out(X: np.ndarray, schema: Schema, seed: int) -> np.ndarray:
    """A mask over X of known cells to hide; a category's columns go together."""
    generator, mask = np.random.default_rng(seed), np.zeros(X.shape, dtype=bool)
    places = [span for _, span in spans(schema)]
    for span in places:
        known = np.flatnonzero(~np.isnan(X[:, span.start]))
        count = min(round(HELD_OUT_SHARE * len(known)), MOST_HELD_OUT // len(places))
        mask[generator.choice(known, count, replace=False), span] = True
    return mask


def held_out_report(impute: RowFunction, X: np.ndarray, held_out: np.ndarray, schema: Schema) -> str:
    question, asked = np.where(held_out, np.nan, X), held_out.any(1)
    if not asked.any():
        return "There are too few cells to hold any out, so the error is unknown"
    truth, estimates = X[asked], impute(question[asked])
    # For each kind of column: the model's and the plain guess's error in each cell.
    errors: dict[bool, list[np.ndarray]] = {True: [], False: []}
    worse = []
    for column, span in spans(schema):
        rows, known = held_out[asked, span.start], question[~np.isnan(question[:, span.start]), span]
        if not rows.any() or not np.ptp(known, axis=0).any():
            continue
        if column.kind == NUMBER:
            typed = np.array([decode(column, cell) for cell in estimates[rows, span]], dtype=float)
            guesses = np.stack([typed, np.full(len(typed), np.median(known))])
            both = np.abs(guesses - truth[rows, span.start]) / known.std()
        else:
            guesses = np.stack([estimates[rows, span].argmax(1), np.full(rows.sum(), known.sum(0).argmax())])
            both = guesses != truth[rows, span].argmax(1)
        errors[column.kind == NUMBER].append(both)
        worse += [column.name] * bool(both[0].mean() > both[1].mean())
    lines = ["On known cells that were held out:"]
    for is_number, parts in errors.items():
        if parts:
            cells = np.hstack(parts)
            model, plain = cells.mean(1)
            lines.append(
                f"  {cells.shape[1]:,} numbers: mean error {model:.3f} standard deviations; "
                f"the median's is {plain:.3f}"
                if is_number
                else f"  {cells.shape[1]:,} categories: {model:.0%} wrong; "
                f"the commonest value is {plain:.0%} wrong"
            )
    return "\n".join(lines + [f"  Worse than that plain guess in: {', '.join(worse[:20])}"] * bool(worse))


def unusual_columns(score: RowFunction, X: np.ndarray, scores: np.ndarray, schema: Schema) -> list[str]:
    """For each row, the columns whose replacement by the model's own guess raises its score most."""
    places = spans(schema)
    rows = scores.argsort(kind="stable")[: max(10, MOST_EXPLAINING_SCORES // len(places))]
    gains = np.empty((len(rows), len(places)))
    for index, (_, span) in enumerate(places):
        without = X[rows]
        without[:, span] = np.nan
        gains[:, index] = score(without) - scores[rows]
    # Every typical row has some cell that could be more typical; only rows below the median are explained.
    names, usual = [""] * len(X), np.median(scores)
    for row, gain in zip(rows, gains, strict=True):
        notable = [
            at for at in np.argsort(-gain)[:MOST_NAMED] if gain[at] >= max(NOTABLE_GAIN, gain.max() / 2)
        ]
        if scores[row] < usual or len(X) < 10:
            names[row] = " | ".join(places[at][0].name for at in notable)
    return names

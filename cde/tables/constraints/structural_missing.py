"""Blanks that mean something: a column that is empty wherever another has certain values."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammaln

from cde.tables.constraints.independent_rows import Evidence, evidence_in

# The chance that a table whose holes fall at random shows any such pattern.
CHANCE = 1e-4
MOST_VALUES = 20
# A bound on a number must account for this share of the blanks: holes that only thicken are no rule.
SHARPNESS = 0.8
# With this share of a column's blanks explained, a blank is evidence of the other column's value.
TELLING = 0.9


@dataclass(frozen=True)
class Blank:
    """`column` is blank wherever `when` is among the `values`, or else from `low` to `high`."""

    column: str
    when: str
    values: list[Any] = field(default_factory=list)
    low: float | None = None
    high: float | None = None
    # A usual value of `when` under which the column is blank, and one under which it is filled.
    inside: Any = None
    outside: Any = None
    # The share of the column's blanks that this explains, and of the rows that have a `when`.
    explained: float = 0.0
    present: float = 1.0

    @property
    def is_any_value(self) -> bool:
        """Whether any value at all in the other column makes this one blank."""
        return not self.values and self.low is None and self.high is None

    def applies(self, cells: pd.Series) -> np.ndarray:
        """For each of the other column's `cells`, whether it calls for the blank."""
        if self.values or self.is_any_value:
            return (cells.isin(self.values) if self.values else cells.notna()).to_numpy()
        return (cells <= self.high if self.low is None else cells >= self.low).to_numpy()

    def __str__(self) -> str:
        shown = [f"{one:g}" if isinstance(one, float) else str(one) for one in self.values]
        if self.values:
            return (
                f"{self.when} is "
                + " or ".join(shown[:6])
                + f" or one of {len(shown) - 6} more" * (len(shown) > 6)
            )
        if self.is_any_value:
            return f"{self.when} is filled"
        return (
            f"{self.when} is at most {self.high:g}"
            if self.low is None
            else f"{self.when} is at least {self.low:g}"
        )


def find_blanks(frame: pd.DataFrame, evidence: Evidence | None = None) -> list[Blank]:
    """Patterns are found on some rows, and must hold in all."""
    some, witnesses = evidence or evidence_in(frame)
    holed = [name for name, cells in some.items() if cells.hasnans and cells.notna().any()]
    coded = {name: _coded(cells) for name, cells in some.items()} if holed else {}
    bar, found = math.log(CHANCE / max(1, 3 * len(holed) * frame.shape[1])), []
    for name in holed:
        blank, left = some[name].isna().to_numpy(), witnesses[name].copy()
        others = [other for other in frame if other != name]
        while True:
            tried = (
                one for other in others for one in _patterns(name, other, *coded[other], blank, left, bar)
            )
            if (best := min(tried, key=lambda one: one[0], default=None)) is None:
                break
            others.remove(best[1].when)
            if rule := _confirmed(best[1], frame):
                found.append(rule)
                left &= ~rule.applies(some[rule.when])
    return found


def keep_blanks(
    blanks: list[Blank],
    filled: pd.DataFrame,
    given: pd.DataFrame,
    are_new: bool,
    generator: np.random.Generator,
) -> None:
    """Empty, in `filled`, the cells that do not apply. What is `given` stays, and no fill contradicts it."""
    decided: set[str] = set()
    for rule in blanks:
        is_free, is_given = given[rule.when].isna().to_numpy(), given[rule.column].notna().to_numpy()
        if rule.is_any_value:
            # The model fills every cell, so it does not say which of the two a new row has.
            absent = are_new and rule.when not in decided and generator.random(len(filled)) >= rule.present
            _put(filled, rule.when, is_free & (is_given | absent), np.nan)
            decided |= {rule.when, rule.column}
            continue
        applies = rule.applies(filled[rule.when])
        _put(filled, rule.when, is_free & is_given & applies, rule.outside)
        if not are_new and rule.explained >= TELLING:
            _put(filled, rule.when, is_free & ~is_given & ~applies, rule.inside)
    empty_blanks(blanks, filled, given)


def empty_blanks(blanks: list[Blank], filled: pd.DataFrame, given: pd.DataFrame) -> None:
    """Empty again those holes of `given` that, by the values in `filled`, do not apply."""
    for rule in blanks:
        _put(
            filled,
            rule.column,
            rule.applies(filled[rule.when]) & given[rule.column].isna().to_numpy(),
            np.nan,
        )


def _put(frame: pd.DataFrame, name: str, rows: np.ndarray, value: Any) -> None:
    if rows.any():
        cells = frame[name] if frame[name].dtype.kind == "f" else frame[name].astype(object)
        frame[name] = cells.mask(rows, value)


def _coded(cells: pd.Series) -> tuple[np.ndarray, list[Any], bool]:
    """Each cell's place among the rising values, or −1; those values; and whether they are numbers."""
    codes, values = pd.factorize(cells, sort=True)
    return codes, values.tolist(), cells.dtype.kind == "f"


def _patterns(
    name: str,
    other: str,
    codes: np.ndarray,
    values: list[Any],
    are_numbers: bool,
    blank: np.ndarray,
    left: np.ndarray,
    bar: float,
) -> Iterator[tuple[float, Blank]]:
    """Each with the log of the chance that so many rows are all blank, if that is below the `bar`."""
    rows, blanks = int(left.sum()), int((blank & left).sum())
    here = left & (codes >= 0)
    counts = np.bincount(codes[here], minlength=len(values))
    filled = np.bincount(codes[here & ~blank], minlength=len(values))

    def chance(count: int) -> float:
        return (
            gammaln(blanks + 1) - gammaln(blanks - count + 1) - gammaln(rows + 1) + gammaln(rows - count + 1)
        )

    if not filled.any():
        if (any_value := chance(counts.sum())) < bar:
            yield any_value, Blank(name, other)
    elif not are_numbers or len(values) <= MOST_VALUES:
        empty = (filled == 0) & (counts > 0)
        # A rare value whose few rows are blank may be so by luck.
        empty &= ((blanks - counts[empty].sum()) / (rows - counts[empty].sum())) ** counts < 0.05
        if (among := chance(counts[empty].sum()) + empty.sum() * math.log(len(values))) < bar:
            yield among, Blank(name, other, [values[at] for at in np.flatnonzero(empty)])
    else:
        first, last = np.flatnonzero(filled)[[0, -1]]
        for count, end in ((counts[:first].sum(), "high"), (counts[last + 1 :].sum(), "low")):
            if count >= SHARPNESS * blanks and chance(count) < bar:
                yield (
                    chance(count),
                    Blank(name, other, **{end: values[first - 1 if end == "high" else last + 1]}),
                )


def _confirmed(rule: Blank, frame: pd.DataFrame) -> Blank | None:
    cells, is_filled = frame[rule.when], frame[rule.column].notna().to_numpy()
    beside = cells[is_filled].dropna()
    if rule.values:
        kept = [one for one in rule.values if one not in set(beside.unique())]
        if not kept:
            return None
        rule = replace(rule, values=kept)
    elif not rule.is_any_value:
        # On all the rows, the bound may lie a little elsewhere.
        rule = (
            replace(rule, high=float(cells[cells < beside.min()].max()))
            if rule.low is None
            else replace(rule, low=float(cells[cells > beside.max()].min()))
        )
    if not (applies := rule.applies(cells)).any() or is_filled[applies].any():
        return None
    rule = replace(
        rule,
        explained=float(applies.sum() / np.sum(~is_filled & cells.notna())),
        present=float(cells.notna().mean()),
    )
    if rule.is_any_value:
        return rule
    if rule.values:
        return replace(rule, inside=cells[applies].mode().tolist()[0], outside=beside.mode().tolist()[0])
    return replace(
        rule,
        inside=float(cells[applies].quantile(0.5, interpolation="lower")),
        outside=float(beside.min() if rule.low is None else beside.max()),
    )

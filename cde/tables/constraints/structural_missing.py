"""Structurally missing values: a column that does not apply wherever another has certain values."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammaln

from cde.columns.personal_numbers import rounded_to
from cde.tables.constraints.independent_rows import SearchSample, search_sample

# The chance that a table whose values are missing at random shows any such pattern.
CHANCE = 1e-4
MOST_VALUES = 20
# A bound on a number must account for this share of the blanks: a gradual trend is not a rule.
LEAST_EXPLAINED_SHARE = 0.8
# With this share of a column's blanks explained, a blank is evidence of the other column's value.
INFORMATIVE_SHARE = 0.9


@dataclass(frozen=True)
class MissingRule:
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

    def rounded(self, step: float) -> "MissingRule":
        """The same rule for the table's rows, with multiples of `step` in place of some row's numbers."""
        bound = self.high if self.low is None else self.low
        if bound is None:
            return self
        # The bound moves into the gap between the blank rows and the others, and the examples away from it.
        up = self.low is None
        tried = (rounded_to(bound, step / 10**digits, up) for digits in range(12))
        bound = next((one for one in tried if (one < self.outside if up else one > self.outside)), bound)
        return replace(
            self,
            low=None if up else bound,
            high=bound if up else None,
            inside=rounded_to(self.inside, step, not up),
            outside=rounded_to(self.outside, step, up),
        )

    def __str__(self) -> str:
        if shown := [f"{one:g}" if isinstance(one, float) else str(one) for one in self.values]:
            more = f" or one of {len(shown) - 6} more" * (len(shown) > 6)
            return f"{self.when} is {' or '.join(shown[:6])}{more}"
        if self.is_any_value:
            return f"{self.when} has a value"
        bound = f"at most {self.high:g}" if self.low is None else f"at least {self.low:g}"
        return f"{self.when} is {bound}"


def find_missing_rules(frame: pd.DataFrame, sample: SearchSample | None = None) -> list[MissingRule]:
    """Search a sample of the rows for patterns, and keep those that hold in all rows."""
    searched, independent = sample or search_sample(frame)
    incomplete = [name for name, cells in searched.items() if cells.hasnans and cells.notna().any()]
    if not incomplete:
        return []
    coded = {name: _factorized(cells) for name, cells in searched.items()}
    screen = _Screen(list(coded.values()))
    threshold, found = math.log(CHANCE / max(1, 3 * len(incomplete) * frame.shape[1])), []
    for name in incomplete:
        blank, left = searched[name].isna().to_numpy(), independent[name].copy()
        used = {name}
        while True:
            tried = (
                one
                for other in frame.columns[screen.candidates(blank, left, threshold)]
                if other not in used
                for one in _patterns(name, other, *coded[other], blank, left, threshold)
            )
            if (best := min(tried, key=lambda one: one[0], default=None)) is None:
                break
            used.add(best[1].when)
            if rule := _confirmed(best[1], frame):
                found.append(rule)
                left &= ~rule.applies(searched[rule.when])
    return found


def enforce_missing_rules(
    blanks: list[MissingRule],
    filled: pd.DataFrame,
    given: pd.DataFrame,
    are_new: bool,
    generator: np.random.Generator,
) -> None:
    """Blank the cells of `filled` that do not apply, and let no imputation contradict a `given` cell."""
    decided: set[str] = set()
    for rule in blanks:
        is_free, is_given = given[rule.when].isna().to_numpy(), given[rule.column].notna().to_numpy()
        if rule.is_any_value:
            # The model imputes every cell, so it does not say which of the two a new row has.
            absent = are_new and rule.when not in decided and generator.random(len(filled)) >= rule.present
            _put(filled, rule.when, is_free & (is_given | absent), np.nan)
            decided |= {rule.when, rule.column}
            continue
        applies = rule.applies(filled[rule.when])
        _put(filled, rule.when, is_free & is_given & applies, rule.outside)
        if not are_new and rule.explained >= INFORMATIVE_SHARE:
            _put(filled, rule.when, is_free & ~is_given & ~applies, rule.inside)
    restore_missing(blanks, filled, given)


def restore_missing(blanks: list[MissingRule], filled: pd.DataFrame, given: pd.DataFrame) -> None:
    """Blank again the missing cells of `given` that, by the values in `filled`, do not apply."""
    for rule in blanks:
        rows = rule.applies(filled[rule.when]) & given[rule.column].isna().to_numpy()
        _put(filled, rule.column, rows, np.nan)


def _put(frame: pd.DataFrame, name: str, rows: np.ndarray, value: Any) -> None:
    if rows.any():
        cells = frame[name] if frame[name].dtype.kind == "f" else frame[name].astype(object)
        frame[name] = cells.mask(rows, value)


def _factorized(cells: pd.Series) -> tuple[np.ndarray, list[Any], bool]:
    """Each cell's place among the rising values, or −1; those values; and whether they are numbers."""
    codes, values = pd.factorize(cells, sort=True)
    return codes, values.tolist(), cells.dtype.kind == "f"


def _log_chance(rows: int, blanks: int, count: Any) -> Any:
    """That `count` rows which are picked at random are all blank."""
    return gammaln(blanks + 1) - gammaln(blanks - count + 1) - gammaln(rows + 1) + gammaln(rows - count + 1)


class _Screen:
    """Rules out all at once the columns in which `_patterns` would find nothing, as it does in nearly all."""

    def __init__(self, coded: list[tuple[np.ndarray, list[Any], bool]]) -> None:
        codes = np.column_stack([one[0] for one in coded])
        self.known = codes >= 0
        self.is_few = np.array(
            [not are_numbers or len(values) <= MOST_VALUES for _, values, are_numbers in coded]
        )
        # One number for each value of the columns that have few, and 0 for a missing value.
        sizes = [len(one[1]) for one, is_few in zip(coded, self.is_few, strict=True) if is_few]
        self.levels = (codes[:, self.is_few] + np.cumsum([1, *sizes])[:-1]) * self.known[:, self.is_few]
        self.counts, self.totals = np.bincount(self.levels.ravel()), self.known.sum(0)
        # For each cell of the others, how many rows have a lower value, and how many a higher one.
        many = pd.DataFrame(codes).where(self.known).loc[:, ~self.is_few]
        self.beyond = [many.rank(method="min", ascending=up).to_numpy(np.float32) - 1 for up in (True, False)]

    def candidates(self, blank: np.ndarray, left: np.ndarray, threshold: float) -> np.ndarray:
        """Which columns may explain enough of the `blank` rows among those `left`."""
        wanted, free = blank & left, blank | ~left
        explained, known = np.zeros(len(self.is_few), dtype=int), self.known[wanted].sum(0)
        is_empty = np.bincount(self.levels[free].ravel(), minlength=len(self.counts)) == self.counts
        explained[self.is_few] = (is_empty[self.levels[wanted]] & (self.levels[wanted] > 0)).sum(0)
        at_an_end = np.maximum(*((one[wanted] < free.sum()).sum(0) for one in self.beyond))
        explained[~self.is_few] = at_an_end * (at_an_end >= LEAST_EXPLAINED_SHARE * wanted.sum())
        explained = np.where(self.known[free].sum(0) == self.totals, known, explained)
        return _log_chance(left.sum(), wanted.sum(), explained) < threshold


def _patterns(
    name: str,
    other: str,
    codes: np.ndarray,
    values: list[Any],
    are_numbers: bool,
    blank: np.ndarray,
    left: np.ndarray,
    threshold: float,
) -> Iterator[tuple[float, MissingRule]]:
    """Yield each candidate rule with its log p-value, if that is below the `threshold`."""
    rows, blanks = int(left.sum()), int((blank & left).sum())
    here = left & (codes >= 0)
    counts = np.bincount(codes[here], minlength=len(values))
    filled = np.bincount(codes[here & ~blank], minlength=len(values))
    chance = partial(_log_chance, rows, blanks)
    if not filled.any():
        if (any_value := chance(counts.sum())) < threshold:
            yield any_value, MissingRule(name, other)
    elif not are_numbers or len(values) <= MOST_VALUES:
        empty = (filled == 0) & (counts > 0)
        # A rare value whose few rows are blank may be so by chance.
        empty &= ((blanks - counts[empty].sum()) / (rows - counts[empty].sum())) ** counts < 0.05
        if (among := chance(counts[empty].sum()) + empty.sum() * math.log(len(values))) < threshold:
            yield among, MissingRule(name, other, [values[at] for at in np.flatnonzero(empty)])
    else:
        first, last = np.flatnonzero(filled)[[0, -1]]
        for count, end in ((counts[:first].sum(), "high"), (counts[last + 1 :].sum(), "low")):
            if count >= LEAST_EXPLAINED_SHARE * blanks and chance(count) < threshold:
                bound = values[first - 1 if end == "high" else last + 1]
                yield chance(count), MissingRule(name, other, **{end: bound})


def _confirmed(rule: MissingRule, frame: pd.DataFrame) -> MissingRule | None:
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

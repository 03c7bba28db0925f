"""Enforcing linear constraints by moving imputed values as little as possible."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse.csgraph import connected_components

from cde.tables.constraints.linear import LinearRule
from cde.tables.inference.column_types import Column
from cde.tables.inference.number_formats import MOST_FIXED_PLACES, rounded

ROUNDS, SOLVER_SECONDS = 3, 2


@dataclass(frozen=True)
class ColumnRange:
    """The range and the standard deviation of a column's training values."""

    lowest: float
    highest: float
    deviation: float


def enforce_linear_rules(
    rules: Sequence[LinearRule],
    filled: pd.DataFrame,
    given: pd.DataFrame,
    columns: Sequence[Column],
    extents: Mapping[str, ColumnRange],
) -> int:
    """Adjust `filled` where `given` is missing. Returns the number of rows that have no solution."""
    if not rules:
        return 0
    links = np.array([[bool(set(one.terms) & set(other.terms)) for other in rules] for one in rules])
    count, groups = connected_components(links)
    failed = np.zeros(len(filled), dtype=bool)
    for group in range(count):
        own = [rule for rule, at in zip(rules, groups, strict=True) if at == group]
        used = [one for one in columns if any(one.name in rule.terms for rule in own)]
        names = [one.name for one in used]
        system = _System(own, used, [extents[name] for name in names])
        values = filled[names].to_numpy(dtype=float, copy=True)
        free = given[names].isna().to_numpy() & ~np.isnan(values)
        values = np.where(free, system.rounded(values), values)
        rows = np.flatnonzero(system.broken(values, free))
        values[rows] = system.repaired(values[rows], free[rows])
        failed[rows] |= system.broken(values[rows], free[rows])
        filled[names] = values
    return int(failed.sum())


class _System:
    def __init__(
        self, rules: Sequence[LinearRule], columns: Sequence[Column], extents: Sequence[ColumnRange]
    ) -> None:
        self.rules, self.columns = rules, columns
        names = [one.name for one in columns]
        self.places = [[names.index(name) for name in rule.terms] for rule in rules]
        self.signs = np.array([[rule.terms.get(name, 0) for name in names] for rule in rules], dtype=float)
        self.totals, self.is_order = (
            np.array([getattr(rule, key) for rule in rules]) for key in ("total", "is_order")
        )
        self.stds = np.array([one.deviation or 1.0 for one in extents])
        # A sum may leave its column's range, but not change its sign.
        self.floors = np.array([0 if one.lowest >= 0 else -np.inf for one in extents])
        self.ceilings = np.array([0 if one.highest <= 0 else np.inf for one in extents])
        places = [0 if one.whole else one.places for one in columns]
        self.ticks = np.array([0 if one is None or one > MOST_FIXED_PLACES else 10.0**-one for one in places])

    def rounded(self, values: np.ndarray) -> np.ndarray:
        return np.column_stack(
            [rounded(one, cells) for one, cells in zip(self.columns, values.T, strict=True)]
        )

    def broken(self, values: np.ndarray, free: np.ndarray) -> np.ndarray:
        """Which rows violate a rule or a sign. A violation among observed cells alone does not count."""
        found = (free & ((values < self.floors) | (values > self.ceilings))).any(1)
        for rule, places in zip(self.rules, self.places, strict=True):
            found |= rule.broken(values[:, places]) & free[:, places].any(1)
        return found

    def repaired(self, values: np.ndarray, free: np.ndarray) -> np.ndarray:
        """Simple moves repair nearly every row; the rest go to a solver one by one."""
        moved = values.copy()
        for _ in range(ROUNDS):
            if not len(rows := np.flatnonzero(self.broken(moved, free))):
                break
            moved[rows] = self._summed(self._ordered(moved[rows], free[rows]), free[rows])
            moved = np.where(free, self.rounded(moved), values)
        for row in np.flatnonzero(self.broken(moved, free)):
            moved[row] = self._solved(values[row], free[row])
        return moved

    def _ordered(self, values: np.ndarray, free: np.ndarray) -> np.ndarray:
        values = np.where(free, values.clip(self.floors, self.ceilings), values)
        for low, high in (
            places for places, is_order in zip(self.places, self.is_order, strict=True) if is_order
        ):
            wrong, before = values[:, low] > values[:, high], values[:, [low, high]]
            # Two free cells change places, and one meets the given one.
            values[:, low] = np.where(wrong & free[:, low], before[:, 1], before[:, 0])
            values[:, high] = np.where(wrong & free[:, high], before[:, 0], before[:, 1])
        return values

    def _summed(self, values: np.ndarray, free: np.ndarray) -> np.ndarray:
        """Each sum is solved for its widest free cell, so that zeros and other usual values stay."""
        patterns, which = np.unique(free + 2 * np.isnan(values), axis=0, return_inverse=True)
        for number, pattern in enumerate(patterns):
            active = ~self.is_order & ~self.signs[:, pattern == 2].any(1) & self.signs[:, pattern == 1].any(1)
            signs, solved = self.signs[active], list[int]()
            for at in np.argsort(-self.stds, kind="stable") if active.any() else ():
                if pattern[at] == 1 and np.linalg.matrix_rank(signs[:, [*solved, at]]) > len(solved):
                    solved.append(at)
            if solved:
                rows = np.flatnonzero(which.ravel() == number)
                others = np.nan_to_num(values[rows])
                others[:, solved] = 0
                wanted = self.totals[active] - others @ signs.T
                values[np.ix_(rows, np.array(solved))] = wanted @ np.linalg.pinv(signs[:, solved]).round(12).T
        return values

    def _solved(self, row: np.ndarray, free: np.ndarray) -> np.ndarray:
        """The least sum of moves, in standard deviations, with each cell on its column's decimals."""
        active = ~self.signs[:, np.isnan(row)].any(1) & self.signs[:, free].any(1)
        unit = np.where(self.ticks > 0, self.ticks, self.stds * 1e-3)[free]
        signs, smallest = self.signs[np.ix_(active, free)] * unit / unit.min(), unit.min()
        lacking = ((self.totals[active] - self.signs[active] @ np.nan_to_num(row)) / smallest).round(6)
        room = np.r_[(self.ceilings - row)[free] / unit, (row - self.floors)[free] / unit]
        # A move is its part upwards less its part downwards.
        found = milp(
            np.tile(unit / self.stds[free] / np.min(unit / self.stds[free]), 2),
            integrality=np.tile(self.ticks[free] > 0, 2),
            bounds=Bounds(0, room.round(6).clip(min=0)),
            constraints=LinearConstraint(
                np.hstack([signs, -signs]), np.where(self.is_order[active], -np.inf, lacking), lacking
            ),
            options={"time_limit": SOLVER_SECONDS},
        )
        if found.x is None:
            return row
        moved = row.copy()
        moved[free] += np.subtract(*found.x.reshape(2, -1)) * unit
        if not self.ticks[free].all():
            # The solver is exact only to its tolerance.
            moved = self._summed(self._ordered(moved[None], free[None]), free[None])[0]
        return np.where(free, self.rounded(moved[None])[0], row)

"""Imputing a column that moves steadily in time from its neighbours in time, which the model never sees.

Between two readings a series is taken for a Brownian bridge: a straight line, about which the variance is
proportional to a·b / (a + b) at the distances a and b from them.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations, islice
from typing import Any

import numpy as np
import pandas as pd

from cde.columns.kinds import NUMBER
from cde.tables.inference.column_types import AN_ID, NOT_IN_MODEL, PERSONAL
from cde.tables.inference.schema import Schema
from cde.tables.inference.times import time_columns
from cde.tables.table import Table

# A column is a series if its readings, each left out in turn, are at most this share as far from the line
# between their neighbours as from the median.
STEADY, FEWEST_READINGS, MOST_TIMES, MOST_KEYS = 0.6, 10, 3, 8
# The probability of the two intervals that are compared.
LEVEL = 0.8
ROWS_A_LEVEL = 10


@dataclass(frozen=True)
class Timeline:
    """The rows that have a time, ordered by series (a meter, say) and then by time."""

    rows: np.ndarray
    series: np.ndarray
    times: np.ndarray

    def neighbours(self, known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each place, the nearest other `known` one of its series before it, and after it; or −1."""
        places, last = np.arange(len(known)), len(known)
        before = np.maximum.accumulate(np.r_[-1, np.where(known, places, -1)[:-1]])
        after = np.minimum.accumulate(np.r_[np.where(known, places, last)[1:], last][::-1])[::-1]
        series = np.r_[self.series, -1]
        return np.where(series[before] == self.series, before, -1), np.where(
            series[after] == self.series, after, -1
        )

    def line(self, values: np.ndarray, known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What the `known` neighbours give for each place, and the bridge's standard deviation there."""
        before, after = self.neighbours(known)
        back = np.where(before < 0, np.inf, self.times - self.times[before])
        ahead = np.where(after < 0, np.inf, self.times[after] - self.times)
        with np.errstate(all="ignore"):
            variance = 1 / (1 / back + 1 / ahead)
            sides = np.nan_to_num([values[before] / back, values[after] / ahead])
            return variance * sides.sum(0), np.sqrt(variance)


class Bridge:
    """One column along a timeline. Its arrays have an entry for each row of the table, NaN if it has none."""

    def __init__(self, timeline: Timeline, cells: np.ndarray) -> None:
        self.timeline, self.size, values = timeline, len(cells), cells[timeline.rows]
        self.known = known = ~np.isnan(values)
        # A column of a few repeated values, such as a tariff, keeps to those.
        levels = np.unique(values[known])
        self.levels = levels if 0 < len(levels) <= known.sum() / ROWS_A_LEVEL else None
        before, after = timeline.neighbours(known)
        # A counter never falls, so it goes on rising past its last reading, and stays between any two.
        steps = known & (before >= 0)
        rises, durations = ((one - one[before])[steps] for one in (values, timeline.times))
        is_counter = steps.any() and ((rises >= 0).all() or (rises <= 0).all())
        sums = [
            np.bincount(timeline.series[steps], one, timeline.series.max() + 1) for one in (rises, durations)
        ]
        trend = is_counter * (sums[0] / np.where(sums[1], sums[1], 1))[timeline.series] * timeline.times
        line, spread = timeline.line(values - trend, known)
        ends = np.sort([values[before], values[after]], axis=0)
        is_between = (before >= 0) & (after >= 0)
        self.lowest = self._by_row(np.where(is_counter & is_between, ends[0], -np.inf))
        self.lowest = self.lowest.clip(min=-np.inf if (values < 0).any() else 0)
        self.highest = self._by_row(np.where(is_counter & is_between, ends[1], np.inf))
        self.line, self.spread = self._by_row(line + trend), self._by_row(spread)
        tried = known & is_between
        errors = np.abs(values - line - trend)[tried]
        self.errors = errors / spread[tried]
        is_enough = tried.sum() >= max(FEWEST_READINGS, known.sum() / 4)
        usual = np.abs(values[tried] - np.median(values[tried])).mean() if is_enough else 0
        self.relative_error = errors.mean() / usual if usual else np.inf

    def margin(self, level: float) -> np.ndarray:
        """How far from the line a value lies at most, with this probability."""
        return self.spread * np.quantile(self.errors, level)

    def at(self, offsets: Any) -> np.ndarray:
        """The values that lie these `offsets` from the line."""
        values = (self.line + offsets).clip(self.lowest, self.highest)
        if self.levels is None:
            return values
        return self.levels[np.searchsorted((self.levels[1:] + self.levels[:-1]) / 2, values)]

    def draw(self, generator: np.random.RandomState) -> np.ndarray:
        """Offsets of one path through the readings."""
        gaps = np.diff(self.timeline.times, prepend=self.timeline.times[0]).clip(min=0)
        walk = np.cumsum(generator.normal(size=len(gaps)) * np.sqrt(gaps * np.mean(self.errors**2)))
        return self._by_row(walk - self.timeline.line(walk, self.known)[0])

    def _by_row(self, values: np.ndarray) -> np.ndarray:
        result = np.full(self.size, np.nan)
        result[self.timeline.rows] = values
        return result


def find_series(table: Table, schema: Schema, frame: pd.DataFrame) -> dict[str, tuple[str, Timeline]]:
    """For each series that has missing values, what orders it, and the timeline that suits it best."""
    columns = [one.name for one in schema.modelled if one.kind == NUMBER and frame[one.name].hasnans]
    found, least = {}, dict.fromkeys(columns, STEADY)
    for along, within, timeline in _timelines(table, schema, frame) if columns else ():
        for name in (name for name in columns if name not in (along, *within)):
            # A finer split must gain clearly.
            if (error := Bridge(timeline, frame[name].to_numpy()).relative_error) < least[name]:
                least[name] = 0.9 * error
                found[name] = along + f", for each {' and '.join(within)}" * bool(within), timeline
    return found


def _timelines(
    table: Table, schema: Schema, frame: pd.DataFrame
) -> Iterator[tuple[str, tuple[str, ...], Timeline]]:
    times, keys = time_columns(table, schema), {}
    for column in schema.columns if times else ():
        is_code = column.whole and not frame[column.name].hasnans
        is_key = column.categories or is_code or column.reason.startswith((AN_ID, PERSONAL, NOT_IN_MODEL))
        if is_key and column.name not in times:
            keys[column.name] = table.texts(column.index).codes
    for along, time in sorted(times.items(), key=lambda one: -len(pd.unique(one[1])))[:MOST_TIMES]:
        # The columns that best tell apart the rows of one time.
        stamps = pd.factorize(time)[0].astype(np.int64)
        few = [name for name, codes in keys.items() if 0 < codes.max() < len(frame) / 3]
        few.sort(key=lambda name: (-len(pd.unique(stamps * len(frame) + keys[name])), keys[name].max()))
        singles = [(name,) for name in few[:MOST_KEYS]]
        pairs = combinations(sorted(few, key=lambda name: keys[name].max()), 2)
        has_ties = stamps.max() + 1 < len(frame) / 2
        for within in [(), *singles, *islice(pairs, MOST_KEYS * has_ties)]:
            series = sum(
                (keys[name].astype(np.int64) * len(frame) ** at for at, name in enumerate(within)), 0 * stamps
            )
            if timeline := _timeline(time, pd.factorize(series)[0]):
                yield along, within, timeline


def _timeline(time: np.ndarray, series: np.ndarray) -> Timeline | None:
    """Rows of one time, such as a day's hours, are spread evenly in the file's order if that is by time."""
    rows = np.flatnonzero(np.isfinite(time))
    steps = pd.Series(time[rows]).groupby(series[rows]).diff().dropna()
    is_ordered = len(steps) and max((steps >= 0).mean(), (steps <= 0).mean()) > 0.97
    rows = rows[::-1] if (steps < 0).sum() > (steps > 0).sum() else rows
    rows = rows[np.lexsort([time[rows], series[rows]])]
    times, ties = time[rows] - time[rows].min(), pd.Series(rows).groupby([series[rows], time[rows]])
    sizes, distinct = ties.transform("size").to_numpy(), np.unique(times)
    if len(distinct) < 3 or (np.mean(sizes > 1) > 0.1 and not is_ordered):
        return None
    step = np.diff(distinct).min()
    return Timeline(rows, series[rows], times / step + ties.cumcount().to_numpy() / sizes)


class AlongTime:
    """A model that leaves to the neighbours in time each cell of a series which they give more closely."""

    def __init__(self, model: Any, frame: pd.DataFrame, timelines: dict[str, Timeline]) -> None:
        self.model, self.frame, self.timelines = model, frame, timelines

    def impute(self, rows: pd.DataFrame, as_frame: bool) -> pd.DataFrame:
        """As the model's, for `rows` of the table."""
        return self.model.impute(self._bridged(rows, lambda _: 0), as_frame=as_frame)

    def impute_draws(self, rows: pd.DataFrame, n: int, generator: Any, as_frame: bool) -> list[pd.DataFrame]:
        """As the model's, with a path of its own for each table."""
        tables = (self._bridged(rows, lambda bridge: bridge.draw(generator)) for _ in range(n))
        return [self.model.impute_draws(one, 1, generator, as_frame=as_frame)[0] for one in tables]

    def impute_interval(self, rows: pd.DataFrame, level: float, as_frame: bool) -> list[pd.DataFrame]:
        """As the model's."""
        ends = self.model.impute_interval(self._bridged(rows, lambda _: 0), level, as_frame=as_frame)
        low = self._bridged(rows, lambda bridge: -bridge.margin(level))
        high = self._bridged(rows, lambda bridge: bridge.margin(level))
        return [
            end.assign(**{name: own[name].fillna(end[name]) for name in self.timelines})
            for end, own in zip(ends, (low, high), strict=True)
        ]

    def _bridged(self, rows: pd.DataFrame, offsets: Callable[[Bridge], Any]) -> pd.DataFrame:
        """`rows` with those cells filled for which the bridge's interval is narrower than the model's."""
        has_intervals, result = self.model.masked_imputer_ is not None, rows.copy()
        ends = self.model.impute_interval(rows, LEVEL, as_frame=True) if has_intervals else None
        for name, timeline in self.timelines.items():
            cells = self.frame[name].to_numpy(copy=True)
            cells[rows.index] = rows[name]
            bridge = Bridge(timeline, cells)
            if not len(bridge.errors):
                continue
            width = ends[1][name] - ends[0][name] if ends else np.ptp(np.nanquantile(cells, [0.1, 0.9]))
            is_closer = rows[name].isna() & (2 * bridge.margin(LEVEL)[rows.index] <= width)
            result[name] = rows[name].mask(is_closer, bridge.at(offsets(bridge))[rows.index])
        return result

"""Finding the functional dependencies that hold in every row, and in too many rows to be chance."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from cde.columns.kinds import MOST_CATEGORIES, NUMBER
from cde.tables.constraints.dependencies import Dependency
from cde.tables.constraints.independent_rows import SearchSample
from cde.tables.constraints.linear import CHANCE, FEWEST_ROWS, FIRST_ROWS, MOST_COLUMNS, MOST_FOR_TRIPLES
from cde.tables.inference.column_types import Column

# A whole number is a key only if its values repeat this often on average.
ROWS_A_KEY = 4
# A product that unrelated columns would keep more often than this is only their rounding.
MOST_CHANCE_SHARE = 0.5


def find_dependencies(
    frame: pd.DataFrame, columns: Sequence[Column], sample: SearchSample
) -> list[Dependency]:
    """Search a sample of the rows for dependencies, and keep those that hold in all rows."""
    searched, independent = sample
    varying = [one for one in columns if searched[one.name].nunique() > 1]
    if not 1 < len(varying) <= MOST_COLUMNS:
        return []
    threshold, found = math.log(CHANCE / len(varying) ** 3), list[Dependency]()
    distinct = ~searched.duplicated().to_numpy()
    tried = (
        *_products(frame, searched[distinct], varying),
        *_lookups(frame, searched, distinct, varying, independent, threshold),
    )
    for rule, log_p in tried:
        # A column is worked out in one way, and never in a circle.
        taken = any(one.column == rule.column and not one.keys for one in found)
        if log_p < threshold and not taken and not _leads_to(found, rule.column, rule.sources):
            found.append(rule)
    return found


def _leads_to(rules: Sequence[Dependency], start: str, ends: Sequence[str]) -> bool:
    reached = {start}
    while more := {rule.column for rule in rules if reached & set(rule.sources)} - reached:
        reached |= more
    return bool(reached & set(ends))


def _lookups(
    frame: pd.DataFrame,
    searched: pd.DataFrame,
    distinct: np.ndarray,
    columns: Sequence[Column],
    independent: Mapping[str, np.ndarray],
    threshold: float,
) -> Iterator[tuple[Dependency, float]]:
    """Yield each lookup with the log probability that its keys' rows agree by chance."""
    codes = {one.name: pd.factorize(searched[one.name])[0] for one in columns}
    most = min(MOST_CATEGORIES, len(searched) / ROWS_A_KEY)
    keys = [one for one in columns if one.kind != NUMBER or (one.whole and codes[one.name].max() < most)]
    for key in sorted(keys, key=lambda one: (-codes[one.name].max(), one.kind == NUMBER)):
        for column in (one.name for one in columns if one is not key):
            known = distinct & (codes[key.name] >= 0) & (codes[column] >= 0)
            if known.sum() < FEWEST_ROWS:
                continue
            chances = _agreement(codes[key.name][known], codes[column][known])
            # Keys that occur once agree with anything, so one key alone must not be all the evidence.
            is_whole = chances.sum() - chances.min() * (len(chances) > 2) < threshold
            if not is_whole:
                # Some keys fix it. Each must show that by itself, and a number's values are too many to try.
                own = known & independent[column]
                if (key.kind == NUMBER and codes[key.name].max() > 1) or not own.any():
                    continue
                chances = _agreement(codes[key.name][own], codes[column][own], codes[key.name].max() + 1)
                chances[~(chances < threshold - math.log(len(chances)))] = np.nan
            if np.nansum(chances) < threshold:
                fixed = None if is_whole else pd.factorize(searched[key.name])[1][~np.isnan(chances)]
                if rule := _table(frame, key.name, column, fixed):
                    yield rule, float(np.nansum(chances))


def _agreement(keys: np.ndarray, values: np.ndarray, count: int = 0) -> np.ndarray:
    """For each key, the log of the chance that its rows all have their one value; NaN if they differ."""
    rows, first = np.bincount(keys, minlength=count), np.zeros(max(count, keys.max() + 1), dtype=int)
    first[keys] = values
    differs = np.bincount(keys, values != first[keys], minlength=count) > 0
    shares = np.bincount(values)[first].clip(min=1) / len(values)
    return np.where(differs, np.nan, (rows - 1).clip(min=0) * np.log(shares))


def _table(frame: pd.DataFrame, key: str, column: str, fixed: pd.Index | None) -> Dependency | None:
    """Build the lookup from all rows. `fixed` has the keys that should fix the column, or None for all."""
    groups = frame[[key, column]].dropna().groupby(key, observed=True)[column]
    counts, values = groups.nunique(), groups.first()
    if len(counts) > MOST_CATEGORIES or (fixed is None and counts.max() > 1):
        return None
    values = values[(counts == 1) & (True if fixed is None else counts.index.isin(fixed))]
    keys, table = groups.size().sort_values(ascending=False, kind="stable").index.tolist(), values.to_dict()
    return Dependency(column, [key], keys, [table.get(one) for one in keys]) if table else None


def _products(
    frame: pd.DataFrame, searched: pd.DataFrame, columns: Sequence[Column]
) -> Iterator[tuple[Dependency, float]]:
    """Yield each product with the log probability that it would hold were its columns shuffled."""
    numbers = [one for one in columns if one.kind == NUMBER]
    values, generator = searched[[one.name for one in numbers]].to_numpy(float), np.random.default_rng(0)
    first = values[np.argsort(np.sum(np.isnan(values) | (values == 0), axis=1), kind="stable")[:FIRST_ROWS]]
    halves = np.array(
        [0 if one.places is None else 0.5 * 10.0 ** -(one.places * (not one.whole)) for one in numbers]
    )
    places, whole = range(len(numbers)), frame[[one.name for one in numbers]].to_numpy(float)
    for sources in [
        *combinations(places, 1),
        *combinations(places if len(numbers) <= MOST_FOR_TRIPLES else (), 2),
    ]:
        # The sources are exact; or their decimals were rounded; or, for a multiple, whole numbers were too.
        fractions = halves[[*sources]] * [not numbers[at].whole for at in sources]
        slacks = [0 * fractions, fractions, *[halves[[*sources]]] * (len(sources) == 1)]
        low, high = _factors(first, halves, first[:, sources], slacks[-1])
        for at in set(np.flatnonzero((low <= high) & np.isfinite(high - low) & (low * high > 0))) - set(
            sources
        ):
            rule = Dependency(numbers[at].name, [numbers[one].name for one in sources])
            rows = values[:, [at, *sources]]
            rows = rows[~np.isnan(rows).any(1)]
            if len(rows) > FEWEST_ROWS and (
                fitted := _fitted(rule, whole[:, [at, *sources]], halves[at], slacks)
            ):
                by_chance = (np.sum(~fitted.is_off(generator.permuted(rows, axis=0))) + 1) / (len(rows) + 1)
                yield fitted, (len(rows) - 1) * math.log(by_chance) if by_chance < MOST_CHANCE_SHARE else 0.0


def _fitted(
    rule: Dependency, rows: np.ndarray, half: float, slacks: Sequence[np.ndarray]
) -> Dependency | None:
    """With the least of the `slacks` under which one factor serves all rows, and the roundest factor."""
    cells, sources = rows[:, :1], rows[:, 1:]
    for slack in slacks:
        (low,), (high,) = _factors(cells, np.array([half]), sources, slack)
        for factor in (float(f"{(low + high) / 2:.{digits}g}") for digits in range(1, 13) if low <= high):
            fitted = replace(rule, factor=factor, slacks=[float(half), *slack.tolist()])
            if low <= factor <= high and not fitted.is_off(rows).any():
                return fitted
    return None


def _factors(
    cells: np.ndarray, halves: np.ndarray, sources: np.ndarray, slack: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each column of `cells`, the least and the greatest factor that every row's rounding allows."""
    product = sources.prod(1, keepdims=True)
    spread = (np.abs(sources) + slack).prod(1, keepdims=True) - np.abs(product) * (1 - 1e-6)
    with np.errstate(all="ignore"):
        usable = np.where(np.abs(product) > spread, product, np.nan)
        ends = np.array([(cells + a * halves) / (usable + b * spread) for a in (-1, 1) for b in (-1, 1)])
    return np.fmax.reduce(ends.min(0), initial=-np.inf), np.fmin.reduce(ends.max(0), initial=np.inf)

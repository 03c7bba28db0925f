"""Functional dependencies, where a column is a lookup or a product of others, and how they are enforced."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from cde.tables.inference.column_types import Column
from cde.tables.inference.number_formats import rounded

MOST_SHOWN = 4


@dataclass(frozen=True)
class Dependency:
    """`column` is `factor` times the product of its `sources`; or, with `keys`, is looked up by one."""

    column: str
    sources: list[str]
    # The source's values, commonest first, and what each gives: None leaves the column free.
    keys: list[Any] = field(default_factory=list)
    values: list[Any] = field(default_factory=list)
    factor: float = 1.0
    # How far rounding may have moved a cell of the column, and of each source.
    slacks: list[float] = field(default_factory=list)

    def gives(self, frame: pd.DataFrame) -> pd.Series:
        """For each row, the value that follows; NaN where none does."""
        if self.keys:
            return frame[self.sources[0]].astype(object).map(dict(zip(self.keys, self.values, strict=True)))
        return pd.Series(self.factor * frame[self.sources].to_numpy(float).prod(1), frame.index)

    def broken(self, frame: pd.DataFrame) -> np.ndarray:
        """Which rows violate the dependency. A row with a missing value never does."""
        if not self.keys:
            return self.is_off(frame[[self.column, *self.sources]].to_numpy(float))
        cells, wanted = frame[self.column], self.gives(frame)
        return (cells.notna() & wanted.notna() & (cells.astype(object) != wanted)).to_numpy()

    def is_off(self, rows: np.ndarray) -> np.ndarray:
        """`broken`, for a product's `rows`: the column's cell, and then its sources'."""
        wanted, sizes = self.factor * rows[:, 1:].prod(1), np.abs(rows[:, 1:])
        spread = abs(self.factor) * ((sizes + self.slacks[1:]).prod(1) - sizes.prod(1))
        return np.abs(rows[:, 0] - wanted) > self.slacks[0] + spread + 1e-6 * np.abs(wanted)

    def without(self, values: Mapping[str, Collection[Any]]) -> "Dependency | None":
        """The lookup without these `values` of each column; None if it would then fix nothing."""
        keys, results = (values.get(name, ()) for name in (self.sources[0], self.column))
        pairs = zip(self.keys, self.values, strict=True)
        kept = {key: None if value in results else value for key, value in pairs if key not in keys}
        return (
            replace(self, keys=list(kept), values=list(kept.values())) if {*kept.values()} - {None} else None
        )

    def __str__(self) -> str:
        if not self.keys:
            factors = [f"{self.factor:.10g}"] * (self.factor != 1) + self.sources
            return f"{self.column} = {' × '.join(factors)}"
        if None not in self.values:
            return f"{self.column} follows from {self.sources[0]}"
        pairs = [pair for pair in zip(self.keys, self.values, strict=True) if pair[1] is not None]
        parts = [
            f"{_shown(value)} where {self.sources[0]} is {_shown(key)}" for key, value in pairs[:MOST_SHOWN]
        ]
        more = f", and fixed for {len(pairs) - MOST_SHOWN} more" * (len(pairs) > MOST_SHOWN)
        return f"{self.column} is {', '.join(parts)}{more}"


def enforce_dependencies(
    rules: Sequence[Dependency], filled: pd.DataFrame, given: pd.DataFrame, columns: Sequence[Column]
) -> None:
    """Adjust `filled` where `given` is missing: first the sources, and then the dependent columns."""
    named = {one.name: one for one in columns}
    for source in dict.fromkeys(rule.sources[0] for rule in rules if rule.keys):
        _choose_keys([rule for rule in rules if rule.keys and rule.sources == [source]], filled, given)
    for rule in (rule for rule in rules if not rule.keys):
        # The finest source first, which can meet the product most exactly.
        for source in sorted(rule.sources, key=lambda name: named[name].whole):
            rows = rule.broken(filled) & given[rule.column].notna() & given[source].isna()
            solved = filled[rule.column] / rule.gives(filled.assign(**{source: 1.0}))
            _put(filled, named[source], rows & np.isfinite(solved), solved)
    for rule in rules:
        wanted = rule.gives(filled)
        rows = given[rule.column].isna() & filled[rule.column].notna() & wanted.notna()
        _put(filled, named[rule.column], rows, wanted)


def _choose_keys(rules: Sequence[Dependency], filled: pd.DataFrame, given: pd.DataFrame) -> None:
    """Where a free key contradicts given cells, take the commonest key that agrees with them all."""
    source, names = rules[0].sources[0], [rule.column for rule in rules]
    clashes = np.any([rule.broken(filled) & given[rule.column].notna() for rule in rules], axis=0)
    rows = np.flatnonzero(clashes & given[source].isna())
    tables = [dict(zip(rule.keys, rule.values, strict=True)) for rule in rules]
    chosen, cells = dict[tuple[Any, ...], Any](), filled[source].to_numpy(copy=True)
    known = given[names].iloc[rows].astype(object)
    for row, values in zip(rows, known.where(known.notna(), None).itertuples(index=False), strict=True):
        if values not in chosen:
            chosen[values] = next((key for key in rules[0].keys if _agrees(key, values, tables)), None)
        cells[row] = cells[row] if chosen[values] is None else chosen[values]
    if len(rows):
        filled[source] = cells


def _agrees(key: Any, values: Sequence[Any], tables: Sequence[Mapping[Any, Any]]) -> bool:
    return all(
        value is None or table.get(key) in (None, value) for value, table in zip(values, tables, strict=True)
    )


def _put(frame: pd.DataFrame, column: Column, rows: pd.Series, values: pd.Series) -> None:
    if rows.any() and column.categories:
        frame[column.name] = frame[column.name].astype(object).mask(rows, values)
    elif rows.any():
        frame[column.name] = (
            frame[column.name].astype(float).mask(rows, rounded(column, values.to_numpy(float)))
        )


def _shown(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)

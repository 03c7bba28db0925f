"""Finding linear constraints: sums and inequalities between numeric columns that hold in every row."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from cde.columns.kinds import NUMBER
from cde.tables.inference.column_types import Column

# The chance that a table of unrelated columns shows any rule.
CHANCE = 1e-6
SCREENED_ROWS, FIRST_ROWS, FEWEST_ROWS = 2000, 40, 12
# Past the first, no rule is looked for; past the second, sums of far-apart columns need whole rows.
MOST_COLUMNS, MOST_FOR_TRIPLES = 300, 80
# An order that unrelated columns would keep more often than this says only that their sizes differ.
MOST_CHANCE_SHARE = 0.99
WINDOWS = (4, 8, 16)
# Numbers with this many decimals have been rounded by a machine, perhaps to 32 bits.
MACHINE_PLACES = 5


@dataclass(frozen=True)
class LinearRule:
    """Σ sign × column equals `total`; or for an order, is at most 0."""

    terms: dict[str, int]
    total: float = 0.0
    is_order: bool = False
    # As a share of the terms' sizes.
    slack: float = 1e-12

    def broken(self, values: np.ndarray) -> np.ndarray:
        """Which rows of the rule's own columns violate it. A row with a missing value breaks no rule."""
        excess = values @ list(self.terms.values()) - self.total
        return excess > 0 if self.is_order else np.abs(excess) > self.slack * np.abs(values).sum(1)

    def __str__(self) -> str:
        plus, minus = ([name for name, sign in self.terms.items() if sign == side] for side in (1, -1))
        if self.is_order:
            return f"{plus[0]} <= {minus[0]}"
        return (
            " + ".join(plus)
            + " = "
            + " + ".join(minus + [f"{self.total:.12g}"] * bool(self.total or not minus))
        )


def find_linear_rules(frame: pd.DataFrame, columns: Sequence[Column]) -> list[LinearRule]:
    """The sums and orders among the number `columns` of `frame` that are too well supported to be chance."""
    numbers = [one for one in columns if one.kind == NUMBER and frame[one.name].max() > frame[one.name].min()]
    if not 1 < len(numbers) <= MOST_COLUMNS:
        return []
    names, generator = [one.name for one in numbers], np.random.default_rng(0)
    # A row that is repeated is no more evidence.
    searched = (
        frame.iloc[generator.permutation(len(frame))[:SCREENED_ROWS]].drop_duplicates()[names].to_numpy()
    )
    is_fine = np.array([one.places is None or one.places >= MACHINE_PLACES for one in numbers])

    def holds(rule: LinearRule, places: Sequence[int]) -> bool:
        return (
            _is_supported(rule, searched[:, places], len(names), generator)
            and not rule.broken(frame[list(rule.terms)].to_numpy()).any()
        )

    rules, basis = list[LinearRule](), np.empty((0, len(names)))
    for signs in sorted(dict.fromkeys(_candidate_sums(searched)), key=np.count_nonzero):
        places = np.flatnonzero(signs).tolist()
        if np.linalg.matrix_rank(larger := np.vstack([basis, signs])) == len(basis):
            continue
        terms, slack = {names[at]: signs[at] for at in places}, 1e-6 if is_fine[places].any() else 1e-12
        middle = np.nanmedian(searched[:, places] @ list(terms.values()))
        for total in dict.fromkeys([0.0, float(f"{middle:.6g}"), round(float(middle), MACHINE_PLACES)]):
            if holds(rule := LinearRule(terms, total, slack=slack), places):
                rules, basis = [*rules, rule], larger
                break
    summed = [set(rule.terms) for rule in rules if len(rule.terms) == 2]
    ordered = np.zeros((len(names), len(names)), dtype=bool)
    for low, name in enumerate(names):
        for high in np.flatnonzero(~(searched[:, [low]] > searched).any(0)).tolist():
            if high != low and {name, names[high]} not in summed and not ordered[high, low]:
                ordered[low, high] = holds(LinearRule({name: 1, names[high]: -1}, is_order=True), [low, high])
    return rules + [
        LinearRule({names[low]: 1, names[high]: -1}, is_order=True) for low, high in np.argwhere(ordered)
    ]


def _is_supported(rule: LinearRule, values: np.ndarray, columns: int, generator: np.random.Generator) -> bool:
    """Whether it holds in more rows than it would by chance, with each column shuffled by itself."""
    values = values[~np.isnan(values).any(1)]
    if len(values) < FEWEST_ROWS + len(rule.terms) or rule.broken(values).any():
        return False
    shuffled = generator.permuted(np.tile(values, (1 + SCREENED_ROWS // len(values), 1)), axis=0)
    by_chance = (np.sum(~rule.broken(shuffled)) + 1) / (len(shuffled) + 1)
    could_be_tried = math.log(math.comb(columns, len(rule.terms))) + len(rule.terms) * math.log(2)
    return by_chance <= MOST_CHANCE_SHARE and len(values) * math.log(by_chance) + could_be_tried < math.log(
        CHANCE
    )


def _candidate_sums(searched: np.ndarray) -> Iterator[tuple[int, ...]]:
    """Signs under which some columns seem to add up to a constant."""
    missing, columns = np.isnan(searched), searched.shape[1]
    fullest = np.argsort(missing.sum(0), kind="stable")
    # As many columns as leave enough whole rows; and neighbours, since related columns mostly are.
    enough = (~np.logical_or.accumulate(missing[:, fullest], axis=1)).sum(0) >= np.arange(
        columns
    ) + FEWEST_ROWS
    groups = [np.sort(fullest[enough]).tolist()]
    for size in WINDOWS:
        groups += [list(range(at, min(at + size, columns))) for at in range(0, columns - 1, size // 4)]
    for group in groups:
        for signs in _collinear_signs(searched[~missing[:, group].any(1)][:, group]):
            yield _spread(signs, group, columns)
    first = searched[np.argsort(missing.sum(1), kind="stable")[:FIRST_ROWS]]
    for one, other in combinations(range(columns if columns <= MOST_FOR_TRIPLES else 0), 2):
        gaps = np.abs(first - (first[:, [one]] + first[:, [other]]))
        fits = ~(gaps > 1e-5 * np.abs(first)).any(0) & ~np.isnan(gaps).all(0)
        for total in set(np.flatnonzero(fits).tolist()) - {one, other}:
            yield _spread(np.array([-1, -1, 1]), [one, other, total], columns)


def _collinear_signs(rows: np.ndarray) -> Iterator[np.ndarray]:
    """For each column that those before it give exactly, with weights of ±1: the signs."""
    if len(rows) < rows.shape[1] + FEWEST_ROWS // 2:
        return
    rows = rows[: 4 * rows.shape[1] + 200]
    centred, kept = rows - rows.mean(0), list[int]()
    sizes = np.linalg.norm(centred, axis=0)
    directions = np.empty((len(rows), 0))
    for at in np.flatnonzero(np.ptp(rows, axis=0) > 0).tolist():
        rest = centred[:, at] / sizes[at]
        for _ in range(2):
            rest = rest - directions @ (directions.T @ rest)
        if np.linalg.norm(rest) > 1e-6:
            kept, directions = [*kept, at], np.column_stack([directions, rest / np.linalg.norm(rest)])
            continue
        weights = np.linalg.lstsq(centred[:, kept] / sizes[kept], centred[:, at])[0] / sizes[kept]
        if np.abs(weights).max() < 1.01 and np.abs(weights - weights.round()).max() < 0.01:
            signs = np.zeros(rows.shape[1], dtype=int)
            signs[kept], signs[at] = -weights.round(), 1
            yield signs


def _spread(signs: np.ndarray, places: Sequence[int], columns: int) -> tuple[int, ...]:
    """Over all the columns, with the shorter side positive, as in total = a + b."""
    full = np.zeros(columns, dtype=int)
    full[list(places)] = signs
    return tuple((full if (full >= 0).all() or full.sum() <= 0 else -full).tolist())

"""The probability of a row's categorical and binary values, from how often pairs occur together.

A network rebuilds a 0/1 column almost exactly, so a density would find a rare value more surprising than
any wrong number. Counts give it its rarity, and no more.
"""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from cde.columns.coarsening import coarsened

# A number column takes part as this many groups of equal size, each of at least so many rows.
BINS, ROWS_A_BIN = 10, 30
MOST_ROWS, MOST_CELLS, CELLS_AT_ONCE, PARTNERS = 20_000, 40_000_000, 4_000_000, 4
# The weights, in rows, that a column's overall shares may get beside the counts of one group.
SMOOTHINGS = np.geomspace(0.1, 10_000, 11)
# A bin's edges are arbitrary, so a value that it lacks may lie just beyond them.
LEAST_FOR_BINS = 1.0
# A value contradicts a partner that makes it this many nats rarer, and more so than in this share of the
# table's own rows. The excess counts so many times.
ORDINARY, ORDINARY_SHARE, EMPHASIS = 2.0, 0.99, 8.0


@dataclass(frozen=True)
class PairwiseCounts:
    """For each discrete column, a table of its values against those of each of a few partner columns.

    log p(row) ≈ Σ_j log p(x_j | x_parent(j)), over a tree whose roots are number columns or nothing.
    """

    discrete: np.ndarray
    # Column j's values, or the edges of its bins, are levels[starts[j] : starts[j + 1]].
    levels: np.ndarray
    starts: np.ndarray
    # The log of each level's share; then, for each column, that of a value which it never had.
    rarities: np.ndarray
    # A row for each pair: the column, its partner, whether that is its parent, and where its table starts.
    pairs: np.ndarray
    # log p(x_j | partner) − log p(x_j), for each group of the partner and each value.
    lifts: np.ndarray
    # The nats at which a contradiction starts and stops counting, and its weight. These are version 3's.
    penalty: np.ndarray = field(default_factory=lambda: np.array([2.0, np.inf, 6.0]))

    @classmethod
    def fit(cls, X: np.ndarray, discrete: np.ndarray) -> Self:
        """Count in X, whose rows must be in random order. NaN is missing."""
        parts = [_levels(column, one) for column, one in zip(X.T, discrete, strict=True)]
        starts, nothing = np.cumsum([0, *map(len, parts)]), np.empty(0)
        most = min(MOST_ROWS, MOST_CELLS // max(1, starts[-1]))
        codes = cls(discrete, np.concatenate(parts), starts, nothing, nothing, nothing)._codes(X[:most])
        owners, known = np.repeat(np.arange(len(parts)), np.diff(starts)), codes >= 0
        one_hot = np.zeros((len(codes), starts[-1]), dtype=np.float32)
        one_hot[np.nonzero(known)[0], (codes + starts[:-1])[known]] = 1
        totals = known.sum(0) + 0.5 * np.diff(starts) + 0.5
        shares = (one_hot.sum(0) + 0.5) / totals[owners]
        # Finer columns come first, so that a town is the parent of its country.
        turns = np.where(discrete, 1 + np.argsort(np.argsort(-np.diff(starts), kind="stable")), 0)
        together, pairs, lifts, end, first = one_hot[:, discrete[owners]].T @ one_hot, [], [], 0, 0
        for at in np.flatnonzero(discrete).tolist():
            own = slice(starts[at], starts[at + 1])
            counts = together[first : (first := first + own.stop - own.start)].T.astype(float)
            for other, smoothing, is_parent in _partners(counts, shares[own], owners, turns, at):
                smoothing = smoothing if discrete[other] else max(smoothing, LEAST_FOR_BINS)
                table = counts[starts[other] : starts[other + 1]]
                lift = (table / shares[own] + smoothing) / (table.sum(1, keepdims=True) + smoothing)
                pairs.append([at, other, is_parent, end])
                lifts.append(np.log(lift).ravel())
                end += lift.size
        rarities = np.log(np.concatenate([shares, 0.5 / totals]))
        pairs_array = np.array(pairs, dtype=np.int64).reshape(-1, 4)
        counted = cls(
            discrete, np.concatenate(parts), starts, rarities, pairs_array, np.concatenate([nothing, *lifts])
        )
        return counted._allowing_for_chance(X[:most])

    def score(self, X: np.ndarray) -> np.ndarray:
        """Each row's log-probability, with a penalty for its worst contradiction. NaN counts for nothing."""
        parts = np.array_split(X, 1 + X.size // CELLS_AT_ONCE)
        total, worst = np.hstack([self._terms(part) for part in parts])
        start, stop, weight = self.penalty
        return total - weight * np.maximum(np.minimum(worst, stop) - start, 0)

    def _allowing_for_chance(self, X: np.ndarray) -> Self:
        """The more pairs are looked at, the more real rows have a rare one.

        So the penalty starts where the table's own rows end. It stops at log(rows / pairs), since the counts
        cannot show a pair to be rarer than one in `rows`, and each row has `pairs` chances of one.
        """
        start = max(ORDINARY, float(np.quantile(self._terms(X)[1], ORDINARY_SHARE)))
        return replace(self, penalty=np.array([start, np.log(len(X) / max(len(self.pairs), 1)), EMPHASIS]))

    def _terms(self, X: np.ndarray) -> np.ndarray:
        """Each row's log-probability, and the most nats by which a partner makes one of its values rarer."""
        codes, columns = self._codes(X), np.arange(X.shape[1])
        places = np.where(codes >= 0, codes + self.starts[:-1], len(self.levels) + columns)
        total = np.where(self.discrete & ~np.isnan(X), self.rarities[places], 0).sum(1)
        worst = np.zeros(len(X))
        for at, other, is_parent, start in self.pairs.tolist():
            cells = start + codes[:, other] * (self.starts[at + 1] - self.starts[at]) + codes[:, at]
            both = (codes[:, at] >= 0) & (codes[:, other] >= 0)
            lift = np.where(both, self.lifts[cells * both], 0)
            total, worst = total + is_parent * lift, np.minimum(worst, lift)
        return np.stack([total, -worst])

    def _codes(self, X: np.ndarray) -> np.ndarray:
        """Each cell's level or bin; −1 for a missing value, and for a value that its column never had."""
        codes = np.full(X.shape, -1, order="F")
        for at, column in enumerate(X.T):
            if len(levels := self.levels[self.starts[at] : self.starts[at + 1]]):
                found = np.searchsorted(levels, column).clip(max=len(levels) - 1)
                codes[:, at] = np.where(
                    levels[found] == column if self.discrete[at] else ~np.isnan(column), found, -1
                )
        return codes


def _levels(column: np.ndarray, is_category: bool) -> np.ndarray:
    known = column[~np.isnan(column)].astype(np.float64)
    if is_category or not len(known):
        return np.unique(known)
    bins = int(np.clip(len(known) // ROWS_A_BIN, 1, BINS))
    return np.unique(np.quantile(coarsened(known[:MOST_ROWS]), np.arange(1, bins + 1) / bins, method="lower"))


def _partners(
    counts: np.ndarray, shares: np.ndarray, owners: np.ndarray, turns: np.ndarray, at: int
) -> list[tuple[int, float, bool]]:
    """The columns that foretell this one best, each with its smoothing and whether it is the parent.

    A gain is the log-likelihood of each row's value by the other rows' counts, less that by its share.
    """
    groups, values = np.nonzero(counts)
    seen, sizes = counts[groups, values], counts.sum(1)[groups]
    gains = np.array(
        [
            np.bincount(
                owners[groups],
                seen * np.log(((seen - 1) / shares[values] + one) / (sizes - 1 + one)),
                len(turns),
            )
            for one in SMOOTHINGS
        ]
    )
    best = np.where(np.arange(len(turns)) == at, 0, gains.max(0))
    parent = int(np.where(turns < turns[at], best, 0).argmax())
    chosen = dict.fromkeys([parent, *np.argsort(-best)[:PARTNERS].tolist()])
    return [
        (other, SMOOTHINGS[gains[:, other].argmax()], other == parent and turns[other] < turns[at])
        for other in chosen
        if best[other] > 1
    ]

"""Injecting into a clean table the errors that people make in typing one."""

from collections.abc import Callable, Collection

import numpy as np

INJECTED_SHARE, BINS = 0.01, 10
# A pair of values is a contradiction if it never occurs, where independent columns would have it this often.
EXPECTED = 5

# For each cell, a wrong value that it may get; NaN where there is none.
Injection = Callable[[np.ndarray, Collection[int], np.random.Generator], np.ndarray]


def _measured(X: np.ndarray, categories: Collection[int]) -> np.ndarray:
    """X, with NaN in its categories and flags."""
    is_number = [at not in categories and len(np.unique(column)) > 2 for at, column in enumerate(X.T)]
    return np.where(is_number, X, np.nan)


def tenfold(X: np.ndarray, categories: Collection[int], _: np.random.Generator) -> np.ndarray:
    """Ten times the number, where that leaves its column's range."""
    wrong = 10 * _measured(X, categories)
    return np.where((wrong > X.max(0)) | (wrong < X.min(0)), wrong, np.nan)


def misplaced(X: np.ndarray, categories: Collection[int], generator: np.random.Generator) -> np.ndarray:
    """The number of another row, where that differs by at least its column's standard deviation."""
    wrong = generator.permuted(_measured(X, categories), axis=0)
    return np.where(np.abs(wrong - X) >= X.std(0), wrong, np.nan)


def contradicting(X: np.ndarray, categories: Collection[int], generator: np.random.Generator) -> np.ndarray:
    """Another category, which never occurs beside one of the row's categories, or its decile of a number."""
    edges = np.quantile(X, np.arange(1, BINS) / BINS, axis=0).T
    groups = [
        np.unique(column if at in categories else np.searchsorted(edges[at], column), return_inverse=True)[1]
        for at, column in enumerate(X.T)
    ]
    wrong = np.full(X.shape, np.nan)
    for at in categories:
        values = np.unique(X[:, at])
        never = np.zeros((len(X), len(values)), dtype=bool)
        for other in groups[:at] + groups[at + 1 :]:
            np.add.at(counts := np.zeros((other.max() + 1, len(values))), (other, groups[at]), 1)
            never |= ((counts == 0) & (np.outer(counts.sum(1), counts.sum(0)) >= EXPECTED * len(X)))[other]
        wrong[:, at] = np.where(
            never.any(1), values[(generator.random(never.shape) * never).argmax(1)], np.nan
        )
    return wrong


ERRORS: dict[str, Injection] = {"tenfold": tenfold, "misplaced": misplaced, "contradicting": contradicting}


def with_errors(
    X: np.ndarray, wrong: np.ndarray, generator: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """X with one of the `wrong` cells in one row of a hundred, and which rows those are."""
    possible = ~np.isnan(wrong)
    rows = generator.permutation(np.flatnonzero(possible.any(1)))[: max(1, round(INJECTED_SHARE * len(X)))]
    columns = (generator.random(possible[rows].shape) * possible[rows]).argmax(1)
    table = X.copy()
    table[rows, columns] = wrong[rows, columns]
    return table, np.isin(np.arange(len(X)), rows)

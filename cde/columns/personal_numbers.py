"""Numbers that belong to one person, which look common only because that person has several rows."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cde.columns.coarsening import FEWEST_SHARING, coarsened


def is_personal(numbers: np.ndarray, people: Sequence[np.ndarray]) -> np.ndarray:
    """Which cells have a number that only one person has. Each of `people` gives a code for every row."""
    found = np.zeros(len(numbers), dtype=bool)
    for codes in people:
        holders = pd.Series(np.where(codes < 0, np.nan, codes)).groupby(numbers).transform("nunique")
        found |= holders.to_numpy() == 1
    return found


def without_personal_numbers(numbers: np.ndarray, people: Sequence[np.ndarray]) -> np.ndarray:
    """A column such as a salary, rounded as it would be if each person had one row. Others stay."""
    known = ~np.isnan(numbers)
    if not people or not known.any():
        return numbers
    values, places, counts = np.unique(numbers[known], return_inverse=True, return_counts=True)
    personal = np.bincount(places, is_personal(numbers, people)[known]) > 0
    if np.mean(personal & (counts >= FEWEST_SHARING)) < 0.25:
        return numbers
    # `coarsened` keeps the ends of the range, so it is given wider ones.
    rounded = coarsened(np.r_[values, rounded_outwards(values[0], values[-1])])[:-2]
    result = numbers.copy()
    result[known] = np.where(personal, rounded, values)[places]
    return result


def rounded_outwards(lowest: float, highest: float) -> tuple[float, float]:
    """A range that holds this one, and whose ends have only two digits of its width. No sign changes."""
    step = step_of(lowest, highest)
    return rounded_to(lowest, step, up=False), rounded_to(highest, step, up=True)


def step_of(lowest: float, highest: float) -> float:
    """The power of ten that is worth the second digit of this range's width; 0 if it has none."""
    width = highest - lowest
    return float(10 ** (np.floor(np.log10(width)) - 1)) if 1e-290 < width < 1e290 else 0.0


def rounded_to(number: float, step: float, up: bool) -> float:
    """The next multiple of `step` from `number` upwards, or downwards."""
    if not step:
        return float(number)
    multiple = (np.ceil if up else np.floor)(round(number / step, 9)) * step
    return float(f"{multiple:.15g}") + 0.0

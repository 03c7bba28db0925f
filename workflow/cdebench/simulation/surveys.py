"""Tables with missing values, each with the regression that an analyst would fit to it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

KINDS = (
    "random holes",
    "predictor missing",
    "outcome missing",
    "skewed and binary",
    "interaction",
    "logistic",
)
SIZES = (200, 500, 1000)
COEFFICIENTS = np.array([1.0, 0.8, -0.5, 0.3])


@dataclass(frozen=True)
class Survey:
    """`y` depends on a constant and on a, b and c, by COEFFICIENTS. The column d is a bystander."""

    kind: str
    whole: pd.DataFrame
    masked: pd.DataFrame


def design(kind: str, table: pd.DataFrame) -> np.ndarray:
    """The design matrix of the regression for this `kind` of `table`."""
    last = table["a"] * table["b"] if kind == "interaction" else table["c"]
    return np.column_stack([np.ones(len(table)), table["a"], table["b"], last])


def survey(number: int) -> Survey:
    """The kinds take turns, and then the sizes."""
    kind, rows = KINDS[number % len(KINDS)], SIZES[number // len(KINDS) % len(SIZES)]
    generator = np.random.default_rng(number)
    table = pd.DataFrame(
        generator.multivariate_normal(np.zeros(4), 0.4 + 0.6 * np.eye(4), rows), columns=list("abcd")
    )
    if kind == "skewed and binary":
        table["a"], table["b"] = np.exp(0.6 * table["a"]), (table["b"] > 0.3).astype(float)
    signal = design(kind, table) @ COEFFICIENTS
    if kind == "logistic":
        table["y"] = (generator.random(rows) < expit(signal)).astype(float)
    else:
        table["y"] = signal + generator.normal(size=rows)
    chances = pd.DataFrame(0.0, table.index, table.columns)
    if kind == "predictor missing":
        chances["a"] = expit((table["y"] - table["y"].mean()) / table["y"].std() - 0.6)
    elif kind == "outcome missing":
        chances["y"] = expit(table["a"] - 0.6)
    else:
        chances[["a", "b", "c", *["y"] * (kind == "random holes")]] = 0.25
    return Survey(kind, table, table.mask(generator.random(table.shape) < chances))

"""Rubin's rules, and the simulation of multiple imputation."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from cdebench.commands.pooling import pooling
from cdebench.simulation.rubin import pooled, regression
from cdebench.simulation.surveys import COEFFICIENTS, design, survey


def test_one_whole_table_gives_the_textbook_interval():
    x, y = np.random.default_rng(0).normal(size=(2, 300))
    estimates, variances = regression(np.column_stack([np.ones(300), x]), y, logistic=False)
    centres, halves = pooled(estimates[None], variances[None], 298)
    line = stats.linregress(x, y)
    assert centres[1] == pytest.approx(line.slope)
    assert halves[1] == pytest.approx(stats.t.ppf(0.975, 298) * line.stderr, rel=1e-4)


def test_rubins_rules_on_three_tables():
    # Within 1 and between 1: a total of 7/3, and 2 (1 + 3/4)² degrees of freedom.
    centre, half = pooled(np.array([[1.0], [2.0], [3.0]]), np.ones((3, 1)), 10**9)
    assert (centre[0], half[0]) == pytest.approx((2, stats.t.ppf(0.975, 6.125) * np.sqrt(7 / 3)))


def test_the_simulated_tables_have_the_stated_coefficients():
    errors = []
    for one in map(survey, range(120)):
        found, variances = regression(
            design(one.kind, one.whole), one.whole["y"].to_numpy(), one.kind == "logistic"
        )
        errors += list((found - COEFFICIENTS) / np.sqrt(variances))
    assert stats.kstest(errors, "norm").pvalue > 0.01


def test_the_command_writes_every_interval(tmp_path, monkeypatch):
    monkeypatch.setattr("cde.command.budget.MOST_STEPS", 50)
    pooling(1, tmp_path / "found.csv")
    found = pd.read_csv(tmp_path / "found.csv")
    assert len(found) == 3 * len(COEFFICIENTS)
    assert (found["error"].abs() < 2 * found["half_width"]).all()

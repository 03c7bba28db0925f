"""How tightly the check holds the published numbers."""

import pandas as pd
import pytest

from cdebench.guard.sensitivity import sensitivity
from cdebench.guard.tolerance import CELL, allowed_move, seeds_to_judge
from projects import ROOT

KDD = ("anomaly", "kddcup99", "dagmm", "f1")
ROUNDING = pd.DataFrame([["anomaly", "thyroid", "dagmm", "f1", 0.4, 0.1]], columns=[*CELL, "size", "moved"])


def test_a_steady_result_does_not_borrow_a_chaotic_ones_tolerance():
    assert allowed_move(KDD, 0.9, True, ROUNDING, [0.901, 0.9, 0.899]) == 0.03
    assert allowed_move(KDD, 0.9, True, ROUNDING, [0.9]) == pytest.approx(0.9)


def test_a_chaotic_result_is_judged_on_as_many_seeds_as_it_needs():
    # 3 × 0.103 × √(2 / n) first falls below a fifth of the mean at 7 seeds.
    assert seeds_to_judge(KDD, True, ROUNDING, pd.Series([0.95, 0.75] * 10)) == 7
    assert seeds_to_judge(KDD, True, ROUNDING, pd.Series([0.9, 0.1] * 10)) is None


def test_a_move_of_a_fifth_fails_in_most_of_both_tables(monkeypatch):
    monkeypatch.chdir(ROOT)
    assert sensitivity()["noticed"].mean() >= 0.8

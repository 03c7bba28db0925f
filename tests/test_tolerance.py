"""How tightly the check holds the published numbers."""

import shutil

import pandas as pd
import pytest

from cdebench.commands.cli import main
from cdebench.guard.regression import ROUNDING_COLUMNS
from cdebench.guard.retraining import Retrained
from cdebench.guard.sensitivity import sensitivity
from cdebench.guard.tolerance import CELL, allowed_move, seeds_to_judge
from cdebench.provenance.template import copy_workflow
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
    assert sensitivity().groupby("task")["noticed"].mean().min() >= 0.8


def test_measuring_one_results_rounding_replaces_its_rows_and_keeps_the_others(tmp_path, monkeypatch):
    copy_workflow(tmp_path)
    shutil.copytree(ROOT / "results/standard", tmp_path / "results/standard")
    monkeypatch.chdir(tmp_path)
    old = ROUNDING.assign(suite="standard")
    pd.concat([old, old.assign(method="vae")])[ROUNDING_COLUMNS].to_csv("results/rounding.csv", index=False)
    committed, shifts = old.assign(seed=0, value=0.5), iter([0.01, -0.03])

    def retrain(suite, cells, cores, environment):
        assert (suite, cells) == ("standard", {("anomaly", "thyroid", "dagmm"): 1})
        return Retrained(committed, committed.assign(value=0.5 + next(shifts)), set())

    monkeypatch.setattr("cdebench.commands.rounding.retrain", retrain)
    monkeypatch.setattr("cdebench.guard.slices.at_hand", lambda *_: True)
    main(["rounding", "anomaly/thyroid/dagmm"])
    assert pd.read_csv("results/rounding.csv").set_index("method")["moved"].to_dict() == {
        "vae": 0.1,
        "dagmm": 0.03,
    }
    with pytest.raises(SystemExit, match="did you mean anomaly/thyroid/dagmm"):
        main(["rounding", "anomaly/thyroid/dagm"])

"""Expected times, and `cde-bench estimate`, in a folder that has no data."""

import json
import shutil

import pandas as pd
import pytest

from cdebench.commands.estimate import estimate
from cdebench.planning.costs import OVERHEAD_SECONDS, times_as_long
from cdebench.planning.plan import Plan
from cdebench.planning.workload import workload
from cdebench.settings.config import load_params
from projects import ROOT


@pytest.mark.parametrize(
    ("now", "then", "ratio"),
    [
        ({"max_steps": 0, "cell_steps": 100, "batch_size": 8}, {"max_steps": 50, "batch_size": 2}, 8),
        ({"max_steps": 30}, {"max_steps": 10, "batch_size": 64}, 3),
        ({"batch_size": "auto"}, {"batch_size": "auto"}, 1),
    ],
)
def test_time_follows_the_steps_and_batch_size_that_both_fits_give(now, then, ratio):
    assert times_as_long(now, then) == ratio


def test_the_standard_suite_is_expected_to_cost_what_it_did(tmp_path, monkeypatch):
    shutil.copy(ROOT / "params.yaml", tmp_path)
    monkeypatch.chdir(tmp_path)
    works = workload(Plan(load_params({"device": "cpu"})), "imputation")
    costs = pd.read_csv(ROOT / "results/standard/imputation/costs.csv").groupby(["dataset", "method"])
    found = {(work.dataset, work.method): work.expected - OVERHEAD_SECONDS for work in works}
    assert found == pytest.approx(costs["seconds"].sum().to_dict())
    assert [path.name for path in tmp_path.iterdir()] == ["params.yaml"]


def test_an_estimate_counts_a_search_and_costs_a_variant_as_its_parent(tmp_path, monkeypatch, capsys):
    task = {"seeds": 2, "methods": ["mine", "other"], "datasets": {"musk": None}}
    task["search"] = {"folds": 3, "candidates": 2, "spaces": {"mine": {"rank": [2, 3]}}}
    methods = {
        "cde": {"class": "cde.model.CDE", "settings": {"max_steps": 10}},
        "mine": {"varies": "cde", "settings": {"max_steps": 50}},
        "other": {"class": "baselines.median.Median"},
    }
    params = {"suite": "big", "device": "cpu", "methods": methods, "suites": {"big": {"imputation": task}}}
    (folder := tmp_path / "results/big/imputation").mkdir(parents=True)
    (tmp_path / "params.yaml").write_text(json.dumps(params))
    (folder / "fingerprints.csv").touch()
    (folder / "costs.csv").write_text("dataset,method,seconds\nmusk,cde,3000\nmusk,cde,4200\n")
    (folder / "settings.csv").write_text('dataset,method,settings\nmusk,cde,"{""max_steps"": 10}"\n')
    monkeypatch.chdir(tmp_path)
    estimate("big")
    said = capsys.readouterr().out
    # Two seeds, each of 2 × 3 + 1 fits, each five times as long as an hour's.
    assert "4 training jobs\nAbout 70.0 core-hours" in said and "Not counted: 1 jobs" in said

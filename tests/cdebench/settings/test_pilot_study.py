"""The standard suite has the settings that the pilot study's validation rows chose, and seeds of its own."""

import json

import pandas as pd
import pytest

from cdebench.results.reading import read_task
from cdebench.settings.config import load_params
from cdebench.settings.layers import combinations, grid_of, methods_of, seeds_of, settings_in_place
from cdebench.settings.schema import DatasetEntry
from cdebench.verdicts.analysis_plan import read_plan
from projects import ROOT

PARAMS = load_params({"suite": "standard"}, ROOT / "params.yaml")
TASKS = PARAMS.suites["standard"]
PILOT = ROOT / "results/pilot"


def settings_of(task, dataset, method):
    return settings_in_place(PARAMS, method, TASKS[task], TASKS[task].datasets[dataset] or DatasetEntry())


@pytest.mark.parametrize("task", ["anomaly", "sampling"])
def test_a_setting_that_the_pilot_tried_is_its_best_or_is_left_to_each_seed(task):
    choices = pd.read_csv(PILOT / task / "choices.csv")
    for (dataset, method), rows in choices.groupby(["dataset", "method"]):
        tried = pd.DataFrame(map(json.loads, rows["settings"]), rows.index)
        settled = [key for key in tried if key not in grid_of(PARAMS, method, TASKS[task])]
        validation_scores = (
            rows.join(tried).groupby([*settled, "seed"])["merit"].max().groupby(settled).mean()
        )
        best = validation_scores.reset_index().sort_values("merit").iloc[-1]
        used = settings_of(task, dataset, method)
        assert {key: used[key] for key in settled} == best[settled].to_dict(), (dataset, method)


@pytest.mark.parametrize("dataset", ["mnist", "fashion-mnist"])
def test_the_random_start_has_the_penalty_with_the_best_validation_likelihood(dataset):
    pilot = load_params({"suite": "pilot"}, ROOT / "params.yaml")
    rows = read_task(PILOT / "sampling").query("dataset == @dataset and metric == 'validation_log_density'")
    best = rows[rows["method"].str.startswith("random-")].sort_values("value")["method"].iloc[-1]
    task = pilot.suites["pilot"]["sampling"]
    assert settings_in_place(pilot, best, task, task.datasets[dataset]) == settings_of(
        "sampling", dataset, "cde-random-start"
    )


@pytest.mark.parametrize(("task", "candidates"), [("imputation", 4), ("anomaly", 6)])
def test_every_tuned_method_gets_as_many_candidates(task, candidates):
    grids = [grid_of(PARAMS, name, TASKS[task]) for name in TASKS[task].methods]
    assert {len(combinations(grid)) for grid in grids} == {0, candidates}


def test_the_suite_has_the_plans_salt_and_every_planned_run():
    plan = read_plan(ROOT / "claims.yaml")
    assert {task.protocol["salt"] for task in TASKS.values()} == {plan.salt}
    assert plan.salt not in {
        read_task(folder)["salt"].iloc[0] for folder in PILOT.glob("*/") if (folder / "scores.csv").exists()
    }
    for one in (one for claim in plan.claims for one in claim.comparisons):
        task = TASKS[one.task]
        for entry in (task.datasets[name] or DatasetEntry() for name in one.datasets):
            for name in (name + "-tuned" * one.tuned for name in (one.method, *one.baselines)):
                assert name in methods_of(task, entry)
                assert seeds_of(PARAMS, name, task, entry) >= one.seeds

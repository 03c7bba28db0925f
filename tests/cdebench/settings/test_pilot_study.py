"""The standard suite has the settings that the pilot study's validation rows chose, and seeds of its own."""

import json

import pandas as pd
import pytest

from cdebench.results.reading import read_task
from cdebench.settings.config import load_params
from cdebench.settings.layers import (
    combinations,
    grid_of,
    methods_of,
    resolve_method,
    seeds_of,
    settings_in_place,
)
from cdebench.settings.schema import DatasetEntry
from cdebench.settings.signatures import declared
from cdebench.verdicts.analysis_plan import read_plan
from projects import ROOT

PARAMS = load_params({"suite": "standard"}, ROOT / "params.yaml")
TASKS = PARAMS.suites["standard"]
PILOT = ROOT / "results/pilot"


def settings_of(task, dataset, method):
    return settings_in_place(PARAMS, method, TASKS[task], TASKS[task].datasets[dataset] or DatasetEntry())


@pytest.mark.parametrize(
    ("task", "chosen_for"), [("anomaly", ["method"]), ("sampling", ["method", "dataset"])]
)
def test_a_setting_that_the_pilot_tried_is_its_best_or_is_left_to_each_seed(task, chosen_for):
    choices = pd.read_csv(PILOT / task / "choices.csv")
    for (method, *_), rows in choices.groupby(chosen_for):
        tried = pd.DataFrame(map(json.loads, rows["settings"]), rows.index)
        settled = [key for key in tried if key not in grid_of(PARAMS, method, TASKS[task])]
        validation_scores = (
            rows.join(tried).groupby([*settled, "dataset", "seed"])["merit"].max().groupby(settled).mean()
        )
        best = validation_scores.reset_index().sort_values("merit").iloc[-1]
        for dataset in rows["dataset"].unique():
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


def test_every_tuned_method_of_table_one_gets_four_candidates():
    grids = [grid_of(PARAMS, name, TASKS["imputation"]) for name in TASKS["imputation"].methods]
    assert {len(combinations(grid)) for grid in grids} == {0, 4}


def test_every_tuned_method_of_table_two_gets_six_fits():
    task = TASKS["anomaly"]
    grids = {name: grid_of(PARAMS, name, task) for name in task.methods if name.endswith("-tuned")}
    for name, grid in grids.items():
        free = declared(resolve_method(PARAMS, name).class_path).free_after_fit
        assert len(combinations({key: values for key, values in grid.items() if key not in free})) == 6, name
    assert {"rank", "cutoff"} <= set(grids["cde-tuned"])
    assert grids["part-one-tuned"] == grids["cde-plus-tuned"] == grids["cde-tuned"]


def test_the_suite_has_the_plans_salt_and_every_planned_run():
    plan = read_plan(ROOT / "claims.yaml")
    salts = {name: task.protocol["salt"] for name, task in TASKS.items()}
    assert salts == {name: plan.salt_of(name) for name in TASKS}
    assert set(salts.values()).isdisjoint(
        read_task(folder)["salt"].iloc[0] for folder in PILOT.glob("*/") if (folder / "scores.csv").exists()
    )
    for one in (one for claim in (*plan.claims, *plan.repair) for one in claim.comparisons):
        task = TASKS[one.task]
        for entry in (task.datasets[name] or DatasetEntry() for name in one.datasets):
            for name in (name + "-tuned" * one.tuned for name in (one.method, *one.baselines)):
                assert name in methods_of(task, entry)
                assert seeds_of(PARAMS, name, task, entry) >= one.seeds

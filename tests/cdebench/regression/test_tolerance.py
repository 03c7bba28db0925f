"""How tightly the check holds the published numbers."""

import shutil
from contextlib import chdir

import pandas as pd
import pytest

from cdebench.commands.cli import main
from cdebench.provenance.project_files import copy_workflow
from cdebench.regression.differences import ROUNDING_COLUMNS, differences, unchecked
from cdebench.regression.retraining import Retrained, tolerances_of
from cdebench.regression.sensitivity import sensitivity
from cdebench.regression.subsets import nightly_parts, planned
from cdebench.regression.tolerance import MEASURE_KEY, Tolerances
from cdebench.results.reading import read_suite
from projects import ROOT

KDD = ("anomaly", "kddcup99", "dagmm", "f1")
ROUNDING = pd.DataFrame(
    [["anomaly", "thyroid", "dagmm", "f1", 0.4, 0.1]], columns=[*MEASURE_KEY, "size", "moved"]
)


def rows_of(values):
    rows = [[*measure, *seed] for measure, seeds in values.items() for seed in enumerate(seeds)]
    return pd.DataFrame(rows, columns=[*MEASURE_KEY, "seed", "value"])


def trained(values, rounding=ROUNDING):
    return Tolerances(rows_of(values), {(measure[0], measure[2]) for measure in values}, rounding)


def test_a_steady_result_does_not_borrow_a_chaotic_ones_tolerance():
    chaotic = {("anomaly", "kddcup99", "vae", "f1"): [0.9, 0.5, 0.7]}
    assert trained({KDD: [0.901, 0.9, 0.899]} | chaotic).allowed(KDD, [0]) == 0.03
    assert trained({KDD: [0.9]}).allowed(KDD, [0]) == pytest.approx(0.18)


def test_a_single_seed_takes_the_largest_relative_spread_of_the_other_methods_on_its_dataset():
    others = {
        ("anomaly", "kddcup99", "steady", "f1"): [0.5, 0.5, 0.5],
        ("anomaly", "kddcup99", "vae", "f1"): [0.45, 0.5, 0.55],
        (*KDD[:1], "x", *KDD[2:]): [0.1, 0.5, 1],
    }
    assert trained({KDD: [0.9]} | others).allowed(KDD, [0]) == pytest.approx(3 * 0.09 * 2**0.5)


def test_a_chaotic_result_is_judged_on_as_many_seeds_as_it_needs():
    # 3 × 0.103 × √(2 / n) first falls below a fifth of the mean at 7 seeds.
    assert trained({KDD: [0.95, 0.75] * 10}).seeds_to_judge(KDD) == 7
    assert trained({KDD: [0.9, 0.1] * 10}).seeds_to_judge(KDD) is None


def test_an_energy_distance_near_zero_is_listed_as_unchecked_and_still_fails_when_it_is_large():
    near, far = ("toys", "s-curve", "good", "energy"), ("toys", "s-curve", "poor", "energy")
    tolerances = trained({near: [0.0006], far: [0.02]})
    assert differences(tolerances, fresh := rows_of({near: [0.003], far: [0.021]})) == []
    assert unchecked(tolerances, fresh) == ["/".join(near)]
    assert len(differences(tolerances, rows_of({near: [0.012], far: [0.03]}))) == 2


@pytest.fixture(scope="module")
def standard():
    with chdir(ROOT):
        return tolerances_of("standard", read_suite(ROOT / "results/standard"))


def test_a_suite_has_only_its_own_measured_rounding(standard):
    assert not any(dataset == "swiss-roll" for _, dataset, *_ in standard.moves)
    assert ("anomaly", "thyroid", "cde", "f1") in standard.moves
    # A closed form is held to its digits, though its task imports torch.
    assert standard.allowed(("toys", "s-curve", "gaussian", "off_manifold"), [0]) < 1e-4


def test_another_seed_of_a_toy_or_an_image_nearly_always_passes_for_the_first(standard):
    """That is the worst that other rounding can do."""
    passed = [
        abs(value - seeds[0]) <= standard.allowed(measure, [0])
        for measure, seeds in standard.values.items()
        if measure[0] in ("toys", "sampling")
        and (measure[0], measure[2]) in standard.trained
        and measure not in standard.moves
        for seed, value in seeds.items()
        if seed
    ]
    assert len(passed) > 1000 and sum(passed) / len(passed) > 0.995


def test_the_nightly_parts_hold_each_result_once_and_no_frozen_study(monkeypatch):
    monkeypatch.chdir(ROOT)
    found = sorted(
        (suite, result)
        for part in nightly_parts()
        for suite, result_keys in part.items()
        for result in result_keys
    )
    assert found == sorted((suite, result) for suite in ("demo", "standard") for result in planned(suite))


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

    def retrain(suite, result_keys, cores, environment):
        assert (suite, result_keys) == ("standard", {("anomaly", "thyroid", "dagmm"): 1})
        return Retrained(committed, committed.assign(value=0.5 + next(shifts)))

    monkeypatch.setattr("cdebench.commands.rounding.retrain", retrain)
    monkeypatch.setattr("cdebench.regression.subsets.at_hand", lambda *_: True)
    main(["rounding", "anomaly/thyroid/dagmm"])
    assert pd.read_csv("results/rounding.csv").set_index("method")["moved"].to_dict() == {
        "vae": 0.1,
        "dagmm": 0.03,
    }
    with pytest.raises(SystemExit, match="did you mean anomaly/thyroid/dagmm"):
        main(["rounding", "anomaly/thyroid/dagm"])

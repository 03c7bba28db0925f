import numpy as np
import pandas as pd
import pytest
from scipy import stats

from cdebench.guard.regression import differences, moves
from cdebench.guard.tolerance import Tolerances
from cdebench.report.beside import across_datasets
from cdebench.report.layout import latex, markdown
from cdebench.report.tables import task_table
from cdebench.report.tuned import tuned_table
from cdebench.results.curves import curve_facts
from cdebench.results.scores import mean_ranks
from cdebench.verdicts.budget import choose_mark
from cdebench.verdicts.claims import claims
from cdebench.verdicts.majority import by_majority
from cdebench.verdicts.readings import survival
from cdebench.verdicts.statistics import contest, half_interval, holm, majority, paired_p
from made_up import scores_of


def test_statistics_equal_scipys():
    one, other = np.random.default_rng(0).normal(size=(2, 8))
    assert paired_p(pd.Series(one - other)) == pytest.approx(stats.ttest_rel(one, other).pvalue)
    interval = stats.ttest_1samp(one, 0).confidence_interval()
    assert half_interval(one.std(ddof=1), 8) == pytest.approx((interval.high - interval.low) / 2)
    assert list(holm([0.04, 0.01, 0.03, 0.5])) == pytest.approx([0.09, 0.04, 0.09, 0.5])


@pytest.mark.parametrize(("other", "seeds", "bold"), [(0.9, 10, True), (0.501, 10, False), (0.9, 2, False)])
def test_bold_marks_only_a_supported_lead(other, seeds, bold):
    table = task_table("imputation", scores_of("imputation", "mae", {"x": 0.5, "y": other}, seeds=seeds))
    assert [cell.bold for cell in table.rows[0]] == [False, bold, False]


def test_marks_stand_where_the_numbers_do():
    scores = scores_of("imputation", "mae", {"my_x": 0.5, "y": 0.9}, seeds=3, noise=0, partial="5 of 9 rows")
    scores.loc[0, "status"] = "unconverged"
    scores.loc[[3, 9, 10, 11], ["status", "value"]] = ["failed", np.nan]
    table = task_table("imputation", scores)
    assert "| a (partial: 5 of 9 rows) | 0.500 ± 0.000 †1 | 0.900 ± 0.000 (1 failed) |" in markdown(table)
    assert "| failed (3) |" in markdown(table)
    assert r"my\_x" in latex(table)
    assert latex(table).isascii()
    assert mean_ranks(scores, "mae").to_dict() == {"my_x": 1, "y": 2}


def test_measured_rounding_counts_before_the_seeds_spread():
    committed = scores_of(
        "anomaly", "auroc", dict.fromkeys(["wild", "net", "control"], 0.5), ["a"], noise=0.1, seeds=3
    )
    rounded = committed.assign(value=committed["value"] + 0.02 * (committed["method"] == "wild"))
    tolerances = Tolerances(committed, {("anomaly", "wild"), ("anomaly", "net")}, moves(committed, rounded))
    for shift, expected in [
        (1e-6, []),
        (0.005, ["control"]),
        (0.05, ["net", "control"]),
        (0.1, ["wild", "net", "control"]),
    ]:
        found = differences(tolerances, committed.assign(value=committed["value"] + shift))
        assert [problem.split("/")[2] for problem in found] == expected
    assert len(differences(tolerances, committed.assign(value=np.nan))) == 3


def test_a_chaotic_run_is_still_held_to_its_first_loss():
    committed = scores_of("anomaly", "f1", {"net": 0.5}, ["a"]).assign(first_loss=3.0)
    tolerances = Tolerances(committed, {("anomaly", "net")}, moves(committed, committed.assign(value=0.1)))
    (found,) = differences(tolerances, committed.assign(value=0.9, first_loss=3.03))
    assert found.startswith("anomaly/a/net/first_loss: committed 3, now 3.03")


def simulated(*datasets, trials=600):
    """How often the claim holds and fails, with eight seeds and these true leads in seed deviations."""
    generator, verdicts = np.random.default_rng(0), []
    for _ in range(trials):
        tables = (generator.normal(size=(1 + len(leads), 8)) - np.r_[0, leads][:, None] for leads in datasets)
        verdicts.append(
            majority([contest([pd.Series(own - one) for one in rivals]) for own, *rivals in tables])
        )
    return verdicts.count(1) / trials, verdicts.count(-1) / trials


def test_the_majority_rule_is_seldom_wrong_and_finds_a_lead_of_two_deviations():
    # 5%, with the simulation's own error. Ties are the worst cases, above all beside sure results.
    most = stats.binom.ppf(0.99, 600, 0.05) / 600
    assert simulated([0, 9, 9, 9])[0] <= most
    assert max(simulated([0, 0, 0, 0])) <= most
    assert simulated(*[[9]] * 3, *[[0]] * 4)[0] <= most
    assert simulated([-9], [0], [0], [0])[1] <= most
    assert simulated([2, 2, 2, 2], trials=300)[0] >= 0.8
    assert simulated([-2, 1, 1, 1], trials=300)[1] >= 0.8
    assert simulated(*[[2, 2, 2, 2]] * 7, trials=50)[0] >= 0.8


def test_across_datasets_counts_and_tests_the_means():
    scores = scores_of("adbench", "auroc", {"x": 0.803, "y": 0.8}, datasets="abcdefghi", seeds=3)
    means = scores.groupby(["dataset", "method"])["value"].mean().unstack()
    leads, (row,) = means["x"] - means["y"], across_datasets("adbench", scores, "x").rows
    expected = [str(sum(leads > 0)), str(sum(leads < 0)), f"{stats.wilcoxon(leads).pvalue:.2g}"]
    assert [row[at].text for at in (1, 2, 4)] == expected


@pytest.mark.parametrize(
    ("variants", "words"),
    [
        (
            {"cde--a": 0.3, "cde--b": 0.8, "vae--b": 0.9},
            "claim fails with all",
        ),
        ({"cde--a": 0.3, "cde-loss": 0.8}, "holds with 1 and fails with 1"),
        ({"cde--a": 0.3, "cde--b": 0.6, "vae--b": 0.6}, "fails with 1 and is level with 1"),
        ({"cde--a": 0.8}, "of 1 other choices of settings, the claim holds with all"),
    ],
)
def test_a_verdict_says_which_readings_it_survives(variants, words):
    scores = scores_of("anomaly", "f1", {"cde": 0.3, "vae": 0.6, "dagmm": 0.5} | variants)
    claim = next(one for one in claims() if one.read_in == "anomaly")
    assert words in survival(claim, claim.judge(scores, "cde"), scores, "cde")


def test_the_dagger_marks_a_curve_that_is_still_falling_and_never_pretraining():
    shapes = {"flat": np.exp(-np.arange(20.0)), "falling": -np.arange(20.0)}
    rows = [("flat", "joint", "flat"), ("flat", "pretraining", "falling"), ("falling", "joint", "falling")]
    curves = pd.DataFrame(
        {
            "task": "t",
            "dataset": "d",
            "method": method,
            "seed": 0,
            "phase": phase,
            "losses": " ".join(map(str, shapes[shape])),
        }
        for method, phase, shape in rows
    )
    assert curve_facts(curves).set_index("method")["dagger"].to_dict() == {"flat": False, "falling": True}


def test_the_best_sign_is_the_one_that_parts_the_runs_that_moved():
    late = np.array([0.04, 0.04, 0.06, 0.3])
    runs = pd.DataFrame(
        {"late_of_whole": late, "late_share": late[::-1], "half_of_whole": 0.5, "moved": late > 0.05}
    )
    assert choose_mark(runs.assign(choosing=True)) == ("late_of_whole", 0.05)


def test_a_verdict_counts_only_the_runs_that_it_compares():
    compared = scores_of("imputation", "mae", {"cde": 0.5, "cde-two-stage": 0.9}, ["a"], seeds=4)
    alone = scores_of("imputation", "mae", {"cde": 0.5}, ["b"], seeds=4)
    for scores in (compared, alone):
        scores.loc[0, ["status", "value"]] = ["failed", np.nan]
    evidence = by_majority(pd.concat([compared, alone]), "cde", ["imputation"], ["cde-two-stage"]).evidence
    assert "Failed: 1 of 8 runs." in evidence


def test_fewer_seeds_are_marked():
    scores = scores_of("imputation", "mae", {"x": 0.5, "y": 0.9}, ["a"], seeds=4, noise=0)
    text = markdown(task_table("imputation", scores.query("method == 'x' or seed < 2")))
    assert "| 0.500 ± 0.000 | 0.900 ± 0.000 [2] |" in text


def test_table_twos_verdict_is_of_the_tuned_methods_and_never_of_their_ceiling():
    means = {"cde": 0.3, "vae": 0.6, "dagmm": 0.5, "cde-tuned": 0.8, "vae-tuned": 0.7, "dagmm-tuned": 0.6}
    scores = scores_of("anomaly", "f1", means, ["thyroid", "arrhythmia"], noise=0.001)
    ceilings = scores_of(
        "anomaly", "f1_ceiling", {"cde-tuned": 0.85, "vae-tuned": 0.99}, ["thyroid", "arrhythmia"], noise=0
    )
    scores = pd.concat([scores, ceilings], ignore_index=True)
    assert next(one for one in claims() if "F1" in one.text).judge(scores, "cde").verdict == "yes"
    chosen = np.where(scores["seed"] < 7, '{"scaling": "robust"}', '{"scaling": "minmax"}')
    row = next(
        one for one in tuned_table(scores.assign(chosen=chosen, diverged=0)).rows if one[1].text == "cde"
    )
    texts = [one.text for one in row]
    assert texts == [
        "thyroid",
        "cde",
        "0.300",
        "0.800",
        "0.850",
        "0.670",
        "10 / 10",
        "scaling robust ×7, minmax ×3",
    ]


@pytest.mark.parametrize(
    ("task", "metric", "labelled"), [("imputation", "mae", True), ("adbench", "auroc", False)]
)
def test_a_table_of_fills_says_that_cde_r_has_no_cde_in_them(task, metric, labelled):
    table = task_table(task, scores_of(task, metric, {"cde-r": 0.5, "knn": 0.6}))
    assert ("no CDE" in table.header[1]) == labelled

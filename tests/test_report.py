import numpy as np
import pandas as pd
import pytest
from scipy import stats

from cdebench.report.claims import FAILS, HOLDS, UNKNOWN, judge_claims
from cdebench.report.regression import differences
from cdebench.report.scores import mean_ranks, read_csv, scores_csv
from cdebench.report.statistics import half_interval, holm, paired_p
from cdebench.report.tables import latex, markdown, task_table


def scores_of(task, metric, means, datasets=("a", "b"), seeds=10, noise=0.01, partial=None):
    generator = np.random.default_rng(0)
    runs = [
        {
            "task": task,
            "dataset": dataset,
            "method": method,
            "data": {"partial": partial},
            "records": [
                {"seed": seed, "status": "ok", "metrics": {metric: mean + noise * generator.normal()}}
                for seed in range(seeds)
            ],
        }
        for dataset in datasets
        for method, mean in means.items()
    ]
    return read_csv(scores_csv(runs))


def verdict(scores, words):
    return next(paper.verdict for claim, paper, _ in judge_claims(scores) if words in claim.text)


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


@pytest.mark.parametrize(("cde", "expected"), [(0.8, HOLDS), (0.55, FAILS), (0.6, UNKNOWN)])
def test_a_verdict_follows_the_scores(cde, expected):
    assert verdict(scores_of("anomaly", "f1", {"cde": cde, "vae": 0.6, "dagmm": 0.5}), "F1") == expected
    errors = {"cde": 1 - cde, "vae": 0.4, "realnvp": 0.5, "maf": 0.5, "gf": 0.5}
    assert verdict(scores_of("imputation", "mae", errors), "MAE") == expected


@pytest.mark.parametrize(
    ("cde", "against_gf", "against_vae"), [(50, HOLDS, HOLDS), (95, UNKNOWN, FAILS), (200, FAILS, FAILS)]
)
def test_image_verdicts_follow_the_margin(cde, against_gf, against_vae):
    scores = scores_of("sampling", "frechet", {"cde": cde, "gf": 100, "made": 300, "vae": 45}, seeds=1)
    assert (verdict(scores, "MADE"), verdict(scores, "VAE's"), verdict(scores, "F1")) == (
        against_gf,
        against_vae,
        UNKNOWN,
    )


def test_trained_models_get_their_seeds_spread_and_controls_almost_nothing():
    committed = scores_of("anomaly", "f1", {"net": 0.5, "control": 0.5}, datasets=["a"], noise=0.05)
    for shift, expected in [(1e-6, []), (0.02, ["control"]), (0.3, ["net", "control"])]:
        found = differences(
            committed, committed.assign(value=committed["value"] + shift), {("anomaly", "net")}
        )
        assert [problem.split("/")[2] for problem in found] == expected
    assert len(differences(committed, committed.assign(value=np.nan), {("anomaly", "net")})) == 2

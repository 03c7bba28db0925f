"""The paired tests, against scipy and by simulation."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from cdebench.verdicts.statistics import contest, half_interval, holm, majority, paired_p


def test_statistics_equal_scipys():
    one, other = np.random.default_rng(0).normal(size=(2, 8))
    assert paired_p(pd.Series(one - other)) == pytest.approx(stats.ttest_rel(one, other).pvalue)
    interval = stats.ttest_1samp(one, 0).confidence_interval()
    assert half_interval(one.std(ddof=1), 8) == pytest.approx((interval.high - interval.low) / 2)
    assert list(holm([0.04, 0.01, 0.03, 0.5])) == pytest.approx([0.09, 0.04, 0.09, 0.5])


def simulated(*datasets, trials=600):
    """How often the claim holds and fails, with eight seeds and these true leads in seed deviations."""
    generator, verdicts = np.random.default_rng(0), []
    for _ in range(trials):
        tables = (
            generator.normal(size=(1 + len(differences), 8)) - np.r_[0, differences][:, None]
            for differences in datasets
        )
        verdicts.append(
            majority([contest([pd.Series(own - one) for one in baselines]) for own, *baselines in tables])
        )
    return verdicts.count(1) / trials, verdicts.count(-1) / trials


def test_the_majority_rule_is_seldom_wrong_and_finds_a_difference_of_two_sigmas():
    # 5%, with the simulation's own error. Ties are the worst cases, above all beside sure results.
    most = stats.binom.ppf(0.99, 600, 0.05) / 600
    assert simulated([0, 9, 9, 9])[0] <= most
    assert max(simulated([0, 0, 0, 0])) <= most
    assert simulated(*[[9]] * 3, *[[0]] * 4)[0] <= most
    assert simulated([-9], [0], [0], [0])[1] <= most
    assert simulated([2, 2, 2, 2], trials=300)[0] >= 0.8
    assert simulated([-2, 1, 1, 1], trials=300)[1] >= 0.8
    assert simulated(*[[2, 2, 2, 2]] * 7, trials=50)[0] >= 0.8

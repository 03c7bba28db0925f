import numpy as np
from scipy import stats

from baselines.copula import Copula


def test_the_copula_keeps_rank_correlations_and_independent_columns_lose_them(plane):
    rows = np.exp(stats.zscore(plane))
    tied, apart = (Copula(independent=flag).fit(rows).sample(4000) for flag in (False, True))
    np.testing.assert_allclose(stats.spearmanr(tied)[0], stats.spearmanr(rows)[0], atol=0.06)
    np.testing.assert_allclose(stats.spearmanr(apart)[0], np.eye(6), atol=0.06)

import numpy as np

from cde.model.ours.pairwise_counts import PairwiseCounts


def test_counts_give_a_chains_own_probabilities():
    generator = np.random.default_rng(0)
    first, given = np.array([0.5, 0.3, 0.2]), np.array([[0.8, 0.2], [0.5, 0.5], [0.15, 0.85]])
    a = generator.choice(3, 20_000, p=first)
    X = np.c_[a, generator.random(len(a)) < given[a, 1]].astype(float)
    every = np.array([[i, j] for i in range(3) for j in range(2)], dtype=float)
    found = np.exp(PairwiseCounts.fit(X, np.array([True, True])).score(every))
    np.testing.assert_allclose(found, (first[:, None] * given).ravel(), atol=0.01)

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from baselines import neighbours
from baselines.knn import KNN


def test_knn_is_exact_though_it_drops_copies(plane):
    train = np.repeat(plane[:30], np.arange(30) % 9 + 1, axis=0)
    distances = cdist(plane[:60] / train.std(0), train / train.std(0))
    np.testing.assert_allclose(
        KNN().fit(train).score_samples(plane[:60]), -np.sort(distances)[:, 4], atol=1e-4
    )


@pytest.mark.parametrize("k", [1, 5, 400])
def test_skipping_clusters_finds_the_neighbours_of_brute_force(k, monkeypatch):
    monkeypatch.setattr(neighbours, "MOST_PAIRS", 0)
    generator = np.random.default_rng(0)
    centres = generator.normal(size=(6, 20)) * 4
    rows, asked = (
        centres[generator.integers(6, size=n)] + generator.standard_t(2, size=(n, 20)) for n in (3300, 300)
    )
    expected = np.sort(cdist(asked, rows))[:, k - 1]
    np.testing.assert_allclose(neighbours.kth_distances(rows, asked, k), expected, rtol=1e-7)

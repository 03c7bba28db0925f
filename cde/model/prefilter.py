"""A robust first pass that finds the likely outliers, which a flexible density should not learn from."""

import numpy as np
from sklearn.cluster import KMeans
from sklearn.utils.extmath import randomized_svd

from cde.training.scaling import Scaler

# Each of the three distances names this share of the rows; they mostly name the same ones.
OUTLIER_SHARE = 0.15
CORE_SHARE, RIDGE = 0.75, 0.1
CLUSTERS, MOST_COLUMNS = 12, 200
# A cluster is apart if it lies this many times as far from the other rows as the typical row's cluster does.
APART = 2.0
# Real groups of normal rows were seldom this far apart on the development sets.
DISTANT = 8.0


def likely_outliers(X: np.ndarray, seed: int) -> np.ndarray:
    """Which rows lie far from the medians, from a Gaussian on the table's core, or in a cluster apart."""
    if not (rows := _scaled(X)).shape[1]:
        return np.zeros(len(X), dtype=bool)
    from_medians = from_core = np.square(rows).sum(1)
    rows = _reduced(rows, seed)
    for _ in range(3):
        from_core = _distances(rows, rows[from_core <= np.quantile(from_core, CORE_SHARE)])
    clusters = _clusters(rows, seed)
    from_others = _from_other_clusters(rows, clusters)
    found = _farthest(from_medians) | _farthest(from_core) | _farthest(from_others)
    # In a table made of groups, the outermost is no anomaly: an ordinary cluster keeps its nearer half.
    for members in (clusters == one for one in np.unique(clusters)):
        if np.median(from_others[members]) <= APART * np.median(from_others):
            found[members] &= from_core[members] > np.median(from_core[members])
    return found


def distant_clusters(X: np.ndarray, most_share: float, seed: int) -> np.ndarray:
    """Which rows are in clusters very far from all other rows. The farthest count, up to that share of X."""
    found = np.zeros(len(X), dtype=bool)
    if (rows := _reduced(_scaled(X), seed)).shape[1]:
        distances = _from_other_clusters(rows, clusters := _clusters(rows, seed))
        groups = [clusters == one for one in np.unique(clusters)]
        for members in sorted(groups, key=lambda one: -np.median(distances[one])):
            if np.median(distances[members]) > DISTANT * np.median(distances):
                found |= members & (np.mean(found | members) <= most_share)
    return found


def _scaled(X: np.ndarray) -> np.ndarray:
    scaler = Scaler.fit(X, "robust")
    return scaler.forward(scaler.filled(X))[:, scaler.varying]


def _reduced(rows: np.ndarray, seed: int) -> np.ndarray:
    if rows.shape[1] <= MOST_COLUMNS:
        return rows
    return rows @ randomized_svd(rows - rows.mean(0), MOST_COLUMNS, n_iter=2, random_state=seed)[2].T


def _clusters(rows: np.ndarray, seed: int) -> np.ndarray:
    count = min(CLUSTERS, len(np.unique(rows.round(3), axis=0)))
    return KMeans(count, n_init=1, random_state=seed).fit_predict(rows.round(3))


def _from_other_clusters(rows: np.ndarray, clusters: np.ndarray) -> np.ndarray:
    """A tight cluster pulls any Gaussian that sees it, so a small one is measured by the others'."""
    distances, trusted = np.zeros(len(rows)), np.ones(len(rows), dtype=bool)
    for _ in range(2):
        for members in (clusters == one for one in np.unique(clusters)):
            is_small = members.mean() < OUTLIER_SHARE
            distances[members] = _distances(rows[members], rows[trusted & ~(members & is_small)])
        trusted = ~_farthest(distances)
    return distances


def _distances(rows: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Squared Mahalanobis distances, with a ridge that grows where rows are few."""
    (count, columns), mean = known.shape, known.mean(0)
    ridge = RIDGE + 0.5 * columns / (count + columns)
    covariance = (known - mean).T @ (known - mean) / count + ridge * np.eye(columns)
    return np.square((rows - mean) @ np.linalg.inv(np.linalg.cholesky(covariance)).T).sum(1)


def _farthest(distances: np.ndarray) -> np.ndarray:
    return distances > np.quantile(distances, 1 - OUTLIER_SHARE)

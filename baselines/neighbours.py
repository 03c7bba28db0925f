"""The exact distance to a k-th neighbour, for tables too long for brute force and too wide for a tree."""

import numpy as np
from sklearn.cluster import KMeans
from sklearn.neighbors import NearestNeighbors

# Below this many pairs of rows, brute force takes under a second.
MOST_PAIRS = 50_000_000
ROWS_A_CLUSTER, CLUSTERED_SHARE = 300, 0.1
# A bound must clear the distance by more than rounding could explain.
SLACK = 1.001


def kth_distances(rows: np.ndarray, asked: np.ndarray, k: int) -> np.ndarray:
    """For each row of `asked`. A long table's clusters are skipped where they cannot hold a neighbour."""
    if len(rows) * len(asked) <= MOST_PAIRS or len(rows) < 10 * ROWS_A_CLUSTER:
        return NearestNeighbors(n_neighbors=k).fit(rows).kneighbors(asked)[0][:, -1]
    some = np.unique(rows[:: round(1 / CLUSTERED_SHARE)].astype(np.float64), axis=0)
    centres = KMeans(min(len(rows) // ROWS_A_CLUSTER, len(some)), n_init=1, max_iter=5, random_state=0).fit(
        some
    )
    own, away = (centres.transform(part.astype(np.float64)) for part in (rows, asked))
    homes, nearest, least = own.argmin(1), away.argmin(1), away.min(1)
    best = np.full((len(asked), k), np.inf)

    def search(cluster: int, which: np.ndarray) -> None:
        if which.any():
            members = rows[homes == cluster]
            index = NearestNeighbors(n_neighbors=min(k, len(members)), algorithm="brute").fit(members)
            best[which] = np.sort(np.hstack([best[which], index.kneighbors(asked[which])[0]]))[:, :k]

    for cluster in (clusters := np.unique(homes)):
        search(cluster, nearest == cluster)
    for cluster in clusters:
        # No member is nearer than the cluster's ball, nor than the plane halfway to the nearest centre.
        radius = own[homes == cluster, cluster].max()
        bound = np.maximum(away[:, cluster] - SLACK * radius, (away[:, cluster] - SLACK * least) / 2)
        search(cluster, (nearest != cluster) & (bound <= best[:, -1]))
    return best[:, -1]

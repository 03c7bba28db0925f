"""The exact distance to a k-th neighbour, for tables too long for brute force and too wide for a tree."""

import numpy as np
from sklearn.cluster import KMeans
from sklearn.neighbors import NearestNeighbors

# Below this many pairs of rows, brute force takes under a second.
MOST_PAIRS = 50_000_000
ROWS_A_CLUSTER, CLUSTERED_SHARE = 300, 0.1
BLOCK_ROWS = 512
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
    homes, nearest, least, away = own.argmin(1), away.argmin(1), away.min(1), away.T.copy()
    # The k least squared distances so far, in no order but that the largest is last.
    best = np.full((len(asked), k), np.inf)
    for cluster in (clusters := np.unique(homes)):
        _search(rows[homes == cluster], asked, np.flatnonzero(nearest == cluster), best)
    for cluster in clusters:
        # No member is nearer than the cluster's ball, nor than the plane halfway to the nearest centre.
        radius = own[homes == cluster, cluster].max()
        bound = np.maximum(away[cluster] - SLACK * radius, (away[cluster] - SLACK * least) / 2).clip(min=0)
        _search(
            rows[homes == cluster],
            asked,
            np.flatnonzero((nearest != cluster) & (bound**2 <= best[:, -1])),
            best,
        )
    return np.sqrt(best[:, -1].clip(min=0))


def _search(members: np.ndarray, asked: np.ndarray, which: np.ndarray, best: np.ndarray) -> None:
    """Measured from the first member, a column that is constant in the cluster drops out of the product."""
    offsets = members.astype(np.float64) - members[0]
    varying, sizes, k = offsets.any(0), np.einsum("nd,nd->n", offsets, offsets), best.shape[1]
    weights = np.vstack([-2 * offsets[:, varying].T, sizes])
    for start in range(0, len(which), BLOCK_ROWS):
        block = which[start : start + BLOCK_ROWS]
        points = asked[block].astype(np.float64) - members[0]
        squares = np.column_stack([points[:, varying], np.ones(len(block))]) @ weights
        lengths = np.einsum("nd,nd->n", points, points)
        if (nearer := squares.min(1) + lengths < best[block, -1]).any():
            both = np.hstack([best[block[nearer]], squares[nearer] + lengths[nearer, None]])
            best[block[nearer]] = np.partition(both, k - 1)[:, :k]

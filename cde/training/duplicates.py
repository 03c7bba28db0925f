"""Finding repeated rows quickly."""

import numpy as np


def distinct_rows(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The index of each distinct row's first copy, and for every row its place among those."""
    places: dict[bytes, int] = {}
    inverse = np.array([places.setdefault(row.tobytes(), len(places)) for row in X], dtype=np.int64)
    return np.unique(inverse, return_index=True)[1], inverse

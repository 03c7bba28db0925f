"""Which rows a trained method keeps for validation. Tasks ask too, so this imports no torch."""

import numpy as np

VALIDATION_SHARE, VALIDATION_ROWS = 0.1, 1000


def hold_out(n_rows: int, share: float, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Indices of training and validation rows. With too few rows to spare one, all serve as both."""
    order = np.random.default_rng(seed).permutation(n_rows)
    held = min(int(share * n_rows), VALIDATION_ROWS)
    return (order[held:], order[:held]) if held else (order, order)

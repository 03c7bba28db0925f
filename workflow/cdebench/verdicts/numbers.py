"""Numbers as a verdict's evidence and the tables write them."""

import numpy as np
import pandas as pd

from cdebench.verdicts.statistics import half_interval


def number(value: float) -> str:
    """`value` with three decimals, one from ten on, and as a power of ten when very large."""
    # A mean that lies midway between two printed values must not round by the order of its sum.
    size = abs(value := float(f"{value:.12g}"))
    return f"{value:z.3f}" if size < 10 else f"{value:.1f}" if size < 1e5 else f"{value:.1e}"


def difference_text(difference: pd.Series) -> str:
    """A mean difference over seeds, with its 95% interval. ± is kept for standard deviations."""
    mean, half = difference.mean(), half_interval(difference.std(), len(difference))
    interval = f" ({number(mean - half)} to {number(mean + half)})" if np.isfinite(half) else ""
    return "+" * bool(mean > 0) + number(mean) + interval

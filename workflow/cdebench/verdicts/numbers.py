"""Numbers as a verdict's evidence and the tables write them."""

import numpy as np
import pandas as pd

from cdebench.verdicts.statistics import half_interval


def number(value: float) -> str:
    """`value` with three decimals, one from ten on, and as a power of ten when very large."""
    size = abs(value)
    return f"{value:z.3f}" if size < 10 else f"{value:.1f}" if size < 1e5 else f"{value:.1e}"


def difference_text(difference: pd.Series) -> str:
    """A mean difference over seeds, with half its 95% interval."""
    spread = half_interval(difference.std(), len(difference))
    return (
        "+" * bool(difference.mean() > 0)
        + number(difference.mean())
        + (f" ± {number(spread)}" if np.isfinite(spread) else "")
    )

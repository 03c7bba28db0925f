"""The candidates of a cross-validated search."""

import math
import random
from itertools import cycle, product
from typing import Any

from cdebench.settings.schema import Range, Settings


def candidates(space: dict[str, list[Any] | Range], count: int) -> list[Settings]:
    """Walk the grid of the lists in a fixed random order, drawing each range anew at every point.

    A larger count keeps the earlier candidates, and so their runs.
    """
    generator = random.Random(0)
    lists = {key: options for key, options in sorted(space.items()) if isinstance(options, list)}
    ranges = {key: options for key, options in sorted(space.items()) if isinstance(options, Range)}
    # Only `random()` is promised to give the same numbers in every Python version.
    grid = sorted(product(*lists.values()), key=lambda _: generator.random())
    points = zip(range(count if ranges else min(count, len(grid))), cycle(grid), strict=False)
    return [
        dict(zip(lists, point, strict=True)) | {key: _draw(span, generator) for key, span in ranges.items()}
        for _, point in points
    ]


def _draw(span: Range, generator: random.Random) -> float:
    share = generator.random()
    if span.log:
        return float(f"{span.low * math.pow(span.high / span.low, share):.3g}")
    return float(f"{span.low + (span.high - span.low) * share:.3g}")

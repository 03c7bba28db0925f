"""Which rows of a user's table are anomalies, which are normal, and which have no label."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from cde.errors import InputError
from cde.tables.cells import MISSING

MOST_LISTED = 8


class Labels(NamedTuple):
    """For each row, whether it is an anomaly and whether it has a label, with a summary."""

    is_anomaly: np.ndarray
    known: np.ndarray
    summary: str


def read_labels(cells: Sequence[str], name: str, anomaly: Any, missing: Sequence[str]) -> Labels:
    """`anomaly` is the value or the values that mark one; None stands for true, or else for 1."""
    usual = True if any(_same(text, True) for text in set(cells)) else 1
    wanted = [usual] if anomaly is None else anomaly if isinstance(anomaly, list) else [anomaly]
    counts, markers = Counter(cells), MISSING | set(map(str.casefold, missing))
    marks = [text for text in counts if any(_same(text, one) for one in wanted)]
    unused = [one for one in wanted if not any(_same(text, one) for text in counts)]
    if unused or len(marks) in (0, len(counts)):
        raise InputError(
            f"`anomaly: {unused[0] if unused else anomaly or 1}` must mark some rows and not all; "
            f"the column {name!r} holds {sorted(counts)[:10]}"
        )
    others = [text for text in counts if text not in marks]
    # Where only the anomalies are marked, a blank is how a normal row looks.
    normal = [text for text in others if text.casefold() not in markers] or others
    is_anomaly, known = (np.isin(cells, values) for values in (marks, [*marks, *normal]))
    summary = (
        f"  Label {name}: {is_anomaly.sum():,} anomalies ({_listed(marks)}), "
        f"{np.sum(known & ~is_anomaly):,} normal rows ({_listed(normal)})"
    )
    kinds = {text.casefold() if _number(text) is None else _number(text) for text in normal}
    # Scikit-learn marks an anomaly with −1 and a normal row with 1, and others do the reverse.
    if anomaly is None and (len(kinds) > 1 or (kinds != {0} and is_anomaly[known].mean() > 0.5)):
        raise InputError(
            f"the column {name!r} holds {_listed([*marks, *normal])}, and {is_anomaly.sum():,} of its "
            f"{known.sum():,} rows have {marks[0]}. Set `anomaly` to the value or values that mark an anomaly"
        )
    return Labels(is_anomaly, known, summary)


def _listed(texts: Iterable[str]) -> str:
    shown = sorted(text or "blank" for text in texts)
    return ", ".join(shown[:MOST_LISTED]) + ", …" * (len(shown) > MOST_LISTED)


def _number(cell: str) -> float | None:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return None


def _same(cell: str, wanted: str | float | bool) -> bool:
    return (
        cell.casefold() == str(wanted).casefold()
        if isinstance(wanted, str | bool)
        else _number(cell) == wanted
    )

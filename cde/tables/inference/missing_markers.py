"""Telling real values from markers of missing ones: -999 among numbers, and NA among categories."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from cde.columns.identifiers import heading_words
from cde.errors import InputError
from cde.tables.cells import clean
from cde.tables.inference.column_types import Column
from cde.tables.table import Table

NINES = [10**digits - 1 for digits in range(3, 10)]
CODES = [
    *NINES,
    999.9,
    9999.9,
    *(-one for one in [*NINES, 99, 200, 777, 888, 998, 99.9, 99.99, 999.9, 999.99]),
]
# A code lies at least this far from the other values. In widths of their range, it may be one past the
# first of these gaps, and is one past the second.
LEAST_GAP, DOUBTFUL_GAP, SURE_GAP = 20, 0.5, 2
PLACE_HEADINGS = {"region", "country", "continent", "market", "territory", "geo", "area", "zone", "iso"}
REGIONS = {"emea", "apac", "latam", "mena", "anz", "eu", "europe", "asia"}


def looks_like_a_code(word: str, column: Column) -> bool:
    """Whether NA would be at home among the column's categories: as North America, Namibia or sodium."""
    peers = column.categories
    if word == "Na":
        return sum(bool(re.fullmatch("[A-Z][a-z]?", one)) for one in peers) > max(2, len(peers) / 2)
    if word != "NA" or any("north am" in one.casefold() for one in peers):
        return False
    is_short = sum(bool(re.fullmatch("[A-Z]{2,5}", one)) for one in peers) > len(peers) / 2
    is_place = heading_words(column.name) & PLACE_HEADINGS
    is_iso = len(peers) > 2 and all(len(one) == 2 for one in peers) and "state" not in column.name.casefold()
    return bool(REGIONS & set(map(str.casefold, peers)) or (is_short and (is_place or is_iso)))


def with_missing_codes(
    table: Table, known: Mapping[int, np.ndarray], columns: Sequence[Column], keep: Sequence[str] | None
) -> list[Column]:
    """The `columns`, each with its codes for a missing value. Stops at a number that may as well be real.

    `keep` has the numbers, or the columns, that the user calls real. With None, nothing stops.
    """
    wanted = {clean(word).casefold() for word in keep or ()}
    gaps = {one.index: _gaps(table, one, known[one.index]) for one in columns if one.index in known}
    gaps = {
        one.index: {
            code: gap if not wanted & {f"{code:.15g}", one.name.casefold()} else 0.0
            for code, gap in gaps[one.index].items()
            if code not in one.real_codes
        }
        for one in columns
        if gaps.get(one.index)
    }
    # A file that has a code in one column means the same by it in another.
    sure = {code for found in gaps.values() for code, gap in found.items() if gap >= SURE_GAP}
    sure.update(code for one in columns for code in one.missing_codes)
    settled = []
    for column in columns:
        found = gaps.get(column.index, {})
        codes = [code for code, gap in found.items() if gap and code in sure]
        for code in (code for code, gap in found.items() if gap >= DOUBTFUL_GAP and code not in codes):
            if keep is not None:
                raise InputError(
                    f"{table.path}, column {column.name!r}: {code:.15g} may be a real value or a code for a "
                    f"missing one; say which, with --keep={code:.15g} or --missing={code:.15g}"
                )
        real = [*column.real_codes, *(code for code in found if code not in codes)]
        settled.append(replace(column, missing_codes=[*column.missing_codes, *codes], real_codes=real))
    return settled


def _gaps(table: Table, column: Column, known: np.ndarray) -> dict[float, float]:
    """For each usual code in the column, how far it lies from the other values; 0 if it is among them."""
    texts = table.texts(column.index)
    if not np.isin(np.abs(texts.either[known]), np.abs(CODES)).any():
        return {}
    values = texts.numbers(column.decimal).values
    is_code = known & np.isin(values, CODES)
    others, gaps = values[known & ~is_code], {}
    for code in np.unique(values[is_code]).tolist():
        gap = max(others.min() - code, code - others.max()) if len(others) else np.inf * (code < 0)
        width = np.ptp(others) if len(others) else 0
        # Prices end in 9, and a single high number is rather a mistake, which a score should find.
        is_price = code > 0 and len(others) > 1 and np.mean(others % 10 == 9) > 0.5
        is_repeated = texts.counted(values == code) > 1
        if not gap > LEAST_GAP or is_price or (code > 0 and not is_repeated):
            gaps[code] = 0.0
        elif code < 0 and (others >= 0).all() and (is_repeated or code != -200):
            gaps[code] = np.inf
        else:
            size = gap / width if width else SURE_GAP if code < 0 else DOUBTFUL_GAP
            gaps[code] = size if is_repeated or (size >= SURE_GAP and code != -200) else DOUBTFUL_GAP / 2
    return gaps

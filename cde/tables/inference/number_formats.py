"""Inferring how a column's numbers are formatted, and formatting new numbers in the same way."""

import re
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow.compute as pc

from cde.errors import InputError
from cde.tables.cells import read_measure
from cde.tables.inference.column_types import Column, mixed_units
from cde.tables.table import Table
from cde.tables.text_column import SCIENTIFIC, TextColumn, matching, unit_of

MOST_SHOWN, MOST_FIXED_PLACES = 5, 7
# A limit counts as its bound if at most this share of the column's other cells lie beyond it.
BEYOND_LIMIT, FEWEST_BESIDE_LIMIT = 0.25, 10


def infer_number_formats(
    table: Table, known: dict[int, np.ndarray], columns: list[Column], decimal: str | None
) -> list[Column]:
    """Give each numeric column its format, and refuse words in it. `known` marks non-missing texts."""
    evidence = {index: _likelier_decimal(table.texts(index), mask) for index, mask in known.items()}
    marks = {mark for mark in evidence.values() if mark}
    settled = []
    for column in columns:
        if (mask := known.get(column.index)) is not None:
            mark = decimal or evidence[column.index] or _default_decimal(table, column, mask, marks)
            column = _with_format(table, column, mask, mark)
        settled.append(column)
    return settled


def rounded(column: Column, numbers: np.ndarray) -> np.ndarray:
    """Round `numbers` to the precision of the column's other cells."""
    places = 0 if column.whole else column.places
    return (numbers if places is None or places > MOST_FIXED_PLACES else numbers.round(places)) + 0.0


def format_number(column: Column, number: float) -> str:
    """Format `number` as this column's cells are written in a text file."""
    for limit in column.limits:
        if (bound := read_measure(limit, column.decimal)) and bound.value == number:
            return limit
    plain = column.places is None or column.places > MOST_FIXED_PLACES
    digits = repr(abs(number)) if plain else f"{abs(number):0{column.width or 1}.{column.places}f}"
    whole, mark, part = digits.partition(".")
    if column.group and whole.isdecimal():
        whole = re.sub(rf"(?<=\d)(?=(\d{{{3 - column.lakhs}}})*\d{{3}}$)", column.group, whole)
    return "-" * (number < 0) + column.prefix + whole + column.decimal * bool(mark) + part + column.suffix


def _likelier_decimal(texts: TextColumn, known: np.ndarray) -> str | None:
    """The mark under which more of the texts are numbers."""
    if not texts.has(",") and np.isin(texts.numbers(".").places[known], (1, 2)).any():
        return "."
    point, comma = (np.count_nonzero(~np.isnan(texts.numbers(mark).values[known])) for mark in ".,")
    return "." if point > comma else "," if comma > point else None


def _default_decimal(table: Table, column: Column, known: np.ndarray, marks: set[str]) -> str:
    """Choose the decimal mark of a column whose cells are all whole numbers, or all like 1,234."""
    texts = table.texts(column.index)
    ambiguous = texts.listed(known & matching(texts.distinct, r"\d[.,]\d") & ~np.isnan(texts.either), 1)
    if ambiguous and matching(texts.distinct, r"^-?[1-9]\d\d$")[known].any():
        # Beside 980, 1,020 is a thousand and twenty, whatever the other columns do.
        return "." if "," in ambiguous[0] else ","
    if len(marks) == 1:
        return next(iter(marks))
    separator = table.sheet.separator
    if ambiguous and separator not in (None, ",") and (separator == ";" or "," in ambiguous[0]):
        raise InputError(
            f"{table.path}, column {column.name!r}: {ambiguous[0]} may have a decimal mark or a thousands "
            "mark; say which the decimal mark is, with --decimal . or --decimal ,"
        )
    return "."


def _with_format(table: Table, column: Column, known: np.ndarray, decimal: str) -> Column:
    texts = table.texts(column.index)
    values, places = texts.numbers(decimal)
    _refuse_non_numbers(table, column, texts.rows(known & np.isnan(values)))
    if not known.any():
        return replace(column, decimal=decimal)
    # A model's column that had fractions keeps them, even if this table's few values are whole.
    whole = not (values[known] % 1).any() and (column.whole or not column.places)
    most = max(0 if whole else column.places or 0, int(places[known].max()))
    signs = Counter({("", ""): np.count_nonzero(known & texts.plain)})
    read = {
        text: number
        for text, at in texts.others.items()
        if known[at] and (number := texts.read(text, decimal))
    }
    signs.update((one.prefix, one.suffix) for one in read.values() if one.suffix or not one.is_limit)
    prefix, suffix = signs.most_common(1)[0][0]
    _refuse_other_units(table, column, known, unit_of(prefix, suffix))
    loose = [
        text
        for text, one in read.items()
        if one.is_limit and _is_loose(column, text, one.value, values[known], texts.counts[known])
    ]
    # A value is written as a limit if that is how most of its cells have it.
    limits = [
        text
        for text, one in read.items()
        if one.is_limit
        and text not in loose
        and 2 * texts.counts[texts.others[text]] > texts.counted(known & (values == one.value))
    ]
    padded = pc.binary_length(texts.distinct.filter(known & matching(texts.distinct, r"^0\d+$")))
    return replace(
        column,
        decimal=decimal,
        places=None if (places[known] == SCIENTIFIC).any() else most,
        whole=whole,
        prefix=prefix,
        suffix=suffix,
        limits=limits,
        loose_limits=loose,
        **_grouping(texts, known & (np.abs(values) >= 1000), decimal),
        width=pc.min(padded).as_py() or 0,
    )


def _is_loose(column: Column, limit: str, bound: float, values: np.ndarray, counts: np.ndarray) -> bool:
    """Whether the limit lies well inside the values or past them, as <50 does beside 1.2 and 3.4."""
    if limit in column.limits or limit in column.loose_limits:
        # A saved model has seen more rows.
        return limit in column.loose_limits
    beyond = counts[values < bound if limit[0] in "<≤" else values > bound].sum()
    others = counts[values != bound].sum()
    is_new = column.places is not None and others < FEWEST_BESIDE_LIMIT
    return bool(is_new or beyond > BEYOND_LIMIT * others)


def _grouping(texts: TextColumn, large: np.ndarray, decimal: str) -> dict[str, Any]:
    """The digit grouping that most of the column's first large numbers have."""
    wholes = [number.whole for text in texts.listed(large, 200) if (number := texts.read(text, decimal))]
    marks = Counter(re.sub(r"\d", "", whole)[:1] for whole in wholes)
    return {
        "group": marks.most_common(1)[0][0] if marks else "",
        "lakhs": any(re.search(r",\d\d,", whole) for whole in wholes),
    }


def _refuse_other_units(table: Table, column: Column, known: np.ndarray, unit: str) -> None:
    """Refuse a column that mixes units, or has another unit than the model was fitted on."""
    fitted = unit_of(column.prefix, column.suffix)
    why = mixed_units(table.texts(column.index), known)
    if why or (fitted and unit and fitted != unit):
        why = why or f"is in {unit}, and the model's was in {fitted}"
        raise InputError(f"{table.path}: the column {column.name!r} {why}; convert it first")


def _refuse_non_numbers(table: Table, column: Column, rows: np.ndarray) -> None:
    if len(rows):
        texts = table.texts(column.index)
        places = ", ".join(f"{texts.cell(row)!r} in row {table.line(row)}" for row in rows[:MOST_SHOWN])
        more = f" and {len(rows) - MOST_SHOWN:,} more" * (len(rows) > MOST_SHOWN)
        raise InputError(
            f"{table.path}: the number column {column.name!r} has {places}{more}. Correct the cell, call it "
            "missing with --missing, name the column in --categories, or leave it out with --ignore"
        )

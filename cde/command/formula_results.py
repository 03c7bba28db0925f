"""Stored results of formulas that read a missing value. A spreadsheet worked them out with 0 in its place."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from cde.errors import InputError
from cde.tables.constraints.constraint_set import Constraints
from cde.tables.constraints.structural_missing import MissingRule, find_missing_rules
from cde.tables.inference.schema import Schema
from cde.tables.io.writing import imputable_rows
from cde.tables.table import Table


def without_stale_results(table: Table, schema: Schema, frame: pd.DataFrame, fill_all: bool) -> pd.DataFrame:
    """`frame`, with NaN for each result that depends on a missing value, in the rows that have one."""
    if not table.sheet.has_formulas or not frame.isna().any(axis=None):
        return frame
    # A blank that does not apply is rightly counted as 0. Formulas are no evidence of that.
    typed = [one.name for one in schema.modelled if len(table.sheet.locked(one.index)) < len(frame) / 2]
    missing = _missing_rows(table, schema, frame, [] if fill_all else find_missing_rules(frame[typed]))
    incomplete = np.isin(np.arange(len(frame)), np.concatenate([[], *missing.values()]))
    stale, frame = _stale_rows(table, missing), frame.copy()
    for column in (one for one in schema.modelled if one.index in stale):
        cells = frame[column.name].mask(np.isin(np.arange(len(frame)), stale[column.index]) & incomplete)
        frame[column.name] = cells if cells.notna().any() else frame[column.name]
    return frame


def results_to_replace(
    table: Table, schema: Schema, frame: pd.DataFrame, constraints: Constraints, out: Path
) -> dict[int, np.ndarray]:
    """For a format without formulas: by column, the rows whose result a sum or a product gives anew.

    Refuses if some other result would be out of date.
    """
    if not table.sheet.has_formulas:
        return {}
    stale = _stale_rows(table, _missing_rows(table, schema, frame, constraints.blanks))
    rules = [set(rule.terms) for rule in constraints.rules if not rule.is_order]
    rules += [{rule.column, *rule.sources} for rule in constraints.derived if not rule.keys]
    exact = set().union(*(rule for rule in rules if not rule & {one.column for one in constraints.blanks}))
    for at, rows in stale.items():
        if (name := table.names[at]) not in exact or frame[name].iloc[rows].notna().any():
            raise InputError(
                f"the formula in row {table.line(rows[0])} of {name!r} depends on values to be imputed, "
                f"and {out.name} would keep its old result; write an XLSX file, which keeps the formulas"
            )
    return stale


def _missing_rows(
    table: Table, schema: Schema, frame: pd.DataFrame, blanks: list[MissingRule]
) -> dict[int, np.ndarray]:
    """By column, the rows that will be imputed."""
    missing = imputable_rows(table, schema, frame)[0]
    for rule in blanks:
        if (at := table.names.index(rule.column)) in missing:
            missing[at] = missing[at][~rule.applies(frame[rule.when])[missing[at]]]
    return missing


def _stale_rows(table: Table, changed: Mapping[int, np.ndarray]) -> dict[int, np.ndarray]:
    stale = table.sheet.depending_on({at: table.rows[rows] for at, rows in changed.items()})
    found = {at: np.flatnonzero(np.isin(table.rows, records)) for at, records in stale.items()}
    return {at: rows for at, rows in found.items() if len(rows) and at < len(table.names)}

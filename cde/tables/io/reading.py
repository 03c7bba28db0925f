"""Opening a file, and finding the table in it: below any title, with or without a header."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyarrow.compute as pc

from cde.errors import InputError
from cde.tables.cells import clean, is_word
from cde.tables.io.formats import open_sheet
from cde.tables.io.header_detection import HeaderDetector
from cde.tables.table import Sheet, Table, check_size
from cde.tables.text_column import matching

SAMPLE_CELLS, MOST_SKIPPED_ROWS, MOST_UNIT_ROWS = 15_000, 400, 3
SOMETHING = r"[^\s\x{a0}\x{feff}\x{200b}\x{3000}]"


def read_table(
    path: Path,
    encoding: str | None = None,
    separator: str | None = None,
    sheet: str | None = None,
    header: bool | None = None,
    header_row: int | None = None,
    missing: Sequence[str] = (),
) -> Table:
    """Read `path`. The encoding defaults to UTF-8; any other None is inferred, as the table's `notes` say.

    Rows count from 1. `missing` holds markers of missing values, which are therefore no sign of a header.
    """
    opened = open_sheet(path, encoding, separator, sheet)
    if opened.has_header is None:
        top, body, notes = _locate(path, opened, header, header_row, missing)
    else:
        top, notes = 0 if opened.has_header else None, []
        body = np.arange(opened.has_header, len(opened.lines))
    if not len(body):
        raise InputError(f"{path} is empty" if top is None else f"{path} has a header and no rows")
    names = [] if top is None else opened.names or _cells(opened, top)
    width = max(len(names), opened.widths[body].max())
    check_size(path, len(body), width)
    return Table(path, opened, top, body, _names(names, width), [*opened.notes, *notes])


def _locate(
    path: Path, sheet: Sheet, header: bool | None, header_row: int | None, missing: Sequence[str]
) -> tuple[int | None, np.ndarray, list[str]]:
    """The header's record, the table's records, and what became of the others."""
    reach = _used_widths(path, sheet)
    used = np.flatnonzero(reach)
    if header_row is not None and header_row not in sheet.lines[used]:
        raise InputError(f"--header-row: row {header_row} of {path} is empty, or is not there")
    if not len(used):
        raise InputError(f"{path} is empty")
    rows = used[sheet.lines[used] >= (header_row or 0)]
    if header is not False and _has_row_names(sheet, rows, reach):
        sheet.short_header, header_row = int(rows[0]), int(sheet.lines[rows[0]])
    detector = HeaderDetector(
        [_cells(sheet, at) for at in rows[: max(100, SAMPLE_CELLS // sheet.widths.max())]], missing
    )
    survey = None if header is False or header_row else detector.survey_header()
    found, start = (0, 0) if header_row else (survey[0], survey[0]) if survey else detector.find_header()
    place = None if header is False else start if header and found is None else found
    top, first = (None, start) if place is None else (int(rows[place]), place + 1)
    below = rows[first:]
    body, sheet.names = (below[1:], survey[1]) if survey else (below, None)
    for _ in range(MOST_UNIT_ROWS if top is not None else 0):
        body = body[1:] if len(body) > 1 and detector.is_subheader(_cells(sheet, body[0])) else body
    tail = body[1:][-MOST_SKIPPED_ROWS:]
    footer = detector.count_footer_rows([_cells(sheet, at) for at in tail], (reach[tail - 1] == 0).tolist())
    body = np.setdiff1d(body[: len(body) - footer], _non_data_rows(sheet, top, body, detector.usual))
    if sheet.separator is not None and len(body):
        _check_widths(path, sheet, top, body, reach)
    notes = ["no header" if top is None else f"header in row {sheet.lines[top]}"]
    notes += ["the first column has no name, and is taken for row names"] * (sheet.short_header is not None)
    if len(skipped := sheet.lines[np.setdiff1d(below, body)]):
        numbers = ", ".join(map(str, skipped[:8])) + f" and {len(skipped) - 8} more" * (len(skipped) > 8)
        notes.append(f"units, totals or notes left as they are in row {numbers}")
    if titles := len(used) - len(below) - (top is not None):
        notes.append(f"{titles} title row(s) left as they are")
    return top, body, notes


def _cells(sheet: Sheet, record: int) -> list[str]:
    return [""] * bool(record == sheet.short_header) + list(map(clean, sheet.record(record)))


def _has_row_names(sheet: Sheet, rows: np.ndarray, reach: np.ndarray) -> bool:
    """As R writes a table: every row has one cell more than the header, and starts with a name of its own."""
    if sheet.separator is None or len(rows) < 3 or reach[rows[0]] < (width := sheet.widths[rows[0]]):
        return False
    if (sheet.widths[rows[1:]] != width + 1).any() or reach[rows].max() <= width:
        return False
    names, first = sheet.column(0).take(rows[1:]), _cells(sheet, rows[0])
    # A lone cell with spaces in it is a title, and fractions name no rows.
    is_header = all(first) and any(map(is_word, first)) and (width > 1 or " " not in first[0])
    below_header = width == 1 and all(map(is_word, _cells(sheet, rows[1])))
    is_named = len(names.unique()) == len(names) and not matching(names, r"^ *-?\d*[.,]\d+ *$").all()
    return is_header and is_named and not below_header


def _used_widths(path: Path, sheet: Sheet) -> np.ndarray:
    """For each record, how far its last cell with something in it lies; 0 for a blank record."""
    width = sheet.widths.max(initial=0)
    check_size(path, 1, width)
    reach = np.zeros(len(sheet.widths), dtype=np.int32)
    for index in range(width):
        reach[matching(sheet.column(index), SOMETHING)] = index + 1
    return reach


def _non_data_rows(sheet: Sheet, top: int | None, body: np.ndarray, usual: float) -> list[int]:
    """Find the records among the data that repeat the header, or are a lone line of words."""
    lone = body[sheet.widths[body] == 1] if usual > 2 and sheet.separator else []
    strays = [at for at in lone[:MOST_SKIPPED_ROWS] if is_word(_cells(sheet, at)[0])]
    if top is not None and any(names := _cells(sheet, top)):
        index = next(at for at, name in enumerate(names) if name)
        column = sheet.column(index)
        again = body[pc.equal(column.take(body), column[top]).to_numpy(zero_copy_only=False)]
        strays += [
            at for at in again[:MOST_SKIPPED_ROWS] if _cells(sheet, at) == names and any(map(is_word, names))
        ]
    return strays


def _check_widths(path: Path, sheet: Sheet, top: int | None, body: np.ndarray, reach: np.ndarray) -> None:
    """A row with cells past the table's edge has most likely shifted, by an unquoted separator."""
    width = (
        np.bincount(sheet.widths[body]).argmax() if top is None else len(sheet.names or _cells(sheet, top))
    )
    long = body[reach[body] > width]
    if len(long) and (top is not None or len(long) < len(body) / 20):
        raise InputError(
            f"{path}: row {sheet.lines[long[0]]} has {sheet.widths[long[0]]} cells, and the table has "
            f"{width} columns; quote any cell that holds the separator, name every column, "
            "or give --header-row"
        )


def _names(header: list[str], width: int) -> list[str]:
    names: dict[str, None] = {}
    for index in range(width):
        name = base = header[index] if index < len(header) and header[index] else f"column {index + 1}"
        copy = 1
        while name in names:
            name = f"{base} ({(copy := copy + 1)})"
        names[name] = None
    return list(names)

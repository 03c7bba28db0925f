"""A new workbook. Its cells are written here, since openpyxl rounds numbers and cuts long text."""

import io
import math
import re
import zipfile
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils.datetime import to_excel

from cde.tables.io.xlsx.sheet_xml import cell_xml

SHEET = "xl/worksheets/sheet1.xml"
# A spreadsheet shows no more digits of a number, and counts no days before its first leap day.
MOST_DIGITS, FIRST_DAY = 15, date(1900, 3, 1)


def write_new_workbook(path: Path, rows: Iterable[Sequence[Any]]) -> None:
    """A value that a spreadsheet would change, such as a long code or a time with a zone, becomes text."""
    book = openpyxl.Workbook()
    # The styles 1 and 2: a day, and a day with a time.
    book.worksheets[0].append([FIRST_DAY, datetime.now()])
    book.save(frame := io.BytesIO())
    cells = "".join(
        f'<row r="{record + 1}">{"".join(_cell(record, at, one) for at, one in enumerate(row))}</row>'
        for record, row in enumerate(rows)
    )
    with zipfile.ZipFile(frame) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            content = source.read(name).decode()
            if name == SHEET:
                before, after = re.split(
                    "<sheetData>.*</sheetData>", re.sub("<dimension [^>]*>", "", content)
                )
                content = f"{before}<sheetData>{cells}</sheetData>{after}"
            target.writestr(name, content)


def _cell(record: int, column: int, value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, datetime):
        exact = not (value.tzinfo or value.microsecond % 1000 or getattr(value, "nanosecond", 0))
        if exact and value.date() >= FIRST_DAY:
            return cell_xml(record, column, to_excel(value), "2")
    elif isinstance(value, date) and value >= FIRST_DAY:
        return cell_xml(record, column, to_excel(value), "1")
    elif isinstance(value, Decimal) and len(value.normalize().as_tuple().digits) <= MOST_DIGITS:
        return cell_xml(record, column, float(value))
    elif (isinstance(value, float) and math.isfinite(value)) or (
        isinstance(value, int) and abs(value) < 10**MOST_DIGITS
    ):
        return cell_xml(record, column, value)
    return cell_xml(record, column, str(value))

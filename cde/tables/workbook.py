"""XLSX workbooks. Writing back keeps the other sheets, the formats and the formulas."""

import io
import re
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError
from xml.sax.saxutils import escape

import openpyxl
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, MergedCell
from openpyxl.utils.datetime import to_excel

from cde.errors import InputError
from cde.tables.sheet import MOST_BYTES, Changes, Value, check_size


class Workbook:
    separator: str | None = None
    has_header: bool | None = None

    def __init__(self, path: Path, sheet: str | None) -> None:
        self.content = path.read_bytes()
        try:
            with zipfile.ZipFile(io.BytesIO(self.content)) as archive:
                if sum(entry.file_size for entry in archive.infolist()) > MOST_BYTES:
                    raise InputError(
                        f"{path} unpacks to over {MOST_BYTES // 2**20} MB; save the table as CSV"
                    )
            self.values = openpyxl.load_workbook(io.BytesIO(self.content), data_only=True)
        except (zipfile.BadZipFile, KeyError, ParseError, OSError) as error:
            raise InputError(f"{path} is damaged, locked by a password, or not an XLSX workbook") from error
        by_size = sorted(self.values.worksheets, key=lambda page: -page.max_row * page.max_column)
        used = [page.title for page in by_size if page.max_row > 1]
        if sheet is not None and sheet not in self.values.sheetnames:
            raise InputError(f"{path} has no sheet {sheet!r}; it has {', '.join(self.values.sheetnames)}")
        self.title = sheet or (used or self.values.sheetnames)[0]
        page = self.values[self.title]
        check_size(path, page.max_row, page.max_column)
        self.records = [["" if value is None else str(value) for value in row] for row in page.values]
        self.lines: Sequence[int] = range(1, len(self.records) + 1)
        others = [title for title in used if title != self.title]
        self.notes = [f"sheet {self.title!r}" + (f" (not read: {', '.join(others)})" if others else "")]

    def write(self, path: Path, changes: Changes) -> None:
        book = openpyxl.load_workbook(io.BytesIO(self.content), rich_text=True)
        for (record, column), value in changes.items():
            _put(book[self.title].cell(record + 1, column + 1), value)
        book.save(saved := io.BytesIO())
        pages = {
            f"xl/worksheets/sheet{n}.xml": page for n, page in enumerate(self.values.worksheets, start=1)
        }
        with zipfile.ZipFile(saved) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as target:
            for name in source.namelist():
                content = source.read(name)
                target.writestr(
                    name, _with_results(content.decode(), pages[name]) if name in pages else content
                )


def write_new_workbook(path: Path, rows: Iterable[Sequence[Value | None]]) -> None:
    book = openpyxl.Workbook()
    for line, row in enumerate(rows, start=1):
        for column, value in enumerate(row, start=1):
            if value is not None:
                _put(book.worksheets[0].cell(line, column), value)
    book.save(path)


def _put(cell: Any, value: Value) -> None:
    if isinstance(cell, MergedCell):
        raise InputError(f"cell {cell.coordinate} is merged with another and cannot be filled; unmerge it")
    if isinstance(value, str) and ILLEGAL_CHARACTERS_RE.search(value):
        raise InputError(f"{value!r} has a control character, which a workbook cannot hold; write CSV")
    cell.value = value
    if isinstance(value, str):
        # openpyxl would take "=…" for a formula.
        cell.data_type = "s"


def _with_results(xml: str, values: Any) -> str:
    """Put back the formulas' last results. openpyxl drops them, and other programs would read blanks."""

    def restore(found: re.Match[str]) -> str:
        cell = values[found[1]]
        if cell.value is None:
            return found[0]
        kind, result = {"s": "str", "e": "e", "b": "b"}.get(cell.data_type, "n"), cell.value
        result = to_excel(result, values.parent.epoch) if cell.data_type == "d" else result
        others = re.sub(r' t="\w+"', "", found[2])
        text = escape(str(int(result) if kind == "b" else result))
        return f'<c r="{found[1]}"{others} t="{kind}">{found[3]}<v>{text}</v></c>'

    return re.sub(r'<c r="(\w+)"([^>/]*)>(<f[^>]*/>|<f[^>]*>[^<]*</f>)<v(?: ?/>|></v>)</c>', restore, xml)

"""XLSX workbooks. Writing back changes one sheet's cells, and copies every other part as it is."""

import io
import posixpath
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pyarrow as pa

from cde.errors import InputError
from cde.tables import sheet_xml
from cde.tables.sheet import Changes, Sheet, Value, check_size

MOST_UNPACKED_BYTES = 200 * 2**20
BOOK = "xl/workbook.xml"


class Workbook(Sheet):
    def __init__(self, path: Path, sheet: str | None) -> None:
        try:
            with zipfile.ZipFile(path) as archive:
                if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES:
                    raise InputError(
                        f"{path} unpacks to over {MOST_UNPACKED_BYTES // 2**20} MB; save the table as CSV"
                    )
                self.parts = {name: archive.read(name) for name in archive.namelist()}
            book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), read_only=True, data_only=True)
            places = _places(self.parts)
        except (zipfile.BadZipFile, KeyError, ElementTree.ParseError, OSError) as error:
            raise InputError(f"{path} is damaged, locked by a password, or not an XLSX workbook") from error
        sizes = {
            page.title: sheet_xml.count_values(self.parts[places[page.title]]) for page in book.worksheets
        }
        if sheet is not None and sheet not in sizes:
            raise InputError(f"{path} has no sheet {sheet!r}; it has {', '.join(sizes)}")
        title = sheet or max(sizes, key=sizes.__getitem__)
        self.place, page = places[title], book[title]
        # The size that a sheet declares is often wrong.
        page.reset_dimensions()
        # openpyxl warns of what it would drop in writing, which it does not do here.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            self.values: list[tuple[Any, ...]] = [_trimmed(row) for row in page.values]
        self.widths, self.lines = np.array(list(map(len, self.values))), np.arange(len(self.values)) + 1
        check_size(path, int(np.count_nonzero(self.widths)), self.widths.max(initial=0))
        self.fixed = sheet_xml.fixed_cells(self.parts[self.place].decode())
        others = [name for name, size in sizes.items() if size > 1 and name != title]
        self.notes = [f"sheet {title!r}" + (f" (not read: {', '.join(others)})" if others else "")]
        if any(sheet_xml.has_formulas(self.parts[places[name]]) for name in sizes):
            self.caveats = [
                "formulas keep their old results until a spreadsheet program opens the file and recalculates"
            ]

    def column(self, index: int) -> pa.Array:
        return pa.array([_text(row[index]) if index < len(row) else "" for row in self.values], pa.string())

    def record(self, at: int) -> list[str]:
        return list(map(_text, self.values[at]))

    def locked(self, index: int) -> dict[int, str]:
        return {record: reason for (record, column), reason in self.fixed.items() if column == index}

    def write(self, path: Path, changes: Changes) -> None:
        by_record: dict[int, dict[int, Value]] = {}
        for column, (records, values) in changes.items():
            # A category that the column holds as a number or a flag is written as one.
            held = [row[column] for row in self.values if column < len(row)]
            own = {_text(value): value for value in held if isinstance(value, int | float)}
            for record, value in zip(records.tolist(), values, strict=True):
                if value is not None:
                    by_record.setdefault(record, {})[column] = (
                        own.get(value, value) if isinstance(value, str) else value
                    )
        changed = {
            self.place: sheet_xml.with_cells(
                self.parts[self.place].decode(), by_record, self.widths.max()
            ).encode()
        }
        if changes and self.caveats:
            changed[BOOK] = sheet_xml.recalculating(self.parts[BOOK].decode()).encode()
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as target:
            for name, content in (self.parts | changed).items():
                target.writestr(name, content)


def write_new_workbook(path: Path, rows: Iterable[Sequence[Value | None]]) -> None:
    book = openpyxl.Workbook()
    for line, row in enumerate(rows, start=1):
        for column, value in enumerate(row, start=1):
            if isinstance(value, str):
                # openpyxl would take "=…" for a formula.
                book.worksheets[0].cell(line, column, sheet_xml.writable(value)).data_type = "s"
            elif value is not None:
                book.worksheets[0].cell(line, column, value)
    book.save(path)


def _places(parts: dict[str, bytes]) -> dict[str, str]:
    """Each sheet's part in the archive, by its title."""
    links = ElementTree.fromstring(parts["xl/_rels/workbook.xml.rels"])
    targets = {link.attrib["Id"]: posixpath.join("/xl", link.attrib["Target"]) for link in links}
    return {
        page.attrib["name"]: posixpath.normpath(targets[link]).lstrip("/")
        for page in ElementTree.fromstring(parts[BOOK]).iterfind("{*}sheets/{*}sheet")
        for key, link in page.attrib.items()
        if key.endswith("}id")
    }


def _trimmed(row: Sequence[Any]) -> tuple[Any, ...]:
    return tuple(row[: max((at + 1 for at, value in enumerate(row) if value is not None), default=0)])


def _text(value: Any) -> str:
    return "" if value is None else str(value)

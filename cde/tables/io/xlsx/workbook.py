"""XLSX workbooks. Writing back changes one sheet's cells, and copies every other part as it is."""

import io
import posixpath
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime, time
from functools import cached_property
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.parsers.expat import ExpatError

import numpy as np
import openpyxl
import pyarrow as pa
from openpyxl.formula.tokenizer import TokenizerError
from openpyxl.formula.translate import TranslatorError
from openpyxl.utils.escape import unescape

from cde.errors import InputError
from cde.tables.io.xlsx import sheet_ranges, sheet_xml
from cde.tables.io.xlsx.canonical_xml import PREFIX, attribute, canonical, tags
from cde.tables.io.xlsx.formulas import Formulas, area_of
from cde.tables.table import Change, Changes, Sheet, Value, check_size

MOST_UNPACKED_BYTES = 200 * 2**20
# Strict OOXML differs, for a reader of cells, only in these names.
STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": b"http://schemas.openxmlformats.org/officeDocument/2006/relationships",
}
DAMAGE = (zipfile.BadZipFile, KeyError, ElementTree.ParseError, ExpatError, OSError)
# What openpyxl raises for a part that it does not understand.
MISREADING = (TypeError, ValueError, IndexError, AttributeError, TokenizerError, TranslatorError)


class Workbook(Sheet):
    """One sheet of an XLSX file."""

    def __init__(self, path: Path, sheet: str | None) -> None:
        self.path = path
        with _understood(path):
            self._read(path, sheet)

    def _read(self, path: Path, sheet: str | None) -> None:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise InputError(
                    f"{path} unpacks to over {MOST_UNPACKED_BYTES // 2**20} MB; save the table as CSV"
                )
            self.parts = {name: archive.read(name) for name in archive.namelist()}
        self.book = next(iter(self._linked("", "officeDocument").values()), "xl/workbook.xml")
        book = openpyxl.load_workbook(_readable(self.parts), read_only=True, data_only=True)
        places = self._places()
        sizes = {
            page.title: sheet_xml.count_values(self.parts[places[page.title]]) for page in book.worksheets
        }
        if not sizes or (sheet is not None and sheet not in sizes):
            raise InputError(f"{path} has no sheet {sheet or 'of cells'!r}; it has {', '.join(places)}")
        title = sheet or max(sizes, key=sizes.__getitem__)
        self.title = title
        self.place, self.number, page = places[title], list(places).index(title), book[title]
        # The size that a sheet declares is often wrong.
        page.reset_dimensions()
        self.values: list[tuple[Any, ...]] = [_trimmed(row) for row in page.values]
        self.widths, self.lines = np.array(list(map(len, self.values))), np.arange(len(self.values)) + 1
        check_size(path, int(np.count_nonzero(self.widths)), self.widths.max(initial=0))
        self.xml = canonical(self.parts[self.place])
        self.fixed = sheet_xml.fixed_cells(self.xml)
        self.tables = {
            name: canonical(self.parts[name]) for name in self._linked(self.place, "table").values()
        }
        # A formula with no stored result looks empty.
        ends = [column + 1 for (_, column), why in self.fixed.items() if why == "a formula"]
        self.taken_columns = max(ends, default=0)
        others = [name for name, size in sizes.items() if size > 1 and name != title]
        self.notes = [f"sheet {title!r}" + (f" (not read: {', '.join(others)})" if others else "")]
        self.has_formulas = any(sheet_xml.has_formulas(self.parts[places[name]]) for name in sizes)

    def column(self, index: int) -> pa.Array:
        """Column `index` as text."""
        return pa.array([_text(row[index]) if index < len(row) else "" for row in self.values], pa.string())

    def record(self, at: int) -> list[str]:
        """Record `at` as text."""
        return list(map(_text, self.values[at]))

    def locked(self, index: int) -> dict[int, str]:
        """The records of column `index` that must not be imputed, each with the reason."""
        return {record: reason for (record, column), reason in self.fixed.items() if column == index}

    def depending_on(self, cells: Mapping[int, np.ndarray]) -> dict[int, list[int]]:
        """This sheet's formulas whose results depend on these `cells`. Both are records, by column."""
        found: dict[int, list[int]] = {}
        for record, column in self._stale(cells).get(self.title, ()):
            found.setdefault(column, []).append(record)
        return found

    def holds_text(self, index: int) -> bool:
        """Whether column `index` keeps its figures mostly as text."""
        held = [row[index] for row in self.values if index < len(row) and row[index] is not None]
        texts = [one for one in held if isinstance(one, str) and re.match(r"[^<>≤≥]*\d", one)]
        return len(texts) > sum(isinstance(one, int | float) for one in held)

    def native_column(self, index: int, records: np.ndarray, change: Change | None) -> pa.Array | None:
        """The `records` of column `index` in the type that they share, with `change` made."""
        new = self._as_held(index, change) if change else {}
        old = (self.values[at][index] if index < len(self.values[at]) else None for at in records)
        cells: list[Any] = [new.get(at, one) for at, one in zip(records.tolist(), old, strict=True)]
        kinds = {float if type(one) is int else type(one) for one in cells if one is not None}
        if (
            len(kinds) != 1
            or kinds == {str}
            or any(isinstance(one, int) and abs(one) > 2**53 for one in cells)
        ):
            return None
        if kinds == {datetime} and all(one is None or one.time() == time() for one in cells):
            return pa.array(cells).cast(pa.date32())
        return pa.array(cells)

    def warnings_about_added_columns(self, column: int, record: int) -> list[str]:
        """A warning if columns added at `column` cannot join the sheet's table or filter."""
        outside = [name for name, joins in self._ranges(column, record).items() if not joins]
        return ["the added columns lie outside the sheet's table or filter; widen it before you sort"] * bool(
            outside
        )

    def write(self, path: Path, changes: Changes) -> None:
        """Copy the workbook to `path`, with `changes` in its sheet."""
        by_record: dict[int, dict[int, Value]] = {}
        for column, change in changes.items():
            for record, value in self._as_held(column, change).items():
                by_record.setdefault(record, {})[column] = value
        added = sorted(at for at in changes if at >= self.first_added)
        changed = {self.place: sheet_xml.with_cells(self.xml, by_record, self.first_added, self._formats())}
        for title, cells in self._stale(
            {at: one[0] for at, one in changes.items() if at not in added}
        ).items():
            part = self._places()[title]
            changed[part] = sheet_xml.without_results(changed.get(part) or canonical(self.parts[part]), cells)
        if changes and self.has_formulas:
            changed[self.book] = sheet_xml.recalculating(canonical(self.parts[self.book]))
        if added:
            self._join(changed, added, changes)
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as target:
            for name, content in (self.parts | changed).items():
                target.writestr(name, content)

    def _stale(self, cells: Mapping[int, np.ndarray]) -> dict[str, set[tuple[int, int]]]:
        """By sheet, the (record, column) of each formula that depends on these `cells` of this one."""
        changed = [(self.title, record, at) for at, records in cells.items() for record in records.tolist()]
        found: dict[str, set[tuple[int, int]]] = {}
        for title, record, at in (
            self._formulas.depending_on(changed) if changed and self.has_formulas else ()
        ):
            found.setdefault(title, set()).add((record, at))
        return found

    @cached_property
    def _formulas(self) -> Formulas:
        tables = {}
        for title, place in self._places().items():
            for part in self._linked(place, "table").values():
                table = ElementTree.fromstring(self.parts[part])
                names = [one.get("name", "") for one in table.iterfind("{*}tableColumns/{*}tableColumn")]
                tables[table.get("displayName", "")] = area_of(title, table.get("ref", "")), names
        with _understood(self.path):
            return Formulas(openpyxl.load_workbook(_readable(self.parts), read_only=True), tables)

    def _ranges(self, column: int, record: int) -> dict[str, bool]:
        """The parts with a table or a filter over this record, and whether a column here can join it."""
        found = {name: tags(xml, "table")[0] for name, xml in self.tables.items()}
        # A saved view's filter comes after the sheet's own.
        if own := tags(re.split(f"<{PREFIX}customSheetViews", self.xml)[0], "autoFilter"):
            found[self.place] = own[0]
        ends = {name: sheet_ranges.last_column(tag, record) for name, tag in found.items()}
        return {
            name: end == column and attribute(found[name], "tableType") in (None, "worksheet")
            for name, end in ends.items()
            if end
        }

    def _join(self, changed: dict[str, str], added: list[int], changes: Changes) -> None:
        records, last = changes[added[0]][0], added[-1] + 1
        names = [
            str(changes[at][1][0]) if isinstance(changes[at][1][0], str) else f"Column{at + 1}"
            for at in added
        ]
        for part, joins in self._ranges(added[0], int(records[min(1, len(records) - 1)])).items():
            if joins and part == self.place:
                changed[part] = sheet_ranges.widened(changed[part], "autoFilter", last)
                book = changed.get(self.book) or canonical(self.parts[self.book])
                changed[self.book] = sheet_ranges.with_filter_name(book, self.number, last)
            elif joins:
                changed[part] = sheet_ranges.with_columns(self.tables[part], names, last)

    def _as_held(self, column: int, change: Change) -> dict[int, Value]:
        """By record. A category that the column holds as a number or a boolean is written as one."""
        held = [row[column] for row in self.values if column < len(row)]
        own = {_text(value): value for value in held if isinstance(value, int | float)}
        return {
            record: own.get(value, value) if isinstance(value, str) else value
            for record, value in zip(change[0].tolist(), change[1], strict=True)
            if value is not None
        }

    def _formats(self) -> list[str]:
        styles = "".join(canonical(self.parts[name]) for name in self._linked(self.book, "styles").values())
        listed = re.search(rf"<{PREFIX}cellXfs.*?</{PREFIX}cellXfs>", styles, re.DOTALL)
        return [attribute(tag, "numFmtId") or "0" for tag in tags(listed[0] if listed else "", "xf")]

    def _linked(self, part: str, kind: str = "") -> dict[str, str]:
        """By the link's ID, the parts of this kind that `part` links to."""
        folder, name = posixpath.split(part)
        links = ElementTree.fromstring(
            self.parts.get(posixpath.join(folder, "_rels", f"{name}.rels"), b"<none/>")
        )
        return {
            link.attrib["Id"]: posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"])).lstrip(
                "/"
            )
            for link in links
            if not kind or link.attrib["Type"].endswith(f"/{kind}")
        }

    def _places(self) -> dict[str, str]:
        """Each sheet's part in the archive, by its title."""
        targets = self._linked(self.book)
        return {
            page.attrib["name"]: targets[link]
            for page in ElementTree.fromstring(self.parts[self.book]).iterfind("{*}sheets/{*}sheet")
            for key, link in page.attrib.items()
            if key.endswith("}id")
        }


@contextmanager
def _understood(path: Path) -> Iterator[None]:
    """Refuse in words a workbook that cannot be read."""
    try:
        # openpyxl warns of what it would drop in writing, which it does not do here.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            yield
    except InputError:
        raise
    except DAMAGE as error:
        raise InputError(f"{path} is damaged, locked by a password, or not an XLSX workbook") from error
    except MISREADING as error:
        raise InputError(
            f"{path} has a part that cannot be read ({error}); save it again, or as CSV"
        ) from error


def _readable(parts: dict[str, bytes]) -> io.BytesIO:
    """A copy for openpyxl, which takes neither strict OOXML nor an empty fill."""
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            for strict, usual in STRICT.items():
                content = content.replace(strict, usual)
            if name.endswith("styles.xml"):
                content = re.sub(
                    rf"<({PREFIX})fill/>", r"<\1fill><\1patternFill/></\1fill>", canonical(content)
                ).encode()
            archive.writestr(name, content)
    return packed


def _trimmed(row: Sequence[Any]) -> tuple[Any, ...]:
    cells = row[: max((at + 1 for at, value in enumerate(row) if value is not None), default=0)]
    # Excel writes a carriage return as _x000D_.
    return tuple(unescape(one) if isinstance(one, str) and "_x" in one else one for one in cells)


def _text(value: Any) -> str:
    return "" if value is None else str(value)

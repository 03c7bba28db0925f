"""Widening a sheet's Excel table or filter over added columns, so that sorting moves them with their rows."""

import re
from collections.abc import Sequence

from openpyxl.utils import get_column_letter, range_boundaries

from cde.tables.io.xlsx.canonical_xml import PREFIX, as_attribute, attribute, tags


def last_column(tag: str, record: int) -> int | None:
    """The last column of the tag's range, counted from 1, if that range has this record."""
    _, top, right, bottom = range_boundaries(attribute(tag, "ref") or "A1")
    return right if (top or 1) <= record + 1 <= (bottom or record + 1) else None


def widened(xml: str, name: str, last: int) -> str:
    """With the range of the first such element ending in the column `last`."""
    pattern = rf'(<{PREFIX}{name}(?: [^>]*)? ref="[^":]*:\$?)[A-Za-z]+'
    return re.sub(pattern, rf"\g<1>{get_column_letter(last)}", xml, count=1)


def with_columns(table: str, names: Sequence[str], last: int) -> str:
    """An Excel table's XML, with these columns at its right."""
    old = [int(attribute(tag, "id") or 0) for tag in tags(table, "tableColumn")]

    def added(end: re.Match[str]) -> str:
        new = (
            f'<{end[1]}tableColumn id="{number}" name="{as_attribute(name)}"/>'
            for number, name in enumerate(names, start=max(old) + 1)
        )
        return "".join(new) + end[0]

    table = re.sub(rf"</({PREFIX})tableColumns>", added, table)
    table = re.sub(rf'(<{PREFIX}tableColumns(?: [^>]*)? count=")\d+', rf"\g<1>{len(old) + len(names)}", table)
    return widened(widened(table, "table", last), "autoFilter", last)


def with_filter_name(book: str, sheet_number: int, last: int) -> str:
    """The workbook's XML, which keeps its own note of each sheet's filter."""

    def renamed(found: re.Match[str]) -> str:
        name, sheet = attribute(found[1], "name"), attribute(found[1], "localSheetId")
        if (name, sheet) != ("_xlnm._FilterDatabase", str(sheet_number)):
            return found[0]
        return found[1] + re.sub(r":\$[A-Z]+(?=[$\d]*$)", f":${get_column_letter(last)}", found[2])

    return re.sub(rf"(<{PREFIX}definedName [^>]*>)([^<]*)", renamed, book)

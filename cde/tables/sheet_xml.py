"""Changing cells in a worksheet's XML. openpyxl would drop what it does not know, such as text boxes."""

import re
from collections.abc import Iterator, Mapping
from xml.sax.saxutils import escape

from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.utils import column_index_from_string, get_column_letter, range_boundaries

from cde.errors import InputError
from cde.tables.sheet import Value

ROW = re.compile(r"<(\w+:|)row\b([^>]*?)(?:/>|>(.*?)</\1row>)", re.DOTALL)
CELL = re.compile(r"<(\w+:|)c\b([^>]*?)(?:/>|>(.*?)</\1c>)", re.DOTALL)
FORMULA = r"<(?:\w+:)?f[ />]"
# What the standard puts after calcPr.
LATER = "oleSize|customWorkbookViews|pivotCaches|smartTag|webPublish|fileRecoveryPr|extLst"


def count_values(xml: bytes) -> int:
    return len(re.findall(rb"<(?:\w+:)?(?:v|is)>", xml))


def has_formulas(xml: bytes) -> bool:
    return re.search(FORMULA.encode(), xml) is not None


def fixed_cells(xml: str) -> dict[tuple[int, int], str]:
    """By (record, column), the cells that a value would damage, or could not be seen in."""
    fixed: dict[tuple[int, int], str] = {}
    for span in re.findall(r'mergeCell ref="([\w:]+)"', xml):
        left, top, right, bottom = range_boundaries(span)
        covered = [(row, column) for row in range(top - 1, bottom) for column in range(left - 1, right)]
        fixed |= dict.fromkeys(covered[1:], "merged with another cell")
    for record, row in _numbered(ROW, xml):
        if re.search(FORMULA, row[0]):
            cells = _numbered(CELL, row[3])
            fixed |= {(record, at): "a formula" for at, cell in cells if re.search(FORMULA, cell[0])}
    return fixed


def with_cells(xml: str, changes: Mapping[int, Mapping[int, Value]], width: int) -> str:
    """`changes` are by record and column. A cell within the table's `width` keeps its style."""
    parts, done = [], 0
    for record, row in _numbered(ROW, xml):
        if record in changes:
            prefix, old = row[1], dict(_numbered(CELL, row[3] or ""))
            cells = {at: cell[0] for at, cell in old.items()}
            for at, value in changes[record].items():
                style = re.findall(r' s="\d+"', old[at][2]) if at in old and at < width else []
                place = f'r="{get_column_letter(at + 1)}{record + 1}"{"".join(style)}'
                cells[at] = re.sub("<(/?)", rf"<\g<1>{prefix}", f"<c {place}{_content(value)}</c>")
            opening = re.sub(r' spans="[^"]*"', "", row[2])
            inside = "".join(cells[at] for at in sorted(cells))
            parts += [xml[done : row.start()], f"<{prefix}row{opening}>{inside}</{prefix}row>"]
            done = row.end()
    # The declared size is optional, and added columns would make it wrong.
    return re.sub(r"<(\w+:)?dimension [^>]*/>", "", "".join([*parts, xml[done:]]), count=1)


def recalculating(book: str) -> str:
    """The workbook's XML, asking whoever opens it to work out every formula again."""
    book = re.sub(r' fullCalcOnLoad="\w+"', "", book)
    if re.search(r"<(\w+:)?calcPr\b", book):
        return re.sub(r"(<(?:\w+:)?calcPr)\b", r'\1 fullCalcOnLoad="1"', book, count=1)
    after = rf"(?=<(\w+:|)(?:{LATER})|</(\w+:|)workbook>)"
    return re.sub(after, r'<\1\2calcPr fullCalcOnLoad="1"/>', book, count=1)


def writable(text: str) -> str:
    if ILLEGAL_CHARACTERS_RE.search(text):
        raise InputError(f"{text!r} has a control character, which a workbook cannot hold; write CSV")
    return text


def _content(value: Value) -> str:
    if isinstance(value, str):
        return f' t="inlineStr"><is><t>{escape(writable(value))}</t></is>'
    return f' t="b"><v>{value:d}</v>' if isinstance(value, bool) else f"><v>{value}</v>"


def _numbered(pattern: re.Pattern[str], xml: str) -> Iterator[tuple[int, re.Match[str]]]:
    """Rows or cells with their places from 0. One that names no place follows the one before."""
    at = -1
    for found in pattern.finditer(xml):
        named = re.search(r'\br="([A-Z]*)(\d+)"', found[2])
        at = (
            at + 1
            if named is None
            else (column_index_from_string(named[1]) if named[1] else int(named[2])) - 1
        )
        yield at, found

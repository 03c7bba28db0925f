"""Changing cells in a sheet's canonical XML. openpyxl would drop what it does not know, such as charts."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence

from openpyxl.utils import column_index_from_string, get_column_letter, range_boundaries

from cde.errors import InputError
from cde.tables.io.xlsx.canonical_xml import PREFIX, as_content, attribute, tags
from cde.tables.table import Value

ROW = re.compile(rf"<({PREFIX})row\b([^>]*?)(?:/>|>(.*?)</\1row>)", re.DOTALL)
CELL = re.compile(rf"<({PREFIX})c\b([^>]*?)(?:/>|>(.*?)</\1c>)", re.DOTALL)
FORMULA = rf"<{PREFIX}f[\s/>]"
# What the standard puts after calcPr.
LATER = "oleSize|customWorkbookViews|pivotCaches|smartTag|webPublish|fileRecoveryPr|extLst"
FORBIDDEN, LONGEST_TEXT = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]"), 32_767


def count_values(xml: bytes) -> int:
    """How many cells of the sheet's `xml` hold a value."""
    return len(re.findall(rf"<{PREFIX}(?:v|is)[\s>]".encode(), xml))


def has_formulas(xml: bytes) -> bool:
    """Whether the sheet's `xml` has any formula."""
    return re.search(FORMULA.encode(), xml) is not None


def fixed_cells(xml: str) -> dict[tuple[int, int], str]:
    """By (record, column), the cells that a value would damage, or could not be seen in."""
    fixed: dict[tuple[int, int], str] = {}
    records = 0
    for record, row in _rows(xml):
        records = record + 1
        if re.search(FORMULA, row[0]):
            cells = _numbered(CELL, row[3])
            fixed |= {(record, at): "a formula" for at, cell in cells if re.search(FORMULA, cell[0])}

    def covered(tag: str) -> list[tuple[int, int]]:
        left, top, right, bottom = range_boundaries(attribute(tag, "ref") or "A1")
        rows = range((top or 1) - 1, min(bottom or records, records))
        return [(row, column) for row in rows for column in range((left or 1) - 1, right or 0)]

    for tag in tags(xml, "mergeCell"):
        fixed |= dict.fromkeys(covered(tag)[1:], "merged with another cell")
    for tag in tags(xml, "f"):
        if attribute(tag, "t") in ("array", "dataTable"):
            fixed |= dict.fromkeys(covered(tag), "a formula")
    return fixed


def with_cells(
    xml: str, changes: Mapping[int, Mapping[int, Value]], width: int, formats: Sequence[str] = ()
) -> str:
    """`changes` are by record and column, and `formats` has the number format of each style.

    A cell within the table's `width` takes its column's usual style, unless its own has the same format.
    """
    usual = _usual_styles(xml, {at for cells in changes.values() for at in cells if at < width})
    format_of = {str(style): code for style, code in enumerate(formats)}.get
    parts, done = [], 0
    for record, row in _rows(xml):
        if record in changes:
            prefix, old = row[1], dict(_numbered(CELL, row[3] or ""))
            cells = {at: cell[0] for at, cell in old.items()}
            for at, value in changes[record].items():
                own = attribute(old[at][2], "s") if at in old and at < width else None
                keeps = own not in (None, "0") and format_of(own or "") == format_of(usual.get(at, own or ""))
                cell = cell_xml(record, at, value, own if keeps else usual.get(at))
                cells[at] = re.sub("<(/?)", rf"<\g<1>{prefix}", cell)
            opening = re.sub(r' spans="[^"]*"', "", row[2])
            inside = "".join(cells[at] for at in sorted(cells))
            parts += [xml[done : row.start()], f"<{prefix}row{opening}>{inside}</{prefix}row>"]
            done = row.end()
    # The declared size is optional, and added columns would make it wrong.
    return re.sub(rf"<{PREFIX}dimension [^>]*/>", "", "".join([*parts, xml[done:]]), count=1)


def without_results(xml: str, cells: Collection[tuple[int, int]]) -> str:
    """The sheet with no stored result in these `cells`, each a record and a column. Their formulas stay."""
    parts, done, records = [], 0, {record for record, _ in cells}
    for record, row in _rows(xml):
        for at, cell in _numbered(CELL, row[3] or "") if record in records else ():
            if (record, at) in cells:
                opening = re.sub(r' t="\w+"', "", cell[2])
                inside = re.sub(rf"(?s)<({PREFIX}(?:v|is))\b[^>]*?(/>|>.*?</\1>)", "", cell[3] or "")
                parts += [
                    xml[done : row.start(3) + cell.start()],
                    f"<{cell[1]}c{opening}>{inside}</{cell[1]}c>",
                ]
                done = row.start(3) + cell.end()
    return "".join([*parts, xml[done:]])


def cell_xml(record: int, column: int, value: Value, style: str | None = None) -> str:
    """The element of the cell at `record` and `column`, holding `value` in `style`."""
    opening = f'<c r="{get_column_letter(column + 1)}{record + 1}"' + (f' s="{style}"' if style else "")
    if not isinstance(value, str):
        return opening + (
            f' t="b"><v>{value:d}</v></c>' if isinstance(value, bool) else f"><v>{value}</v></c>"
        )
    if why := why_unwritable(value):
        raise InputError(f"{value[:40]!r} {why}; write CSV or Parquet")
    # Spreadsheet programs read _x0041_ as a letter's code.
    text = as_content(re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", value))
    return f'{opening} t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'


def recalculating(book: str) -> str:
    """The workbook's XML, asking whoever opens it to work out every formula again."""
    book = re.sub(r' fullCalcOnLoad="\w+"', "", book)
    if tags(book, "calcPr"):
        return re.sub(rf"(<{PREFIX}calcPr)\b", r'\1 fullCalcOnLoad="1"', book, count=1)
    after = rf"(?=<({PREFIX})(?:{LATER})|</({PREFIX})workbook>)"
    return re.sub(after, r'<\1\2calcPr fullCalcOnLoad="1"/>', book, count=1)


def why_unwritable(text: str) -> str:
    """Why a workbook cannot hold `text`; empty if it can."""
    if found := FORBIDDEN.search(text):
        return f"has the character U+{ord(found[0]):04X}, a control character that a workbook cannot hold"
    if (length := len(text.encode("utf-16-le")) // 2) > LONGEST_TEXT:
        return f"has {length:,} characters, and a workbook's cell holds {LONGEST_TEXT:,}"
    return ""


def _usual_styles(xml: str, columns: set[int]) -> dict[int, str]:
    """The commonest style among each column's cells that have a value."""
    counts: dict[int, Counter[str]] = {}
    for _, row in _rows(xml) if columns else ():
        for at, cell in _numbered(CELL, row[3] or ""):
            if at in columns and cell[3]:
                counts.setdefault(at, Counter())[attribute(cell[2], "s") or "0"] += 1
    # Of equal counts the later wins, since the first is the header's.
    return {at: max(reversed(styles), key=styles.__getitem__) for at, styles in counts.items()}


def _rows(xml: str) -> Iterator[tuple[int, re.Match[str]]]:
    """A drawing's anchor has `row` elements too, after the cells."""
    end = re.search(rf"</{PREFIX}sheetData>", xml)
    return _numbered(ROW, xml[: end.start() if end else 0])


def _numbered(pattern: re.Pattern[str], xml: str) -> Iterator[tuple[int, re.Match[str]]]:
    """Rows or cells with their places from 0. One that names no place follows the one before."""
    at = -1
    for found in pattern.finditer(xml):
        named = re.search(r' r="\s*([A-Za-z]*)(\d+)', found[2])
        if named is None:
            at += 1
        else:
            at = (column_index_from_string(named[1]) if named[1] else int(named[2])) - 1
        yield at, found

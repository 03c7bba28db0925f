"""Opening a file, and finding the table in it: below any title, with or without a header."""

import re
from collections import Counter
from itertools import takewhile
from pathlib import Path
from statistics import median

from cde.errors import InputError
from cde.tables.cells import DATE, MISSING_NUMBER, clean, is_missing, is_number
from cde.tables.sheet import MOST_BYTES, Sheet, Table

SAMPLE_ROWS, MOST_TITLE_ROWS = 200, 20
FOOT = re.compile(r"(grand )?(totals?|sum):?|(sources?|notes?): .*|```", re.IGNORECASE)
UNIT = re.compile(r"[(\[](?!\d+[)\]]).*[)\]]|[-=]+")


def read_table(
    path: Path,
    encoding: str | None = None,
    separator: str | None = None,
    sheet: str | None = None,
    header: bool | None = None,
) -> Table:
    """Whatever is left as None is guessed, and the table's `notes` say how."""
    opened = _open(path, encoding, separator, sheet)
    typed = opened.has_header is not None
    rows = [at for at, record in enumerate(opened.records) if typed or any(map(clean, record))]
    sample = [list(map(clean, opened.records[at])) for at in rows[:SAMPLE_ROWS]]
    if not sample:
        raise InputError(f"{path} is empty")
    titles = 0 if typed else _count_titles(sample)
    if typed or header is None:
        header = opened.has_header if typed else _is_header(sample[titles], sample[titles + 1 :])
    top, body = rows[titles] if header else None, rows[titles + bool(header) :]
    asides = [] if typed else _asides(opened, body, top is not None)
    body = [at for at in body if at not in asides]
    if not body:
        raise InputError(f"{path} has a header and no rows")
    width = max(len(opened.records[at]) for at in rows[titles:])
    if opened.separator is not None:
        _check_widths(path, opened, top, body)
    notes = [*opened.notes]
    if not typed:
        notes.append("no header" if top is None else f"header in row {opened.lines[top]}")
    if asides:
        numbers = ", ".join(str(opened.lines[at]) for at in asides)
        notes.append(f"units, totals or notes left as they are in row {numbers}")
    if titles:
        notes.append(f"{titles} title row(s) left as they are")
    return Table(path, opened, top, body, _names(sample[titles] if header else [], width), notes)


def _open(path: Path, encoding: str | None, separator: str | None, sheet: str | None) -> Sheet:
    if not path.is_file():
        raise InputError(f"there is no file at {path}")
    if path.stat().st_size > MOST_BYTES:
        raise InputError(
            f"{path} is over the limit of {MOST_BYTES // 2**20} MB; use a part, or the Python interface"
        )
    with path.open("rb") as stream:
        start = stream.read(6)
    # By content first, since files get the wrong ending; each reader is imported only if needed.
    suffix = path.suffix.lower()
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or a password-protected workbook; save it as a plain XLSX")
    if start.startswith(b"PK\x03\x04"):
        from cde.tables.workbook import Workbook

        return Workbook(path, sheet)
    if start.startswith((b"PAR1", b"\x93NUMPY")) or suffix in (".parquet", ".npy"):
        from cde.tables.arrays import Npy, Parquet

        return Parquet(path) if start.startswith(b"PAR1") or suffix == ".parquet" else Npy(path)
    from cde.tables.delimited import Delimited

    return Delimited(path, encoding, separator)


def _is_word(cell: str) -> bool:
    return not (
        is_missing(cell) or is_number(cell) or DATE.fullmatch(cell) or cell.casefold() in MISSING_NUMBER
    )


def _count_titles(sample: list[list[str]]) -> int:
    """Leading rows of words that fill at most half as many cells as a usual row."""
    filled = [sum(map(bool, row)) for row in sample]
    usual = median(filled[len(filled) // 2 :])
    for at, row in enumerate(sample[: min(MOST_TITLE_ROWS, len(sample) - 1)]):
        comment = row[0].startswith(("# ", "```")) and not _is_header(row, sample[at + 1 :])
        sparse = filled[at] <= usual / 2 and any(map(_is_word, row)) and (usual > 2 or bool(row[0]))
        if not (comment or sparse):
            return at
    return 0


def _asides(sheet: Sheet, body: list[int], has_header: bool) -> list[int]:
    """Rows in the body that are not data: units under the header, and totals or notes at the foot."""
    cells = {at: [cell for cell in map(clean, sheet.records[at]) if cell] for at in (*body[:1], *body[-5:])}
    found = list(takewhile(lambda at: FOOT.fullmatch(cells[at][0]), reversed(body[1:][-5:])))[::-1]
    bracketed = has_header and len(body) > 1 and all(map(UNIT.fullmatch, cells[body[0]]))
    return body[:1] * bracketed + found


def _is_header(first: list[str], body: list[list[str]]) -> bool:
    columns = [
        [row[at] for row in body if at < len(row) and not is_missing(row[at])] for at in range(len(first))
    ]
    typed = [sum(map(_is_word, column)) < len(column) / 2 for column in columns]
    tops = [cell for cell, numeric in zip(first, typed, strict=True) if numeric and cell]
    if not any(typed):
        return not any(cell in column for cell, column in zip(first, columns, strict=True))
    if len(tops) > 1 and all(map(str.isdecimal, tops)):
        # pandas names columns 0, 1, 2, …, and people name them by years.
        start = int(tops[0])
        counting = list(map(int, tops)) == list(range(start, start + len(tops)))
        return counting and ((start == 0 and len(tops) > 2) or 1900 <= start <= 2100)
    return bool(tops) and sum(map(_is_word, tops)) >= len(tops) / 2


def _check_widths(path: Path, sheet: Sheet, top: int | None, body: list[int]) -> None:
    """A row with cells past the table's edge has most likely shifted, by an unquoted separator."""
    usual = Counter(len(sheet.records[at]) for at in body).most_common(1)[0][0]
    width = usual if top is None else len(sheet.records[top])
    long = [at for at in body if any(map(clean, sheet.records[at][width:]))]
    if long and (top is not None or len(long) < len(body) / 20):
        raise InputError(
            f"{path}: row {sheet.lines[long[0]]} has {len(sheet.records[long[0]])} cells, and the table has "
            f"{width} columns; quote any cell that holds the separator, or name every column"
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

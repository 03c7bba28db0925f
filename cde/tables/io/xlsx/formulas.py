"""Which formulas of a workbook depend on given cells, so that their stored results do not count."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from openpyxl.formula import Tokenizer
from openpyxl.formula.tokenizer import Token, TokenizerError
from openpyxl.utils import range_boundaries

# A cell is its sheet's title, its row and its column, both from 0.
Cell = tuple[str, int, int]
ROWS, COLUMNS = 2**20, 2**14
# These find their cells only when they run.
OPAQUE = re.compile(r"\b(INDIRECT|OFFSET)\(", re.IGNORECASE)
RANGE = re.compile(r"[A-Z]{1,3}\d+(:[A-Z]{1,3}\d+)?|[A-Z]{1,3}:[A-Z]{1,3}|\d+:\d+")


class Area(NamedTuple):
    """A rectangle of cells. With no `sheet`, it is on every sheet."""

    sheet: str | None
    rows: range = range(ROWS)
    columns: range = range(COLUMNS)


class Formulas:
    """The areas that each formula reads. What cannot be worked out is taken to read everything."""

    def __init__(self, book: Any, tables: Mapping[str, tuple[Area, list[str]]]) -> None:
        """`book` is openpyxl's, with formulas. `tables` has each Excel table's area and column names."""
        self.tables = {name.casefold(): one for name, one in tables.items()}
        self.names = {
            (title, name.casefold()): one.attr_text
            for title, owner in [(None, book), *((page.title, page) for page in book.worksheets)]
            for name, one in owner.defined_names.items()
        }
        self.titles = {page.title.casefold(): page.title for page in book.worksheets}
        self.reads: dict[Cell, list[Area]] = {}
        for page in book.worksheets:
            page.reset_dimensions()
            for cell in (cell for row in page.iter_rows() for cell in row if cell.data_type == "f"):
                place, formula = (page.title, cell.row - 1, cell.column - 1), cell.value
                areas = list(self._areas(getattr(formula, "text", formula), place))
                # An array formula has results in all of its range.
                filled = area_of(page.title, getattr(formula, "ref", None) or cell.coordinate)
                self.reads |= {(page.title, row, at): areas for row in filled.rows for at in filled.columns}

    def depending_on(self, cells: Iterable[Cell]) -> set[Cell]:
        """The formulas that read any of the `cells`, directly or through other formulas."""
        changed: dict[str, dict[int, bytearray]] = defaultdict(lambda: defaultdict(bytearray))

        def mark(sheet: str, row: int, column: int) -> None:
            flags = changed[sheet][column]
            flags.extend(bytes(max(0, row + 1 - len(flags))))
            flags[row] = 1

        def is_touched(area: Area) -> bool:
            return any(
                column in area.columns and flags.find(1, area.rows.start, area.rows.stop) >= 0
                for sheet in (changed if area.sheet is None else [area.sheet])
                for column, flags in changed.get(sheet, {}).items()
            )

        for cell in cells:
            mark(*cell)
        found, before, waiting = set[Cell](), -1, list(self.reads)
        while len(found) > before:
            before = len(found)
            for cell in waiting:
                if any(map(is_touched, self.reads[cell])):
                    found.add(cell)
                    mark(*cell)
            # Passes go down and up in turn, since a chain of formulas may run either way.
            waiting = [cell for cell in reversed(waiting) if cell not in found]
        return found

    def _areas(self, formula: Any, cell: Cell, depth: int = 0) -> Iterator[Area]:
        try:
            is_plain = isinstance(formula, str) and not OPAQUE.search(formula) and depth < 5
            tokens = Tokenizer(formula).items if is_plain else None
        except (TokenizerError, IndexError):
            tokens = None
        if tokens is None:
            yield Area(None)
        for text in (token.value for token in tokens or () if token.subtype == Token.RANGE):
            title, _, place = text.rpartition("!")
            sheet = self.titles.get(title.strip("'").replace("''", "'").casefold()) if title else cell[0]
            name, table = place.casefold(), place.partition("[")[0].casefold()
            if title.lstrip("'").startswith("["):
                # It reads another workbook.
                continue
            if table in self.tables:
                yield _part_of(*self.tables[table], name, cell[1])
            elif meaning := self.names.get((sheet, name)) or self.names.get((None, name)):
                yield from self._areas(f"={meaning}", cell, depth + 1)
            else:
                yield area_of(sheet, place)


def area_of(sheet: str | None, place: str) -> Area:
    """The cells of a range such as $A$2:B9; for anything else, every cell of the workbook."""
    if not RANGE.fullmatch(place := place.replace("$", "").upper()):
        return Area(None)
    left, top, right, bottom = range_boundaries(place)
    return Area(sheet, range((top or 1) - 1, bottom or ROWS), range((left or 1) - 1, right or COLUMNS))


def _part_of(table: Area, names: list[str], reference: str, row: int) -> Area:
    """What a reference such as Sales[[#This Row],[fee]] reads."""
    named = [
        at for at, name in zip(table.columns, names, strict=False) if f"[{name.casefold()}]" in reference
    ]
    is_known = len(named) == 1 + ("]:[" in reference)
    return Area(
        table.sheet,
        range(row, row + 1) if "#this row" in reference or "[@" in reference else table.rows,
        range(named[0], named[-1] + 1) if is_known else table.columns,
    )

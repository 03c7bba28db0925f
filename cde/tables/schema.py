"""Deciding what each column is: numbers, categories, or something to pass through."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from cde.errors import InputError
from cde.tables.cells import (
    DATE,
    MISSING_NUMBER,
    SPREADSHEET_ERRORS,
    category_key,
    clean,
    is_missing,
    is_number,
    read_number,
)
from cde.tables.sheet import Table

NUMBER, CATEGORY, PASSED = "number", "category", "passed"
FEW_CATEGORIES, MOST_CATEGORIES = 20, 100
ID_NAME = re.compile(r"(^|[\W_])(id|uuid)$|^unnamed: 0$|^__index_level|(?-i:[a-z]I[dD])$", re.IGNORECASE)
DATE_NAME = re.compile(r"(^|[\W_])(date|timestamp)($|[\W_])", re.IGNORECASE)
COUNTER_NAME = re.compile(r"(^|[\W_])(number|no\.?|nr\.?|key)$|^id[\W_]", re.IGNORECASE)
SENTINELS = (-200, -99, -999, -9999, -99999, 999, 9999, 99999)


@dataclass(frozen=True)
class Column:
    name: str
    index: int
    kind: str
    # Why it passes through.
    reason: str = ""
    categories: list[str] = field(default_factory=list)
    # How its numbers are typed.
    decimal: str = "."
    places: int | None = None
    whole: bool = False
    prefix: str = ""
    suffix: str = ""


@dataclass(frozen=True)
class Schema:
    columns: list[Column]
    # What the user says marks a missing cell.
    missing: list[str]
    hints: list[str] = field(default_factory=list)

    @property
    def modelled(self) -> list[Column]:
        return [column for column in self.columns if column.kind != PASSED]


def given_cells(table: Table, index: int, missing: Sequence[str]) -> list[str | None]:
    """The column's clean cells, with None for each missing one."""
    words = {clean(word).casefold() for word in missing}
    numbers = {number.value for word in words if (number := read_number(word, "."))}

    def meaning(cell: str) -> str | None:
        text = clean(cell)
        number = (read_number(text, ".") or read_number(text, ",")) if numbers else None
        return (
            None
            if is_missing(text) or text.casefold() in words or (number and number.value in numbers)
            else text
        )

    cells = table.column(index)
    meanings = {cell: meaning(cell) for cell in set(cells)}
    return [meanings[cell] for cell in cells]


def infer_schema(
    table: Table,
    columns: Sequence[str] = (),
    ignore: Sequence[str] = (),
    missing: Sequence[str] = (),
    decimal: str | None = None,
) -> Schema:
    chosen, ignored = set(map(table.index_of, columns)), set(map(table.index_of, ignore))
    found = []
    for index, name in enumerate(table.names):
        if index in ignored or (chosen and index not in chosen):
            found.append(Column(name, index, PASSED, "ignored" if index in ignored else "not chosen"))
        else:
            found.append(_classify(name, index, given_cells(table, index, missing), forced=index in chosen))
    schema = _with_numbers(table, Schema(found, list(missing)), decimal)
    if not schema.modelled:
        raise InputError(f"no column can be modelled.\n{describe(table, schema)}")
    return schema


def match_schema(
    table: Table, saved: list[dict[str, Any]], missing: Sequence[str], decimal: str | None
) -> Schema:
    """The columns of a fitted model, in its order, found in this table by name."""
    absent = [column["name"] for column in saved if column["name"] not in table.names]
    if absent:
        raise InputError(f"{table.path} lacks these columns of the model: {', '.join(absent)}")
    found = [replace(Column(**column), index=table.names.index(column["name"])) for column in saved]
    known = {column.index for column in found}
    found += [
        Column(name, at, PASSED, "not in the model") for at, name in enumerate(table.names) if at not in known
    ]
    schema = _with_numbers(table, Schema(found, list(missing)), decimal)
    for column in schema.modelled:
        seen = set(map(category_key, column.categories))
        new = {
            cell
            for cell in given_cells(table, column.index, missing)
            if cell and category_key(cell) not in seen
        }
        if column.kind == CATEGORY and new:
            schema.hints.append(
                f"{column.name} has values that the model never saw: {', '.join(sorted(new)[:5])}"
            )
    return schema


def _classify(name: str, index: int, cells: list[str | None], forced: bool) -> Column:
    counts = Counter(cell for cell in cells if cell is not None)
    real = {cell: count for cell, count in counts.items() if cell.casefold() not in MISSING_NUMBER}
    numbers = sum(count for cell, count in real.items() if is_number(cell))
    spellings: dict[str, str] = {}
    for cell, _ in counts.most_common():
        spellings.setdefault(category_key(cell), cell)
    as_category = Column(name, index, CATEGORY, categories=sorted(spellings.values()))
    dates = sum(count for cell, count in real.items() if DATE.fullmatch(cell))
    if dates > 1 and dates >= sum(real.values()) / 5 and not forced:
        # Workbooks show some dates as plain day counts.
        return Column(name, index, PASSED, "dates or times" + ", some as numbers" * bool(numbers))
    if real and numbers >= sum(real.values()) / 2:
        if forced and numbers < sum(real.values()) and len(spellings) <= FEW_CATEGORIES:
            return as_category
        reason = "" if forced else _why_not_numbers(name, cells, counts)
        return Column(name, index, PASSED if reason else NUMBER, reason)
    reason = _why_not_categories(counts, len(spellings))
    if forced and not 0 < len(spellings) <= MOST_CATEGORIES:
        raise InputError(f"column {name!r} ({reason}) needs 1 to {MOST_CATEGORIES} categories to be modelled")
    if reason and numbers:
        reason += f", though {numbers} of its cells are numbers"
    return as_category if forced or not reason else Column(name, index, PASSED, reason)


def _why_not_numbers(name: str, cells: list[str | None], counts: Counter[str]) -> str:
    whole = {}
    for cell in counts:
        number = read_number(cell, ".") or read_number(cell, ",")
        if number is None or not number.value.is_integer():
            return "an ID" if number is None and ID_NAME.search(name) else ""
        whole[cell] = int(number.value)
    values = [whole[cell] for cell in cells if cell is not None]
    if DATE_NAME.search(name) and min(values) > 9999:
        return "dates or times, as numbers"
    counting = len(cells) >= 10 and values == list(range(values[0], values[0] + len(cells)))
    counter = COUNTER_NAME.search(name) and len(counts) > max(FEW_CATEGORIES, len(values) / 3)
    return "an ID" if counting or counter or ID_NAME.search(name) else ""


def _why_not_categories(counts: Counter[str], distinct: int) -> str:
    if not counts:
        return "empty"
    if distinct == 1:
        return "always the same text"
    if sum(len(cell.split()) for cell in counts) > 5 * len(counts):
        return "free text"
    if distinct > min(FEW_CATEGORIES, max(2, counts.total() / 2)):
        return f"an ID or text, with {distinct} different values"
    return ""


def _with_numbers(table: Table, schema: Schema, decimal: str | None) -> Schema:
    """Settle how each number column is written, and refuse the words in it."""
    cells = {c.index: given_cells(table, c.index, schema.missing) for c in schema.columns if c.kind == NUMBER}
    texts = {
        index: {cell for cell in column if cell is not None and cell.casefold() not in MISSING_NUMBER}
        for index, column in cells.items()
    }
    evidence = {index: _decimal_evidence(column) for index, column in texts.items()}
    marks = {mark for mark in evidence.values() if mark}
    columns = []
    for column in schema.columns:
        if column.kind == NUMBER:
            here = texts[column.index]
            mark = decimal or evidence[column.index] or _default_decimal(table, column, here, marks)
            strays = {text for text in here if read_number(text, mark) is None}
            _refuse_strays(table, column, cells[column.index], strays)
            column = _styled(column, here, mark)
            schema.hints.extend(_hints(table, column, cells[column.index]))
        columns.append(column)
    return replace(schema, columns=columns)


def _decimal_evidence(texts: set[str]) -> str | None:
    balance = sum(bool(read_number(text, ".")) - bool(read_number(text, ",")) for text in texts)
    return "." if balance > 0 else "," if balance < 0 else None


def _default_decimal(table: Table, column: Column, texts: set[str], marks: set[str]) -> str:
    """For a column that is whole numbers, or all like 1,234."""
    doubtful = sorted(text for text in texts if read_number(text, ".") != read_number(text, ","))
    if doubtful and any(re.fullmatch(r"-?[1-9]\d\d", text) for text in texts):
        # Beside 980, 1,020 is a thousand and twenty, whatever the other columns do.
        return "." if "," in doubtful[0] else ","
    if len(marks) == 1:
        return next(iter(marks))
    usual = table.sheet.separator in (None, ",") or (
        table.sheet.separator != ";" and "," not in "".join(doubtful)
    )
    if doubtful and not usual:
        raise InputError(
            f"{table.path}, column {column.name!r}: {doubtful[0]} may have a decimal mark or a thousands "
            "mark; say which the decimal mark is, with --decimal . or --decimal ,"
        )
    return "."


def _refuse_strays(table: Table, column: Column, cells: list[str | None], strays: set[str]) -> None:
    places = (
        [f"{cell!r} in row {table.line(row)}" for row, cell in enumerate(cells) if cell in strays]
        if strays
        else []
    )
    if places:
        more = f" and {len(places) - 5} more" if len(places) > 5 else ""
        raise InputError(
            f"{table.path}: the number column {column.name!r} has {', '.join(places[:5])}{more}. "
            "Correct the cell, call it missing with --missing, or leave the column out with --ignore"
        )


def _styled(column: Column, texts: set[str], decimal: str) -> Column:
    numbers = [number for text in sorted(texts) if (number := read_number(text, decimal))]
    if not numbers:
        return replace(column, decimal=decimal)
    places = [number.places for number in numbers]
    # A model's column that had fractions keeps them, even if this table's few values are whole.
    whole = all(number.value.is_integer() for number in numbers) and (column.whole or not column.places)
    prefix, suffix = Counter((number.prefix, number.suffix) for number in numbers).most_common(1)[0][0]
    most = None if None in places else max([0 if whole else column.places or 0, *filter(None, places)])
    return replace(column, decimal=decimal, places=most, whole=whole, prefix=prefix, suffix=suffix)


def _hints(table: Table, column: Column, cells: list[str | None]) -> list[str]:
    counts: Counter[float] = Counter()
    for cell, count in Counter(filter(None, cells)).items():
        if number := read_number(cell, column.decimal):
            counts[number.value] += count
    hints, values = [], sorted(counts)
    for end, neighbour in ((0, 1), (-1, -2)) if len(values) > 2 else ():
        if values[end] in SENTINELS and counts[values[end]] > 1 and abs(values[end] - values[neighbour]) > 20:
            hints.append(
                f"{values[end]:g} looks like a code for a missing value; "
                f"if so, pass --missing={values[end]:g}"
            )
    errors = [
        row for row, cell in enumerate(table.column(column.index)) if cell.casefold() in SPREADSHEET_ERRORS
    ]
    if errors:
        hints.append(
            f"{column.name} has a formula error in row {table.line(errors[0])}, which counts as missing"
        )
    return hints


def describe(table: Table, schema: Schema) -> str:
    lines = [
        f"Read {table.path}: {len(table.rows):,} rows, {len(table.names)} columns ({'; '.join(table.notes)})"
    ]
    for kind, title in ((NUMBER, "Numbers"), (CATEGORY, "Categories"), (PASSED, "Passed through")):
        names = [c.name + (f" ({c.reason})" if c.reason else "") for c in schema.columns if c.kind == kind]
        if names:
            lines.append(f"  {title} ({len(names)}): {', '.join(names[:60])}{', …' * (len(names) > 60)}")
    return "\n".join([*lines, *(f"  Note: {hint}" for hint in dict.fromkeys(schema.hints))])

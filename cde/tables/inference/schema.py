"""Inferring a table's schema: each column's type, and which cells are missing values."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cde.columns.identifiers import LONG_CODES, LOOKED_AT, Cells, find_identifiers
from cde.columns.kinds import CATEGORY, MOST_CATEGORIES, NUMBER, PASSED
from cde.errors import InputError
from cde.tables.cells import (
    AMBIGUOUS_MISSING,
    DOTS,
    MISSING,
    MISSING_NUMBER,
    category_key,
    clean,
    read_number,
)
from cde.tables.inference.column_types import (
    AN_ID,
    CONSTANT,
    DATES,
    IGNORED,
    NOT_CHOSEN,
    NOT_IN_MODEL,
    PERSONAL,
    REMARKS,
    Column,
    as_categories,
    classify,
    is_remarks,
)
from cde.tables.inference.column_warnings import number_warnings
from cde.tables.inference.missing_markers import looks_like_a_code, with_missing_codes
from cde.tables.inference.number_formats import infer_number_formats
from cde.tables.table import Table
from cde.tables.text_column import TextColumn


@dataclass(frozen=True)
class Schema:
    """A table's columns, the user's markers of missing values, and warnings to print."""

    columns: list[Column]
    missing: list[str]
    warnings: list[str] = field(default_factory=list)
    # Where a text may be a category or a missing value. It is read as a category, and must not be imputed.
    doubts: list[str] = field(default_factory=list)

    @property
    def modelled(self) -> list[Column]:
        """The columns that are not passed through."""
        return [column for column in self.columns if column.kind != PASSED]

    def known(self, table: Table, column: Column) -> np.ndarray:
        """For each of the column's distinct texts, whether it is an observed value and not a missing one."""
        texts = table.texts(column.index)
        words = MISSING | MISSING_NUMBER | texts.bare_units if column.kind == NUMBER else MISSING
        known = _known(texts, words - set(map(str.casefold, column.categories)), self.missing)
        if column.missing_codes:
            known &= ~np.isin(texts.numbers(column.decimal).values, column.missing_codes)
        return known


def infer_schema(
    table: Table,
    columns: Sequence[str] = (),
    ignore: Sequence[str] = (),
    missing: Sequence[str] = (),
    decimal: str | None = None,
    categories: Sequence[str] = (),
    keep: Sequence[str] = (),
    fill_all: bool = False,
    informing: Collection[str] = (),
) -> Schema:
    """Infer the schema.

    `keep` holds texts such as NA and 999 that are real values, or the columns in which they are.
    With `fill_all`, a column of a few remarks is modelled like any other. Categories that would pass
    through for a reason among `informing`, `PERSONAL` or `CONSTANT`, are given to the model all the same.
    """
    chosen, ignored, coded = (set(map(table.index_of, names)) for names in (columns, ignore, categories))
    found = []
    for index, name in enumerate(table.names):
        if index in ignored or (chosen and index not in chosen | coded):
            found.append(Column(name, index, PASSED, IGNORED if index in ignored else NOT_CHOSEN))
            continue
        if reason := table.sheet.passed(index):
            found.append(Column(name, index, PASSED, reason))
            continue
        texts = table.texts(index)
        known, unnamed = _known(texts, MISSING, missing), table.header is not None and name == "column 1"
        found.append(
            as_categories(name, index, texts, known)
            if index in coded or (index in table.sheet.categories and 1 < known.sum() <= MOST_CATEGORIES)
            else classify(name, index, texts, known, index in chosen, unnamed)
        )
        is_free = found[-1].kind == CATEGORY and index not in chosen | coded
        if is_free and not fill_all and is_remarks(texts, known):
            found[-1] = Column(name, index, PASSED, REMARKS + "; --fill-all imputes it")
    if dots := _dot_markers(table, found, [*missing, *keep]):
        missing = [*missing, *dots]
        return infer_schema(table, columns, ignore, missing, decimal, categories, keep, fill_all, informing)
    schema = _without_identifiers(table, Schema(found, list(missing)), chosen | coded, PERSONAL in informing)
    schema = _keep_ambiguous_categories(table, schema, keep)
    for at, column in enumerate(schema.columns):
        if column.reason == CONSTANT and CONSTANT in informing:
            constant = as_categories(column.name, at, table.texts(at), schema.known(table, column))
            schema.columns[at] = replace(constant, reason=CONSTANT)
    schema = _with_formats_and_warnings(table, schema, decimal, keep)
    if all(column.reason for column in schema.modelled):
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
    for at, column in enumerate(found):
        # The model never saw NA, but among codes such as EU it is one more.
        texts = table.texts(column.index)
        for word in texts.listed(
            texts.among({"na"} - set(map(str.casefold, [*missing, *column.categories])))
        ):
            if looks_like_a_code(word, column):
                found[at] = replace(column, categories=[*column.categories, word])
    for at, name in ((at, name) for at, name in enumerate(table.names) if at not in known):
        # Dates still order the rows.
        texts, reason = table.texts(at), table.sheet.passed(at)
        reason = reason or classify(name, at, texts, _known(texts, MISSING, missing), False, False).reason
        found.append(Column(name, at, PASSED, reason if reason.startswith(DATES) else NOT_IN_MODEL))
    schema = _with_formats_and_warnings(table, Schema(found, list(missing)), decimal, keep=None)
    for column, fitted in zip(schema.modelled, saved, strict=True):
        if column.kind != CATEGORY:
            continue
        seen, texts = set(map(category_key, fitted["categories"])), table.texts(column.index)
        if new := [
            text for text in texts.listed(schema.known(table, column)) if category_key(text) not in seen
        ]:
            schema.warnings.append(
                f"{column.name} has values that the model never saw: {', '.join(sorted(new)[:5])}"
            )
    return schema


def describe(table: Table, schema: Schema) -> str:
    """What the command prints of how it read `table`."""
    lines = [
        f"Read {table.path}: {len(table.rows):,} rows, {len(table.names)} columns ({'; '.join(table.notes)})"
    ]
    for kind, title in ((NUMBER, "Numbers"), (CATEGORY, "Categories"), (PASSED, "Passed through")):
        names = [c.name + (f" ({c.reason})" if c.reason else "") for c in schema.columns if c.kind == kind]
        if names:
            lines.append(f"  {title} ({len(names)}): {', '.join(names[:60])}{', …' * (len(names) > 60)}")
    notes = dict.fromkeys([*schema.warnings, *schema.doubts])
    return "\n".join([*lines, *(f"  Note: {note}" for note in notes)])


def _known(texts: TextColumn, words: set[str], missing: Sequence[str]) -> np.ndarray:
    own = {clean(word).casefold() for word in missing}
    numbers = [number.value for word in own if (number := read_number(word, "."))]
    known = ~texts.among(words | own)
    return known & ~np.isin(texts.either, numbers) if numbers else known


def _dot_markers(table: Table, columns: list[Column], said: Sequence[str]) -> list[str]:
    """Stata's dots among categories, if the numeric columns show that they mark missing values here."""
    found: dict[str, set[str]] = {NUMBER: set(), CATEGORY: set()}
    for column in (one for one in columns if one.kind in found):
        texts = table.texts(column.index)
        found[column.kind].update(texts.listed(texts.among(DOTS)))
    return sorted(found[CATEGORY] - set(said)) if found[NUMBER] else []


def _without_identifiers(table: Table, schema: Schema, named: Collection[int], informs: bool) -> Schema:
    """Mark the columns that identify people. A category of them stays one if it `informs` the model."""
    cells = {}
    # A column that the user leaves out still says whose numbers the others hold.
    for column in schema.columns:
        if column.kind != PASSED or column.reason.startswith((AN_ID, CONSTANT, IGNORED, NOT_CHOSEN)):
            texts, known = table.texts(column.index), schema.known(table, column)
            some = texts.listed(known, LOOKED_AT)
            if column.kind != NUMBER or not (texts.either[known] % 1).any():
                codes = texts.codes if known.all() else np.where(known[texts.codes], texts.codes, -1)
                cells[column.index] = Cells(codes, [text.removesuffix(".0") for text in some])
    columns = list(schema.columns)
    for at, kind in find_identifiers(cells, table.names).items():
        if at not in named and not (kind == LONG_CODES and columns[at].kind == PASSED):
            reason, column = f"{PERSONAL}: {kind}", columns[at]
            stays = informs and column.kind == CATEGORY
            columns[at] = replace(column, reason=reason) if stays else Column(column.name, at, PASSED, reason)
    return replace(schema, columns=columns)


def _keep_ambiguous_categories(table: Table, schema: Schema, keep: Sequence[str]) -> Schema:
    """Keep NA as a category, unless that is how the file marks its missing values."""
    # What the file writes for a missing value: any marker among numbers, and a plain one among categories.
    marks = set[str]()
    for column in schema.modelled:
        texts, words = table.texts(column.index), MISSING if column.kind == NUMBER else {"", "?"}
        marks.update(map(str.casefold, texts.listed(texts.among(words))))
    wanted, refused = ({clean(word).casefold() for word in words} for words in (keep, schema.missing))
    columns = []
    for column in schema.columns:
        if column.kind == CATEGORY or column.reason == CONSTANT:
            texts, kept = table.texts(column.index), []
            peers = replace(column, categories=texts.listed(schema.known(table, column)))
            for word in texts.listed(texts.among((AMBIGUOUS_MISSING | wanted & MISSING) - refused)):
                is_mark = word.casefold() in marks or (not marks and word.casefold() == "null")
                is_code, where = looks_like_a_code(word, peers), f"{word} in {column.name}"
                if wanted & {word.casefold(), column.name.casefold()}:
                    kept.append(word)
                elif is_code or not is_mark:
                    kept.append(word)
                    if is_mark or not (marks or is_code):
                        schema.doubts.append(
                            f"{where} may be a category or a missing value; "
                            f"say which, with --keep {word} or --missing {word}"
                        )
                    else:
                        schema.warnings.append(
                            f"{where} is a category; if it is a missing value, pass --missing {word}"
                        )
            if kept:
                known = schema.known(table, replace(column, categories=kept))
                reason = column.reason if column.kind == CATEGORY else ""
                column = replace(as_categories(column.name, column.index, texts, known), reason=reason)
        columns.append(column)
    return replace(schema, columns=columns)


def _with_formats_and_warnings(
    table: Table, schema: Schema, decimal: str | None, keep: Sequence[str] | None
) -> Schema:
    """`keep` is None for the columns of a saved model."""
    known = {c.index: schema.known(table, c) for c in schema.columns if c.kind == NUMBER}
    formatted = infer_number_formats(table, known, schema.columns, decimal)
    coded = with_missing_codes(table, known, formatted, keep)
    if any(column.missing_codes for column in coded):
        # The formats are those of the real values.
        known = {c.index: schema.known(table, c) for c in coded if c.kind == NUMBER}
        unformatted = [
            replace(old, missing_codes=new.missing_codes, real_codes=new.real_codes)
            for old, new in zip(schema.columns, coded, strict=True)
        ]
        coded = infer_number_formats(table, known, unformatted, decimal)
    schema, markers = replace(schema, columns=coded), dict[str, list[str]]()
    for column in schema.modelled:
        words = [f"{code:.15g}" for code in column.missing_codes]
        if column.kind == NUMBER:
            schema.warnings.extend(number_warnings(table, column, known[column.index]))
        else:
            texts, said = table.texts(column.index), set(map(str.casefold, schema.missing))
            words = texts.listed(texts.among(AMBIGUOUS_MISSING - said) & ~schema.known(table, column))
        for word in words:
            markers.setdefault(word, []).append(column.name)
    schema.warnings.extend(
        f"{word} counts as a missing value in {', '.join(names[:60])}; where it is a real one, "
        f"fit with --keep{'=' if word[0] == '-' else ' '}{word}, or with --keep and that column's name"
        for word, names in markers.items()
    )
    return schema

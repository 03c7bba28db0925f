"""Inferring a table's schema: each column's type, and which cells are missing values."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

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
from cde.tables.inference.column_types import DATES, REMARKS, Column, as_categories, classify, is_remarks
from cde.tables.inference.column_warnings import number_warnings, time_order_warnings
from cde.tables.inference.number_formats import infer_number_formats
from cde.tables.table import Table
from cde.tables.text_column import TextColumn


@dataclass(frozen=True)
class Schema:
    """A table's columns, the user's markers of missing values, and warnings to print."""

    columns: list[Column]
    missing: list[str]
    warnings: list[str] = field(default_factory=list)

    @property
    def modelled(self) -> list[Column]:
        """The columns that are not passed through."""
        return [column for column in self.columns if column.kind != PASSED]

    def known(self, table: Table, column: Column) -> np.ndarray:
        """For each of the column's distinct texts, whether it is an observed value and not a missing one."""
        texts = table.texts(column.index)
        words = MISSING | MISSING_NUMBER | texts.bare_units if column.kind == NUMBER else MISSING
        return _known(texts, words - set(map(str.casefold, column.categories)), self.missing)


def infer_schema(
    table: Table,
    columns: Sequence[str] = (),
    ignore: Sequence[str] = (),
    missing: Sequence[str] = (),
    decimal: str | None = None,
    categories: Sequence[str] = (),
    keep: Sequence[str] = (),
    fill_all: bool = False,
) -> Schema:
    """Infer the schema.

    `keep` holds texts such as NA that are real categories, or the columns in which they are.
    With `fill_all`, a column of a few remarks is modelled like any other.
    """
    chosen, ignored, coded = (set(map(table.index_of, names)) for names in (columns, ignore, categories))
    found = []
    for index, name in enumerate(table.names):
        if index in ignored or (chosen and index not in chosen | coded):
            found.append(Column(name, index, PASSED, "ignored" if index in ignored else "not chosen"))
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
        return infer_schema(table, columns, ignore, [*missing, *dots], decimal, categories, keep, fill_all)
    schema = _with_formats_and_warnings(
        table, _keep_ambiguous_categories(table, Schema(found, list(missing)), keep), decimal
    )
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
    schema = _with_formats_and_warnings(table, Schema(found, list(missing)), decimal)
    for column in (column for column in schema.modelled if column.kind == CATEGORY):
        seen, texts = set(map(category_key, column.categories)), table.texts(column.index)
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
    return "\n".join([*lines, *(f"  Note: {warning}" for warning in dict.fromkeys(schema.warnings))])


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


def _keep_ambiguous_categories(table: Table, schema: Schema, keep: Sequence[str]) -> Schema:
    """Keep NA as a category, unless that is how the file marks its missing values."""
    markers = {
        c.index: table.texts(c.index).listed(table.texts(c.index).among(AMBIGUOUS_MISSING | {""}))
        for c in schema.modelled
    }
    marks = {text.casefold() for c in schema.modelled if c.kind == NUMBER for text in markers[c.index]}
    has_blanks = any("" in texts for texts in markers.values())
    wanted, refused = ({clean(word).casefold() for word in words} for words in (keep, schema.missing))
    columns = []
    for column in schema.columns:
        if column.kind == CATEGORY or column.reason == "always the same text":
            texts, kept = table.texts(column.index), []
            for word in texts.listed(texts.among((AMBIGUOUS_MISSING | wanted & MISSING) - refused)):
                if wanted & {word.casefold(), column.name.casefold()}:
                    kept.append(word)
                elif has_blanks and word.casefold() not in marks:
                    kept.append(word)
                    schema.warnings.append(
                        f"{word} in {column.name} is kept as a category, since blanks mark missing values "
                        f"here; if it is a missing value, pass --missing {word}"
                    )
            if kept:
                known = schema.known(table, replace(column, categories=kept))
                column = as_categories(column.name, column.index, texts, known)
        columns.append(column)
    return replace(schema, columns=columns)


def _with_formats_and_warnings(table: Table, schema: Schema, decimal: str | None) -> Schema:
    known = {c.index: schema.known(table, c) for c in schema.columns if c.kind == NUMBER}
    schema = replace(schema, columns=infer_number_formats(table, known, schema.columns, decimal))
    ambiguous: dict[str, list[str]] = {}
    for column in schema.columns:
        if column.kind == NUMBER:
            schema.warnings.extend(number_warnings(table, column, known[column.index]))
        elif column.reason.startswith(DATES):
            schema.warnings.extend(time_order_warnings(table, column, schema.known(table, column)))
        elif column.kind == CATEGORY:
            texts, unsaid = (
                table.texts(column.index),
                AMBIGUOUS_MISSING - set(map(str.casefold, schema.missing)),
            )
            for word in texts.listed(texts.among(unsaid) & ~schema.known(table, column)):
                ambiguous.setdefault(word, []).append(column.name)
    schema.warnings.extend(
        f"{word} counts as a missing value in {', '.join(names)}; where it is a real category, "
        f"fit with --keep {word}, or with --keep and that column's name"
        for word, names in ambiguous.items()
    )
    return schema

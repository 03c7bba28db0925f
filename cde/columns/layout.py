"""A table's columns with their kinds: a frame to a matrix of numbers and category codes, and back."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api import types

from cde.columns.arrow import is_modelled, whole, with_values
from cde.columns.identifiers import cells_of, find_identifiers
from cde.columns.kinds import CATEGORY, MOST_CATEGORIES, NUMBER, PASSED, why_not_categories
from cde.columns.personal_numbers import without_personal_numbers
from cde.errors import InputError

# The code of a category that training never saw.
UNSEEN = -1
# Digits in a text column are codes if there are at most this many different ones.
FEW_CODES = 20
NUMERIC = ("integer", "floating", "mixed-integer-float", "decimal", "boolean")
# A frame that has this among its `attrs` has no column left out for identifying people.
KEEP_IDENTIFIERS = "keep_identifiers"


@dataclass(frozen=True)
class Column:
    """One column of a frame: its kind, its dtype, and for categories their levels and counts."""

    name: Any
    kind: str
    dtype: str = "float64"
    # Commonest first; a category's code is its place here.
    levels: list[Any] = field(default_factory=list)
    counts: list[int] = field(default_factory=list)
    # Of a categorical dtype: all its categories, and whether they are ordered.
    declared: list[Any] = field(default_factory=list)
    ordered: bool = False

    def numbers(self, cells: pd.Series) -> np.ndarray:
        """`cells` as floats, or as category codes, with NaN for a missing value."""
        cells = _plain(cells)
        if self.kind == CATEGORY:
            codes, values = pd.factorize(cells)
            return np.array([*self._codes(values), np.nan])[codes]
        try:
            return _floats(cells)
        except (ValueError, TypeError) as error:
            raise InputError(
                f"the column {self.name!r} held numbers in training, but now: {error}"
            ) from error

    def values(self, numbers: np.ndarray, dtype: Any) -> np.ndarray:
        """What these numbers stand for, in a column of that dtype."""
        if self.kind == CATEGORY:
            declared = list(getattr(dtype, "categories", ()))
            own = dict(zip(self._codes(declared), declared, strict=True))
            levels = [own.get(code, level) for code, level in enumerate(self.levels)]
            return pd.Series(levels, dtype=object).to_numpy()[numbers.astype(int)]
        if self.dtype in ("bool", "boolean") and not types.is_float_dtype(dtype):
            return numbers >= 0.5
        if isinstance(dtype, pd.StringDtype):
            return np.array([f"{number:.15g}" for number in numbers], dtype=object)
        return numbers.round() if types.is_integer_dtype(dtype) else numbers

    def series(self, numbers: np.ndarray) -> pd.Series:
        """`numbers` as a series of the column's training dtype."""
        is_categorical = self.dtype == "category"
        dtype = pd.CategoricalDtype(self.declared, self.ordered) if is_categorical else self.dtype
        return pd.Series(self.values(numbers, types.pandas_dtype(dtype))).astype(dtype)

    def filled(self, cells: pd.Series, numbers: np.ndarray) -> pd.Series:
        """`cells` with `numbers` for its missing values, where those are not NaN. No other cell changes."""
        missing = cells.isna().to_numpy() & ~np.isnan(numbers)
        if not missing.any():
            return cells
        if self.kind == NUMBER and cells.dtype == np.float64:
            return pd.Series(np.where(missing, numbers, cells.to_numpy()), cells.index, name=cells.name)
        if (plain := _plain(cells)) is not cells:
            return _like(cells, self.filled(plain, numbers))
        if self.kind == CATEGORY and cells.isna().all() and types.is_float_dtype(cells):
            cells = cells.astype(object)
        values, cells = self.values(numbers[missing], cells.dtype), cells.copy()
        if self.kind == CATEGORY:
            cells, values = self._spelled_alike(cells, values)
        if isinstance(cells.dtype, pd.CategoricalDtype):
            cells = cells.cat.add_categories(
                [one for one in pd.unique(values) if one not in cells.cat.categories]
            )
        cells.iloc[np.flatnonzero(missing)] = pd.Series(values).astype(cells.dtype).array
        return cells

    def _codes(self, values: Iterable[Any]) -> list[int]:
        places = {level: code for code, level in enumerate(self.levels)}
        return [places[one] if one in places else self._respelled(one) for one in map(_storable, values)]

    def _respelled(self, value: Any) -> int:
        """A reader makes "01", 1 or 1.0 of one cell, by what else its batch holds. Two texts stay two."""
        found = [
            code
            for code in self._codes_as_read.get(_as_read(value), [])
            if not (isinstance(value, str) and isinstance(self.levels[code], str))
        ]
        if len(found) > 1:
            raise InputError(
                f"the column {self.name!r} has {value!r}, which may be any of its categories "
                f"{[self.levels[code] for code in found]}; read it as text"
            )
        return found[0] if found else UNSEEN

    @cached_property
    def _codes_as_read(self) -> dict[Any, list[int]]:
        codes: dict[Any, list[int]] = {}
        for code, level in enumerate(self.levels):
            codes.setdefault(_as_read(level), []).append(code)
        return codes

    def _spelled_alike(self, cells: pd.Series, levels: np.ndarray) -> tuple[pd.Series, np.ndarray]:
        """New `levels` in the type that `cells` have. If one does not fit, the cells become objects."""
        if isinstance(cells.dtype, pd.CategoricalDtype):
            return cells, levels
        if types.is_numeric_dtype(cells):
            levels = np.array([_as_read(one) for one in levels], dtype=object)
            return cells.astype(object) if any(isinstance(one, str) for one in levels) else cells, levels
        seen = cells.dropna().unique()
        own = dict(zip(self._codes(seen), seen, strict=True))
        spelled = [own.get(code, one) for code, one in zip(self._codes(levels), levels, strict=True)]
        return cells, np.array(spelled, dtype=object)


@dataclass(frozen=True)
class Layout:
    """The columns of the frame that a model was fitted to, in their order."""

    columns: list[Column]

    @classmethod
    def of_numbers(cls, names: Iterable[Any]) -> "Layout":
        """The layout of a plain array, whose columns have these `names`."""
        return cls([Column(name, NUMBER) for name in names])

    @classmethod
    def learned(cls, frame: pd.DataFrame, categories: Iterable[Any] = ()) -> tuple["Layout", np.ndarray]:
        """The layout of `frame`, which passes people's identifiers through, and the matrix to learn from.

        `categories` names columns, or counts them from 0, that hold codes.
        """
        declared = {position_of(name, list(frame.columns)) for name in categories}
        people = {} if frame.attrs.get(KEEP_IDENTIFIERS) else _identifiers(frame)
        hidden = {at: codes for at, codes in people.items() if at not in declared}
        layout = cls(
            [
                Column(_storable(name), PASSED) if at in hidden else _infer(name, cells, at in declared)
                for at, (name, cells) in enumerate(frame.items())
            ]
        )
        if not layout.modelled:
            raise InputError(
                "X has no column of numbers or categories; dates, free text and columns that identify "
                "people only pass through"
            )
        matrix = layout.matrix(frame)
        # Whoever names an identifier wants its people modelled.
        for index, column in enumerate(layout.modelled.values() if len(hidden) == len(people) > 0 else ()):
            if column.kind == NUMBER:
                matrix[:, index] = without_personal_numbers(matrix[:, index], list(hidden.values()))
        return layout, matrix

    @property
    def modelled(self) -> dict[int, Column]:
        """The matrix's columns, by their place in the frame."""
        return {at: column for at, column in enumerate(self.columns) if column.kind != PASSED}

    @property
    def level_counts(self) -> list[list[int]]:
        """For each of the matrix's columns, how often each category occurred; empty for numbers."""
        return [column.counts for column in self.modelled.values()]

    def matrix(self, frame: pd.DataFrame) -> np.ndarray:
        """The modelled columns of `frame` as one float matrix. Infinities are refused."""
        matrix = np.empty((len(frame), len(self.modelled)))
        for index, (at, column) in enumerate(self.modelled.items()):
            matrix[:, index] = column.numbers(frame.iloc[:, at])
            if np.isinf(matrix[:, index]).any():
                raise InputError(f"the column {column.name!r} contains infinity; make such cells NaN")
        return matrix

    def filled(self, frame: pd.DataFrame, matrix: np.ndarray) -> pd.DataFrame:
        """The frame with its missing values taken from the matrix, and with its own dtypes and index."""
        columns = [cells for _, cells in frame.reset_index(drop=True).items()]
        for numbers, (at, column) in zip(matrix.T, self.modelled.items(), strict=True):
            columns[at] = column.filled(columns[at], numbers)
        result = pd.concat(columns, axis=1).copy()
        result.index, result.columns = frame.index, frame.columns
        return result

    def frame(self, matrix: np.ndarray) -> pd.DataFrame:
        """New rows, which have only the modelled columns."""
        columns = self.modelled.values()
        parts = [column.series(numbers) for numbers, column in zip(matrix.T, columns, strict=True)]
        return pd.concat(parts, axis=1).set_axis([column.name for column in columns], axis=1)


def as_array(frame: pd.DataFrame) -> np.ndarray:
    """Floats if every cell is a number, and objects otherwise."""
    if any(isinstance(dtype, pd.ArrowDtype) for dtype in frame.dtypes):
        frame = pd.concat([_plain(cells) for _, cells in frame.items()], axis=1)
    if not any(_is_time(dtype) for dtype in frame.dtypes):
        try:
            return np.column_stack([_floats(cells) for _, cells in frame.items()])
        except (ValueError, TypeError):
            pass
    return frame.astype(object).to_numpy()


def position_of(name: Any, names: list[Any]) -> int:
    """Where a column is among `names`; `name` may be its name or its position."""
    if name in names:
        return names.index(name)
    if isinstance(name, int | np.integer) and 0 <= name < len(names):
        return int(name)
    raise InputError(f"categories: X has no column {name!r}; its columns are {names[:40]}")


def _identifiers(frame: pd.DataFrame) -> dict[int, np.ndarray]:
    """By position, the codes of each column that identifies people."""
    columns = {}
    for at, (name, cells) in enumerate(frame.items()):
        if isinstance(cells.dtype, pd.ArrowDtype) and _is_opaque(cells.dtype.pyarrow_dtype):
            continue
        cells = _plain(cells)
        if types.is_numeric_dtype(cells):
            # Only a heading tells a number from a measurement, and no code has a fraction.
            is_real = isinstance(name, str) and not types.is_complex_dtype(cells)
            may_identify = is_real and not np.nan_to_num(np.modf(_floats(cells))[0]).any()
        else:
            may_identify = not _is_time(cells.dtype) and (
                cells.dtype != object or all(map(types.is_hashable, cells))
            )
        if may_identify:
            columns[at] = cells_of(cells)
    return {at: columns[at].codes for at in find_identifiers(columns, list(frame.columns))}


def _infer(name: Any, cells: pd.Series, declared: bool) -> Column:
    if isinstance(cells.dtype, pd.ArrowDtype) and _is_opaque(cells.dtype.pyarrow_dtype):
        return Column(_storable(name), PASSED)
    cells = _plain(cells)
    name, dtype = _storable(name), str(cells.dtype)
    # pandas cannot read every Arrow type's name back, and new rows can do without it.
    dtype = dtype if _is_named(dtype) else "float64" if types.is_numeric_dtype(cells) else "object"
    is_categorical = isinstance(cells.dtype, pd.CategoricalDtype)
    if not (declared or is_categorical):
        if types.is_complex_dtype(cells):
            raise InputError(f"Complex data not supported, as in the column {name!r}")
        if _is_time(cells.dtype):
            return Column(name, PASSED)
        content = types.infer_dtype(cells, skipna=True)
        if types.is_numeric_dtype(cells) or content in NUMERIC:
            return Column(name, NUMBER, "boolean" if content == "boolean" and dtype == "object" else dtype)
        if content not in ("string", "mixed", "mixed-integer") or not all(map(types.is_hashable, cells)):
            return Column(name, PASSED)
    codes, values = pd.factorize(cells)
    counts = np.bincount(codes[codes >= 0], minlength=len(values))
    if not (declared or is_categorical):
        reason = why_not_categories([str(value) for value in values], counts.sum())
        digits = len(values) and pd.to_numeric(pd.Series(values), errors="coerce").notna().all()
        if digits and (reason or len(values) > FEW_CODES):
            return Column(name, NUMBER, dtype)
        if reason:
            return Column(name, PASSED)
    if len(values) > MOST_CATEGORIES:
        raise InputError(
            f"the column {name!r} has {len(values):,} categories, and the limit is {MOST_CATEGORIES:,}; "
            "merge the rare ones, or drop the column"
        )
    order = np.argsort(-counts, kind="stable")
    return Column(
        name,
        CATEGORY if len(values) else PASSED,
        dtype,
        [_storable(values[at]) for at in order],
        counts[order].tolist(),
        [_storable(one) for one in cells.cat.categories] if is_categorical else [],
        is_categorical and bool(cells.cat.ordered),
    )


def _plain(cells: pd.Series) -> pd.Series:
    """Arrow's dictionaries, string views and decimals, in a form that pandas can compute with."""
    if not isinstance(cells.dtype, pd.ArrowDtype):
        return cells
    kind = cells.dtype.pyarrow_dtype
    if pa.types.is_dictionary(kind):
        plain = kind.value_type
    elif pa.types.is_string_view(kind):
        plain = pa.large_string()
    elif pa.types.is_decimal(kind):
        plain = pa.float64()
    else:
        return cells
    return pd.Series(pd.arrays.ArrowExtensionArray(pa.array(cells).cast(plain)), cells.index, name=cells.name)


def _like(cells: pd.Series, filled: pd.Series) -> pd.Series:
    """`cells` with its missing values taken from its filled plain form. A dictionary keeps its order."""
    old, new = (whole(pa.array(one)) for one in (cells, filled))
    missing = cells.isna().to_numpy() & filled.notna().to_numpy()
    array = pd.arrays.ArrowExtensionArray(with_values(old, missing, new.filter(missing)))
    return pd.Series(array, cells.index, name=cells.name)


def _is_opaque(kind: pa.DataType) -> bool:
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    return not is_modelled(kind) or pa.types.is_temporal(kind)


def _is_named(dtype: str) -> bool:
    try:
        types.pandas_dtype(dtype)
    except (TypeError, NotImplementedError):
        return False
    return True


def _is_time(dtype: Any) -> bool:
    return dtype.kind in "mM" or isinstance(dtype, pd.PeriodDtype)


def _floats(cells: pd.Series) -> np.ndarray:
    plain = cells if types.is_numeric_dtype(cells) else cells.astype(object)
    return plain.to_numpy(dtype=np.float64, na_value=np.nan)


def _as_read(value: Any) -> Any:
    """The number or the truth value that a reader of files would make of `value`, or else `value`."""
    if not isinstance(value, str):
        return value
    text = value.strip().casefold()
    if re.fullmatch(r"[-+]?\d{1,30}", text):
        return int(text)
    if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", text):
        return float(text)
    return {"true": True, "false": False}.get(text, value)


def _storable(value: Any) -> Any:
    """A value as the model file can hold it: anything but a number or a boolean goes by its text."""
    value = value.item() if isinstance(value, np.number | np.bool_) else value
    return value if isinstance(value, int | float) else str(value)

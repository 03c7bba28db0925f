"""ARFF files, read through liac-arff. They are never written."""

import io
import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import arff
import pyarrow as pa

from cde.errors import InputError
from cde.tables.io.parquet import ReadOnlyTable
from cde.tables.table import check_size

_QUOTED = r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*\""""
_VALUE = rf"""\s*(?:{_QUOTED}|[^\s,'"{{}}]+)\s*"""
ATTRIBUTE = re.compile(
    rf"@attribute\s+(?P<name>{_QUOTED}|[^\s{{]++)\s*(?:(?P<nominal>\{{{_VALUE}(?:,{_VALUE})*\}})"
    r"|(?P<number>numeric|real|int)|string|date\s*(?P<date>.*))",
    re.IGNORECASE,
)
DATE_FIELDS = {"yyyy": "%Y", "yy": "%y", "MM": "%m", "dd": "%d", "HH": "%H", "mm": "%M", "ss": "%S", "'": ""}


def read_arff(path: Path, text: str) -> ReadOnlyTable:
    """Read the file's attributes as columns. The nominal ones are categories."""
    check_size(path, text.count("\n"), 1)
    attributes: list[re.Match[str]] = []
    try:
        rows = arff.load(_simplified_lines(text, attributes), return_type=arff.DENSE_GEN)["data"]
        # Sparse rows can stand for far more cells than the file has bytes.
        check_size(path, text.count("\n") - len(attributes), len(attributes))
        cells = list(zip(*rows, strict=True)) or [()] * len(attributes)
        columns = list(map(_column, attributes, cells))
    except arff.ArffException as error:
        # The library's own formatting fails on a row with a percent sign.
        problem = error.message.replace("%d", str(error.line))
        raise InputError(f"{path} is an ARFF file that cannot be read: {problem}") from error
    except ValueError as error:
        raise InputError(f"{path} is an ARFF file that cannot be read: {error}") from error
    nominal = tuple(at for at, one in enumerate(attributes) if one["nominal"])
    return ReadOnlyTable(pa.table(columns, [_unquoted(one["name"]) for one in attributes]), ["ARFF"], nominal)


def _simplified_lines(text: str, attributes: list[re.Match[str]]) -> Iterator[str]:
    """Yield the lines in the subset of ARFF that liac-arff reads well, and collect the `attributes`.

    The library has no dates, truncates the values of an integer attribute, and takes no tabs as separators.
    """
    for number, line in enumerate(map(str.strip, io.StringIO(text, newline=None)), start=1):
        keyword = line[:10].lower()
        if keyword == "@attribute":
            if not (found := ATTRIBUTE.match(line)):
                raise ValueError(
                    f"the attribute in line {number} must be numeric, string, date or nominal, "
                    "with quotes around any name or value that has a space"
                )
            attributes.append(found)
            yield f"@attribute a{number} {found['nominal'] or ('numeric' if found['number'] else 'string')}"
        elif keyword.startswith("@relation"):
            yield "@relation table"
        else:
            yield line if "," in line or re.fullmatch(_QUOTED, line) else line.replace("\t", ",")


def _column(attribute: re.Match[str], cells: Sequence[Any]) -> pa.Array:
    if attribute["date"] is None:
        return pa.array(cells, pa.float64() if attribute["number"] else pa.string(), from_pandas=True)
    java = _unquoted(attribute["date"]) or "yyyy-MM-dd'T'HH:mm:ss"
    pattern = re.sub("|".join(DATE_FIELDS), lambda field: DATE_FIELDS[field[0]], java)
    return pa.array([datetime.strptime(one, pattern) if one else None for one in cells], pa.timestamp("s"))


def _unquoted(text: str) -> str:
    return re.sub(r"\\(['\"\\])", r"\1", text[1:-1]) if re.fullmatch(_QUOTED, text) else text

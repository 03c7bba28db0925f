"""ARFF files, read through liac-arff. They are never written."""

import io
import re
from collections.abc import Sequence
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
    lines, attributes = _simplified(path, text)
    # Sparse rows can stand for far more cells than the file has bytes.
    check_size(path, len(lines) - len(attributes), len(attributes))
    try:
        cells = list(zip(*arff.load(lines)["data"], strict=True)) or [()] * len(attributes)
        columns = list(map(_column, attributes, cells))
    except arff.ArffException as error:
        # The library's own formatting fails on a row with a percent sign.
        problem = error.message.replace("%d", str(error.line))
        raise InputError(f"{path} is an ARFF file that cannot be read: {problem}") from error
    except ValueError as error:
        raise InputError(f"{path} is an ARFF file that cannot be read: {error}") from error
    nominal = tuple(at for at, one in enumerate(attributes) if one["nominal"])
    return ReadOnlyTable(pa.table(columns, [_unquoted(one["name"]) for one in attributes]), ["ARFF"], nominal)


def _simplified(path: Path, text: str) -> tuple[list[str], list[re.Match[str]]]:
    """Return the lines in the subset of ARFF that liac-arff reads well, and the attributes as declared.

    The library has no dates, truncates the values of an integer attribute, and takes no tabs as separators.
    """
    lines, attributes = [line.strip() for line in io.StringIO(text, newline=None)], []
    for at, line in enumerate(lines):
        keyword = line[:10].lower()
        if keyword == "@attribute":
            if not (found := ATTRIBUTE.match(line)):
                raise InputError(
                    f"{path} is an ARFF file whose attribute in line {at + 1} must be numeric, string, date "
                    "or nominal, with quotes around any name or value that has a space"
                )
            attributes.append(found)
            lines[at] = f"@attribute a{at} {found['nominal'] or ('real' if found['number'] else 'string')}"
        elif keyword.startswith("@relation"):
            lines[at] = "@relation table"
        elif "," not in line and not re.fullmatch(_QUOTED, line):
            lines[at] = line.replace("\t", ",")
    return lines, attributes


def _column(attribute: re.Match[str], cells: Sequence[Any]) -> pa.Array:
    if attribute["date"] is None:
        return pa.array(cells, pa.float64() if attribute["number"] else pa.string(), from_pandas=True)
    java = _unquoted(attribute["date"]) or "yyyy-MM-dd'T'HH:mm:ss"
    pattern = re.sub("|".join(DATE_FIELDS), lambda field: DATE_FIELDS[field[0]], java)
    return pa.array([datetime.strptime(one, pattern) if one else None for one in cells], pa.timestamp("s"))


def _unquoted(text: str) -> str:
    return re.sub(r"\\(['\"\\])", r"\1", text[1:-1]) if re.fullmatch(_QUOTED, text) else text

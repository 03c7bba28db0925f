"""Where each cell of a delimited text lies. CSV libraries give cells, but not their bytes' places."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from cde.errors import InputError

QUOTE, SPACE, LF, CR = b'" \n\r'


@dataclass(frozen=True)
class Tokens:
    """The cells' edges, and each record's first cell, width and line number."""

    # Cell i is the bytes from edges[2i] to edges[2i + 1]. One more, empty, cell ends the text.
    edges: np.ndarray
    # For each record: its first cell, its number of cells, and its first line.
    first: np.ndarray
    widths: np.ndarray
    lines: np.ndarray

    def cells(self, records: np.ndarray, column: int | np.ndarray) -> np.ndarray:
        """The cells' numbers; the empty one's where a record is too short."""
        return np.where(column < self.widths[records], self.first[records] + column, len(self.edges) // 2 - 1)


def pieces(content: bytes, edges: np.ndarray, kind: pa.DataType) -> pa.Array:
    """The stretches between neighbouring edges, without a copy."""
    buffers = [None, pa.py_buffer(np.ascontiguousarray(edges, dtype=np.int32)), pa.py_buffer(content)]
    return pa.Array.from_buffers(kind, len(edges) - 1, buffers)


def tokenize(path: Path, content: bytes, separator: bytes, start: int = 0) -> Tokens:
    """As Python's csv module with `skipinitialspace`. The bytes before `start` are left out."""
    # The line break at the end closes the last record, and stands before the first byte as index -1.
    data = np.frombuffer(content + b"\n" * len(separator), dtype=np.uint8)
    breaks = np.flatnonzero((data == LF) | (data == CR))
    breaks = breaks[(breaks <= len(content)) & ~((data[breaks] == LF) & (data[breaks - 1] == CR))]
    if content.endswith(b"\n"):
        breaks = breaks[:-1]
    splits = np.flatnonzero(data == separator[0]).astype(np.int32)
    for offset in range(1, len(separator)):
        splits = splits[data[splits + offset] == separator[offset]]
    if separator == b" ":
        splits = splits[~np.isin(data[splits - 1], [SPACE, LF, CR])]
    quotes = _quotes(data, separator, start)
    if len(quotes) % 2:
        line = np.searchsorted(breaks, quotes[-1]) + 1
        raise InputError(f"{path}: a quote opened in line {line} is never closed")
    splits, stops = (
        places[(places >= start) & (np.searchsorted(quotes, places) % 2 == 0)] for places in (splits, breaks)
    )
    last = np.searchsorted(splits, stops) + np.arange(len(stops))
    edges = np.full(2 * (len(splits) + len(stops) + 1), len(content), dtype=np.int32)
    starts, ends = edges[:-2:2], edges[1:-2:2]
    ends[:] = np.insert(splits, np.searchsorted(splits, stops), stops)
    starts[1:] = ends[:-1] + len(separator)
    starts[last[:-1] + 1] = stops[:-1] + 1 + ((data[stops[:-1]] == CR) & (data[stops[:-1] + 1] == LF))
    starts[:1] = start
    first = np.concatenate([[0], last + 1])[:-1]
    return Tokens(edges, first, last + 1 - first, np.searchsorted(breaks, starts[first]) + 1)


def _quotes(data: np.ndarray, separator: bytes, start: int) -> np.ndarray:
    """The quotes that open and close cells. One inside a plain cell, as in 5" disk, is only text."""
    places = np.flatnonzero(data[start:] == QUOTE) + start
    before = places - 1
    while separator != b" " and (padded := data[before] == SPACE).any():
        before -= padded
    opens = np.isin(data[before], [separator[-1], LF, CR])
    if (opens | (np.diff(places, prepend=-2) == 1))[::2].all():
        return places
    kept: list[int] = []
    for place, may_open in zip(places.tolist(), opens.tolist(), strict=True):
        if len(kept) % 2 or may_open or kept[-1:] == [place - 1]:
            kept.append(place)
    return np.array(kept, dtype=np.int64)

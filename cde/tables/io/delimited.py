"""CSV, TSV and other delimited text. Writing back keeps every byte that was not changed."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cde.errors import InputError
from cde.tables.cells import clean, is_missing, is_number, is_word
from cde.tables.io.decoding import TextFile
from cde.tables.io.tokenizer import pieces, tokenize
from cde.tables.table import PACKERS, Changes, Sheet, Value, check_size
from cde.tables.text_column import matching

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
SAMPLE_RECORDS, SAMPLE_BYTES = 400, 2**22


class Delimited(Sheet):
    """A text file of separated cells."""

    separator: str

    def __init__(self, path: Path, text: TextFile, separator: str | None) -> None:
        self.text, content = text, text.content
        declared = re.match(rb'"?sep=(.)"?(\r\n|\r|\n)', content, re.IGNORECASE)
        start = declared.end() if declared else 0
        # Comment lines say nothing of the separator.
        head = re.sub(r"\A(#[ \n].*\n)+(?=.)", "", content[start:SAMPLE_BYTES].decode(errors="ignore"))
        separator = {"\\t": "\t", "tab": "\t"}.get(separator or "", separator)
        if separator is not None and (len(separator) != 1 or separator in '"\r\n'):
            raise InputError(f"the separator must be one character, or 'tab', not {separator!r}")
        self.separator = separator or (declared[1].decode() if declared else _guess_separator(head, path))
        rows, mark = max(content.count(b"\n"), content.count(b"\r")), self.separator.encode()
        check_size(path, rows, 1)
        check_size(path, rows - 1, _usual_width(head, self.separator))
        self.tokens = tokenize(path, content, mark, start)
        self.widths, self.lines = self.tokens.widths, self.tokens.lines
        self.raw_cells = pieces(content, self.tokens.edges, pa.string())
        name = SEPARATORS.get(self.separator, repr(self.separator))
        self.notes = [f"{self.text.encoding} text separated by {name}"]

    def column(self, index: int) -> pa.Array:
        """Column `index`, unquoted."""
        return _unquoted(self.raw_cells.take(2 * self.tokens.cells(np.arange(len(self.widths)), index)))

    def record(self, at: int) -> list[str]:
        """Record `at`, unquoted."""
        return _unquoted(
            self.raw_cells.take(2 * (self.tokens.first[at] + np.arange(self.widths[at])))
        ).to_pylist()

    def write(self, path: Path, changes: Changes) -> None:
        """Write the file's bytes to `path`, with `changes` spliced in."""
        content = self.text.encode(self._spliced(changes) if changes else self.text.content)
        packer = PACKERS.get(path.suffix.lower())
        path.write_bytes(import_module(packer).compress(content) if packer else content)

    def _spliced(self, changes: Changes) -> bytes:
        records = np.concatenate([rows for rows, _ in changes.values()])
        columns = np.repeat(list(changes), [len(rows) for rows, _ in changes.values()])
        if self.short_header is not None:
            columns = columns - (records == self.short_header)
        order = np.lexsort([columns, records])
        texts = pa.concat_arrays([self._quoted(values) for _, values in changes.values()]).take(order)
        records, columns, tokens = records[order], columns[order], self.tokens
        # A cell past its record's end goes at that end, after the separators that lead up to it.
        last = self.widths[records] - 1
        cells, inside = tokens.cells(records, np.minimum(columns, last)), columns <= last
        ends = tokens.edges[2 * cells + 1]
        starts = np.where(inside, tokens.edges[2 * cells], ends)
        previous = np.where(records == np.roll(records, 1), np.roll(columns, 1), 0)
        previous[:1] = 0
        lead = pc.binary_repeat(self.separator, (columns - np.maximum(previous, last)).clip(min=0))
        # The spaces before a cell stay, or a category would come out in two spellings.
        padding = pc.replace_substring_regex(
            self.raw_cells.take(2 * cells), "(?s)^( *).*", r"\1", max_replacements=1
        )
        new = pc.binary_join_element_wise(pc.if_else(inside, padding, lead), texts, "")
        content = self.text.content
        edges = np.concatenate([[0], np.column_stack([starts, ends]).ravel(), [len(content)]])
        kept = pieces(content, edges, pa.binary()).take(np.arange(0, len(edges), 2))
        parts = [one.cast(pa.large_binary()) for one in (kept, pa.concat_arrays([new, pa.array([""])]))]
        joined = pc.binary_join_element_wise(*parts, pa.scalar(b"", pa.large_binary()))
        return joined.buffers()[2][: pc.sum(pc.binary_length(joined)).as_py()].to_pybytes()

    def _quoted(self, values: Sequence[Value | None]) -> pa.Array:
        texts = pa.array(["" if value is None else str(value) for value in values], pa.string())
        quoted = pc.binary_join_element_wise('"', pc.replace_substring(texts, '"', '""'), '"', "")
        needed = matching(texts, rf'[\x{{{ord(self.separator):x}}}"\r\n]')
        # Between spaces, an empty cell would vanish.
        return pc.if_else(needed | (matching(texts, "^$") & (self.separator == " ")), quoted, texts)


def _unquoted(cells: pa.Array) -> pa.Array:
    if not (quoted := matching(cells, '^ *"')).any():
        return cells
    inner = pc.replace_substring_regex(
        cells.filter(quoted), '(?s)^ *"((?:[^"]|"")*)"', r"\1", max_replacements=1
    )
    return pc.replace_with_mask(cells, quoted, pc.replace_substring(inner, '""', '"'))


def _sample(text: str, separator: str) -> list[list[str]]:
    """The first records that have something in them, as far as they can be read."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
        rows += islice((row for row in reader if len(row) > 1 or "".join(row).strip()), SAMPLE_RECORDS)
    return rows


def _usual_width(text: str, separator: str) -> int:
    return max(Counter(map(len, _sample(text, separator))).most_common(1), default=(1, 0))[0]


def _guess_separator(text: str, path: Path) -> str:
    """Choose the separator that splits most lines, most evenly, into the most numbers and dates."""
    lines = [line for line in islice(io.StringIO(text, newline=""), SAMPLE_RECORDS) if line.strip()]
    scores: dict[str, float] = {}
    for separator in SEPARATORS:
        # Prose above or below a short table may outnumber its rows, so only lines with digits vote.
        rows = _sample(text, separator)
        rows = [row for row in rows if re.search(r"\d", "".join(row))] or rows
        if sum(len(row) > 1 for row in rows) <= len(rows) / 2:
            continue
        cells = [clean(cell) for row in rows for cell in row[:50]]
        understood = 1 - sum(map(is_word, cells)) / len(cells)
        evenness = Counter(map(len, rows)).most_common(1)[0][1] / len(rows)
        if separator != " " or (understood > 0.5 and not scores):
            scores[separator] = round(understood + evenness / 2, 2)
    best = max(scores, key=scores.__getitem__, default="\t" if path.suffix.lower() == ".tsv" else ",")
    if best == "," and "," not in "".join(lines[:1]) and lines[1:]:
        cells = list(map(clean, lines[1:]))
        if any("," in cell for cell in cells) and all(is_number(cell) or is_missing(cell) for cell in cells):
            raise InputError(
                f"{path} may be one column with commas in its numbers, or two columns under a title; "
                "give the separator as ';' for the first, or ',' for the second"
            )
    return best

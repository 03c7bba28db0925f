"""CSV, TSV and their kin. Writing back keeps every byte that was not changed."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

from charset_normalizer import from_bytes

from cde.errors import InputError
from cde.tables.cells import DATE, clean, is_missing, is_number
from cde.tables.sheet import Changes, check_size

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
SAMPLE_RECORDS = 200


class Delimited:
    has_header: bool | None = None

    def __init__(self, path: Path, encoding: str | None, separator: str | None) -> None:
        self.mark, self.encoding, text = _decode(path, path.read_bytes(), encoding)
        rows = max(text.count("\n"), text.count("\r"))
        check_size(path, rows, 1)
        declared = re.match(r'"?sep=(.)"?(\r\n|\r|\n)', text, re.IGNORECASE)
        self.preamble = declared[0] if declared else ""
        text = text.removeprefix(self.preamble)
        separator = {"\\t": "\t", "tab": "\t"}.get(separator or "", separator)
        if separator is not None and len(separator) != 1:
            raise InputError(f"the separator must be one character, or 'tab', not {separator!r}")
        self.separator: str | None = separator or (declared[1] if declared else _guess_separator(text, path))
        sample = [len(cells) for cells, _, _ in islice(self._parse(path, text), SAMPLE_RECORDS)]
        check_size(path, rows, max(sample, default=0))
        parsed = list(self._parse(path, text))
        self.records, self.raw = [item[0] for item in parsed], [item[1] for item in parsed]
        self.lines: Sequence[int] = [item[2] + bool(declared) for item in parsed]
        self.notes = [
            f"{self.encoding} text separated by {SEPARATORS.get(self.separator, repr(self.separator))}"
        ]

    def write(self, path: Path, changes: Changes) -> None:
        by_record: dict[int, dict[int, str]] = {}
        for (record, column), value in changes.items():
            by_record.setdefault(record, {})[column] = str(value)
        raw = [
            self._rewrite(at, by_record[at]) if at in by_record else line for at, line in enumerate(self.raw)
        ]
        try:
            path.write_bytes(self.mark + (self.preamble + "".join(raw)).encode(self.encoding))
        except UnicodeEncodeError as error:
            lost = error.object[error.start : error.end]
            raise InputError(
                f"{lost!r} cannot be written in {self.encoding}; save the input as UTF-8"
            ) from error

    def _parse(self, path: Path, text: str) -> Iterator[tuple[list[str], str, int]]:
        """Each record's cells, its exact text and its first line."""
        taken: list[str] = []

        def source() -> Iterator[str]:
            for line in io.StringIO(text, newline=""):
                taken.append(line)
                yield line
            # Stays inside the last cell if its quote was never closed.
            taken.append("")
            yield "\n"

        line = 1
        try:
            for cells in csv.reader(source(), delimiter=str(self.separator), skipinitialspace=True):
                if taken[-1] == "" and len(taken) > 1:
                    raise InputError(f"{path}: a quote opened in line {line} is never closed")
                if taken[-1]:
                    yield cells, "".join(taken), line
                line += len(taken)
                taken.clear()
        except csv.Error as error:
            raise InputError(f"{path}, line {line}: {error}; is a quote left open?") from error

    def _rewrite(self, record: int, values: dict[int, str]) -> str:
        body, separator = self.raw[record].rstrip("\r\n"), str(self.separator)
        other = f"[^{re.escape(separator)}]*"
        typed = re.findall(f'( *"(?:[^"]|"")*"{other}| *{other}){re.escape(separator)}', body + separator)
        typed += [""] * (max(values) + 1 - len(typed))
        for column, value in values.items():
            plain = not set(value) & {separator, '"', "\n", "\r"}
            typed[column] = value if plain else '"' + value.replace('"', '""') + '"'
        return separator.join(typed) + self.raw[record][len(body) :]


def _decode(path: Path, content: bytes, encoding: str | None) -> tuple[bytes, str, str]:
    """The byte-order mark, the encoding and the text."""
    mark = next((mark for mark in MARKS if content.startswith(mark)), b"")
    encoding = MARKS.get(mark) or encoding or _guess_encoding(content)
    try:
        text = content[len(mark) :].decode(encoding)
    except (UnicodeDecodeError, LookupError) as error:
        raise InputError(f"{path} cannot be read as {encoding} ({error}); name its encoding") from error
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"{path} has a NUL byte in line {line}: it is damaged, or not CSV, XLSX, Parquet or NPY"
        )
    return mark, encoding, text.removesuffix("\x1a")


def _guess_encoding(content: bytes) -> str:
    start = content[:2000]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        content.decode()
    except UnicodeDecodeError:
        # Lone high bytes are accents, which detectors often misplace; runs of them are another script.
        runs = re.findall(rb"[\x80-\xff]+", content[: 2**20])
        if sum(map(len, runs)) > 2 * len(runs) and (best := from_bytes(content).best()):
            return best.encoding
        return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", content) else "cp1252"
    return "utf-8"


def _guess_separator(text: str, path: Path) -> str:
    """The one that splits most lines, into the most cells that mean something, most evenly."""
    lines = [line for line in islice(io.StringIO(text, newline=""), SAMPLE_RECORDS) if line.strip()]
    merits: dict[str, float] = {}
    for separator in SEPARATORS:
        try:
            rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
        except csv.Error:
            continue
        if sum(len(row) > 1 for row in rows) <= len(rows) / 2:
            continue
        cells = [clean(cell) for row in rows for cell in row[:100]]
        understood = sum(bool(is_number(c) or is_missing(c) or DATE.fullmatch(c)) for c in cells) / len(cells)
        evenness = Counter(map(len, rows)).most_common(1)[0][1] / len(rows)
        if separator != " " or (understood > 0.5 and not merits):
            merits[separator] = round(understood + evenness / 2, 2)
    best = max(merits, key=merits.__getitem__, default="\t" if path.suffix.lower() == ".tsv" else ",")
    if best == "," and "," not in "".join(lines[:1]) and lines[1:]:
        cells = list(map(clean, lines[1:]))
        if any("," in cell for cell in cells) and all(is_number(cell) or is_missing(cell) for cell in cells):
            raise InputError(
                f"{path} may be one column with commas in its numbers, or two columns under a title; "
                "give the separator as ';' for the first, or ',' for the second"
            )
    return best

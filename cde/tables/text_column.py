"""A dictionary-encoded column of text, so that each distinct value is parsed only once."""

from collections import Counter
from collections.abc import Collection
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cde.tables.cells import MISSING, MISSING_NUMBER, Number, clean, read_measure, read_number

PLAIN_NUMBER = r"^-?\d{1,30}([.,]\d{1,30})?([eE][-+]?\d\d?)?$"
SCIENTIFIC = -1


class Numbers(NamedTuple):
    """For each distinct text: its value or NaN, and its number of decimal places or SCIENTIFIC."""

    values: np.ndarray
    places: np.ndarray


def matching(texts: pa.Array, pattern: str) -> np.ndarray:
    """For each of `texts`, whether `pattern` is found in it."""
    return pc.match_substring_regex(texts, pattern).to_numpy(zero_copy_only=False)


def unit_of(prefix: str, suffix: str) -> str:
    """The same for `1 Year` and `2 years`, and for `€5` and `5 €`; but not for mm and Mm, or m and ms."""
    unit = f"{prefix.strip()} {suffix.strip()}".strip().removesuffix(".")
    return unit.casefold().removesuffix("s") if len(unit) > 2 and unit.isalpha() else unit


class TextColumn:
    """`distinct[codes]` is the column, cleaned. Every mask here has one entry for each distinct text."""

    def __init__(self, cells: pa.Array) -> None:
        coded = pc.utf8_trim_whitespace(cells).dictionary_encode()
        self.distinct, self.codes = coded.dictionary, coded.indices.to_numpy()
        if (untidy := matching(self.distinct, "[^ -~]|  ")).any():
            tidy = pa.array(map(clean, self.listed(untidy)), self.distinct.type)
            coded = pc.replace_with_mask(self.distinct, untidy, tidy).dictionary_encode()
            self.distinct, self.codes = coded.dictionary, coded.indices.to_numpy()[self.codes]
        self.counts = np.bincount(self.codes).astype(np.int32)
        self.plain = matching(self.distinct, PLAIN_NUMBER)
        self.others = dict(zip(self.listed(~self.plain), np.flatnonzero(~self.plain).tolist(), strict=True))
        self._numbers: dict[str, Numbers] = {}

    def listed(self, mask: np.ndarray, most: int | None = None) -> list[str]:
        """The first `most` of the distinct texts in `mask`."""
        return self.distinct.take(np.flatnonzero(mask)[:most]).to_pylist()

    def counted(self, mask: np.ndarray) -> int:
        """How many cells have a text in `mask`."""
        return int(self.counts[mask].sum())

    def rows(self, mask: np.ndarray) -> np.ndarray:
        """Which rows have a text in `mask`."""
        return np.flatnonzero(mask[self.codes])

    def cell(self, row: int) -> str:
        """The text in `row`."""
        return self.distinct[self.codes[row]].as_py()

    def among(self, words: Collection[str]) -> np.ndarray:
        """A mask of the texts that equal one of the casefolded `words`, in any case."""
        mask = np.zeros(len(self.counts), dtype=bool)
        mask[[at for text, at in self.others.items() if text.casefold() in words]] = True
        return mask

    def read(self, text: str, decimal: str) -> Number | None:
        """A word after a number is a unit only where most of the column's numbers have one."""
        number = read_measure(text, decimal)
        if number and number.suffix and not self._has_units:
            return number if read_number(text.lstrip("<>≤≥= "), decimal) else None
        return number

    @cached_property
    def measures(self) -> dict[int, Number]:
        """By their place, the texts that are numbers with something before or after them."""
        found = ((at, read_measure(text, ".") or read_measure(text, ",")) for text, at in self.others.items())
        return {at: one for at, one in found if one and (one.prefix or one.suffix or one.is_limit)}

    @cached_property
    def bare_units(self) -> set[str]:
        """The texts, casefolded, that have the numbers' unit and no figure, such as `kg` and `$ -`."""
        usual = Counter((one.prefix.strip(), one.suffix.strip()) for one in self.measures.values())
        prefix, suffix = (part.casefold() for part in max(usual, key=usual.__getitem__, default=("", "")))
        texts = (text.casefold() for text, at in self.others.items() if at not in self.measures and usual)
        return {
            text
            for text in texts
            if text.removeprefix(prefix).removesuffix(suffix).strip() in MISSING | MISSING_NUMBER
        }

    @cached_property
    def _has_units(self) -> bool:
        """Whether the numbers share a unit. In addresses and numbered labels, each has a word of its own."""
        words = {at: one.suffix for at, one in self.measures.items() if one.suffix}
        is_shared = len(set(words.values())) <= max(2, len(words) / 2)
        return is_shared and self.counts[list(words)].sum() >= self.counted(self.plain)

    def units(self, known: np.ndarray) -> Counter[str]:
        """How many cells have each unit or currency. "" counts the bare numbers."""
        found = Counter({"": self.counted(known & ~np.isnan(self.either))})
        for at, one in self.measures.items():
            if known[at] and not np.isnan(self.either[at]):
                found[unit_of(one.prefix, one.suffix)] += int(self.counts[at])
                found[""] -= int(self.counts[at])
        return +found

    def numbers(self, decimal: str) -> Numbers:
        """Parse every distinct text as `read` would, once, with the plain numbers vectorised."""
        if decimal not in self._numbers:
            self._numbers[decimal] = self._parsed(decimal)
        return self._numbers[decimal]

    def has(self, mark: str) -> bool:
        """Whether any text holds `mark`."""
        return bool(pc.any(pc.match_substring(self.distinct, mark)).as_py())

    def _parsed(self, decimal: str) -> Numbers:
        values, places = np.full(len(self.counts), np.nan), np.zeros(len(self.counts), dtype=np.int16)
        group = "," if decimal == "." else "."
        has_group = pc.match_substring(self.distinct, group).to_numpy(zero_copy_only=False)
        own, grouped = self.plain & ~has_group, self.plain & has_group
        texts = pc.replace_substring(self.distinct.filter(own), decimal, ".")
        marks, lengths = pc.find_substring(texts, ".").to_numpy(), pc.binary_length(texts).to_numpy()
        values[own] = texts.cast(pa.float64()).to_numpy()
        places[own] = np.select([matching(texts, "[eE]"), marks >= 0], [SCIENTIFIC, lengths - marks - 1])
        if grouped.any():
            grouped[grouped] = matching(self.distinct.filter(grouped), r"^-?[1-9]\d{0,2}[.,]\d{3}($|[eE])")
            texts = self.distinct.filter(grouped)
            values[grouped] = pc.replace_substring(texts, group, "").cast(pa.float64())
            places[grouped] = SCIENTIFIC * matching(texts, "[eE]")
        for text, at in self.others.items():
            if number := self.read(text, decimal):
                values[at], places[at] = number.value, SCIENTIFIC if number.places is None else number.places
        return Numbers(values, places)

    @cached_property
    def either(self) -> np.ndarray:
        """Each one's value with a decimal point, or else with a decimal comma."""
        point = self.numbers(".").values
        return np.where(np.isnan(point), self.numbers(",").values, point) if self.has(",") else point

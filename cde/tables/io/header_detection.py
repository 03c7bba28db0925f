"""Detecting a table's header, and the titles, units, totals and notes around its data rows."""

import re
from collections import Counter
from collections.abc import Collection
from itertools import accumulate, pairwise, zip_longest
from statistics import median

from cde.columns.kinds import DATE
from cde.tables.cells import MISSING_NUMBER, is_limit, is_missing, is_number, is_word

Row = list[str]
FOOT = re.compile(r"(grand )?(totals?|sum):?|(sources?|notes?)(:.*)?|```|.*:|[#*†©].*", re.IGNORECASE)
TOTAL = re.compile(r"(grand )?(totals?|sum):?|(sources?|notes?):.*", re.IGNORECASE)
_UNIT = (
    r"[kcdmµμnh]?(m|g|l|s|pa|w|wh|v|hz|j|mol)[²³23]?|ha|t|h|hrs?|min|sec|d|days?|yrs?|years|ft|in|lbs?|oz|mi|"
    r"mph|kn|°\s?[cfk]?|deg\s?[cf]?|degrees?\w*|%|‰|percent|pct|pp[mb]|psu|db|m?bar|kcal|bpm|usd|eur|gbp|[$€£]|"
    r"utc|units?|count|number|thousands?|millions?|tonnes?|persons|met(er|re)s?|[a-z]+-1"
)
UNIT = re.compile(rf"[(\[](?!\d+[)\]]).*[)\]]|:?[-=]+:?|(in )?({_UNIT})([/ ·*]({_UNIT}))*", re.IGNORECASE)
SURVEY_WORDS, FEWEST_ANSWERS = {"response", "open-ended response", "other (please specify)"}, 8
YEARS, STEADY_ROWS = range(1700, 2201), 5


class HeaderDetector:
    """Classifies rows, given a sample of the file's first non-blank records with their cells cleaned."""

    def __init__(self, sample: list[Row], missing: Collection[str] = ()) -> None:
        self.missing = {word.casefold() for word in missing}
        # A short table may have more lines around it than in it, so lines with digits are preferred.
        lines = [row for row in sample if not row[0].startswith("# ") and row[0] != "#"] or sample
        body = [row for row in lines if any(cell and not is_word(cell) for cell in row)] or lines
        self.sample, self.body = sample, body[len(body) // 4 :]
        self.usual = median(sum(map(bool, row)) for row in self.body)
        # The columns of numbers or dates.
        self.kinds: dict[int, str] = {}
        for at in range(max(map(len, self.body))):
            kinds = Counter(self._kind(row[at]) for row in self.body if at < len(row))
            if kinds["number"] + kinds["date"] > kinds["word"]:
                self.kinds[at] = "date" if kinds["date"] > min(1, kinds["number"]) else "number"

    def find_header(self) -> tuple[int | None, int]:
        """The header's place in the sample, if there is one, and where the rows start without it."""
        sample = self.sample
        start = next((at for at, row in enumerate(sample) if not self._is_title(row)), 0)
        if not self.kinds:
            repeated = any(
                a and a == b for row in sample[start + 1 :] for a, b in zip(sample[start], row, strict=False)
            )
            return None if repeated else start, start
        data = [self._is_data(row) for row in sample]
        runs = (
            at
            for size in range(STEADY_ROWS, 0, -1)
            for at in range(len(data))
            if data[at : at + size] == [True] * size
        )
        inside = next(runs, len(sample))
        names = [at for at in range(inside) if self._names_columns(sample[at])]
        # Some files repeat their header.
        names = [at for at in names if sample[at] not in sample[:at] or not any(data[:at])]
        names = [at for at in names if not self._is_stray(at, names, data)]
        while (
            len(names) > 1
            and names[-2] == names[-1] - 1
            and self._is_second_line(*(sample[at] for at in names[-2:]))
        ):
            names.pop()
        return names[-1] if names else None, start

    def survey_header(self) -> tuple[int, list[str]] | None:
        """For a survey whose questions span columns: their line's place, and each column's name."""
        for at, (above, below) in enumerate(pairwise(self.sample[:STEADY_ROWS])):
            pairs = list(zip_longest(above, below, fillvalue=""))
            spanning = [one for (one, _), (after, _) in pairwise(pairs) if one and not after]
            is_survey = any(one.endswith("?") for one in spanning) or SURVEY_WORDS & set(
                map(str.casefold, below)
            )
            is_whole = above[0] and sum(map(bool, above)) > 1 and all(map(any, pairs))
            if (
                spanning
                and is_survey
                and is_whole
                and not self._counts(above)[1]
                and not self._counts(below)[1]
            ):
                asked: list[str] = list(accumulate((one for one, _ in pairs), _or_last))
                return at, [
                    f"{question} - {part}" if question in spanning and part else question
                    for question, (_, part) in zip(asked, pairs, strict=True)
                ]
        return None

    def is_subheader(self, row: Row) -> bool:
        """For a row just below the header: whether it gives units, or heads a section."""
        words, values = self._counts(row)
        filled = [cell for cell in row if cell]
        bare = sum(bool(UNIT.fullmatch(cell)) for cell in filled) >= len(filled) / 2
        dashes = all(re.fullmatch(r":?[-=]+:?", cell) for cell in filled)
        units = bool(words) and (bare or words > 1 or self._is_sparse(row))
        return dashes or (not values and (units or self._describes_answers(row)))

    def count_footer_rows(self, rows: list[Row], after_gap: list[bool]) -> int:
        """How many of these last rows are totals and notes."""
        count = 0
        for back, (row, gap) in enumerate(zip(rows[::-1], after_gap[::-1], strict=True), start=1):
            lead, (words, values) = next(filter(None, row), ""), self._counts(row)
            sparse, marked = self._is_sparse(row), bool(FOOT.fullmatch(lead))
            prose = len(lead.split()) > 4 or lead.endswith(".")
            if (TOTAL.fullmatch(lead) and not self._is_category(row)) or (
                any(map(is_word, row))
                and ((marked and (sparse or words)) or (sparse and not values and (gap or words or prose)))
            ):
                count = back
            elif (values and not sparse and not lead.endswith(":")) or (not self.kinds and not sparse):
                break
        return count

    def _counts(self, row: Row) -> tuple[int, int]:
        """In the columns of numbers or dates: the cells that do not belong there, and those that do."""
        pairs = [(self._kind(row[at]), kind) for at, kind in self.kinds.items() if at < len(row)]
        words = sum(found == "word" or (found, kind) == ("date", "number") for found, kind in pairs)
        return words, sum(found != "missing" for found, _ in pairs) - words

    def _kind(self, cell: str) -> str:
        # A limit, such as <5, may as well be a name as a value.
        if is_missing(cell) or cell.casefold() in MISSING_NUMBER | self.missing or is_limit(cell):
            return "missing"
        return "number" if is_number(cell) else "date" if DATE.fullmatch(cell) else "word"

    def _describes_answers(self, row: Row) -> bool:
        """Whether it is a survey's second header line: in columns of few answers, it has none of them."""
        novel = []
        for at, cell in enumerate(row):
            answers = [other[at] for other in self.body if at < len(other) and other[at] and other != row]
            if cell and cell not in answers and cell.casefold() in SURVEY_WORDS:
                return True
            if cell and len(answers) >= FEWEST_ANSWERS and len(set(answers)) <= len(answers) / 4:
                novel.append(cell not in answers and not is_missing(cell))
        return sum(novel) >= max(2, 0.75 * len(novel))

    def _is_stray(self, at: int, names: list[int], data: list[bool]) -> bool:
        """Whether a row that could name the columns is only a row of the table with words in it."""
        row, above = self.sample[at], self.sample[at - 1]
        if not at or self._counts_up(row):
            return False
        words = [row[place] for place in self.kinds if place < len(row) and self._kind(row[place]) == "word"]
        follows_row = (
            (data[at - 1] or not any(self._counts(above))) and not self._is_sparse(above) and any(data[:at])
        )
        if follows_row and (self._counts(row)[1] or len(set(words)) < len(words)):
            return True
        # With one column of numbers, any word in it looks like a header; an earlier one goes first.
        earlier = [self.sample[one] for one in names if one < at]
        full = earlier and len(set(filter(None, earlier[-1]))) >= len(set(filter(None, row)))
        return bool(
            len(words) == 1 and full and len(earlier[-1]) == len(row) and (follows_row or at - 1 in names)
        )

    def _is_sparse(self, row: Row) -> bool:
        return sum(map(bool, row)) <= self.usual / 2 and (self.usual > 2 or bool(row[0]))

    def _is_title(self, row: Row) -> bool:
        return (
            row[0].startswith(("# ", "```"))
            or row[0] == "#"
            or (self._is_sparse(row) and any(map(is_word, row)))
        )

    def _is_data(self, row: Row) -> bool:
        words, values = self._counts(row)
        return values > words and not row[0].startswith("# ") and not self._counts_up(row)

    def _is_category(self, row: Row) -> bool:
        """Whether its first cell is usual in that column, as Total is beside Men and Women."""
        return sum(other[:1] == row[:1] for other in self.body) > 2 and bool(row[0])

    def _names_columns(self, row: Row) -> bool:
        words, values = self._counts(row)
        if row[0].startswith("#") and len(row) not in map(len, self.body):
            return False
        return not self._is_sparse(row) and ((words > 0 and words >= values) or self._counts_up(row))

    def _is_second_line(self, above: Row, row: Row) -> bool:
        """Whether the names are `above`, and `row` is their units or a first row with a stray word."""
        filled, filled_above = ([cell for cell in one if cell] for one in (row, above))
        units = sum(bool(UNIT.fullmatch(cell)) for cell in filled) >= len(filled) / 2
        # A survey's questions under their codes, and Qualtrics' line of JSON under those.
        asks = any(cell.endswith("?") or len(cell.split()) > 3 for cell in filled)
        wordy = (asks and len("".join(filled)) > 2 * len("".join(filled_above))) or row[0].startswith('{"')
        stray = self._counts(row)[1] > 0 and not self._counts_up(row)
        return len(filled_above) >= len(filled) and (
            units or stray or wordy or len(set(filled)) < len(set(filled_above))
        )

    def _counts_up(self, row: Row) -> bool:
        """Whether its numbers name columns: people name them by years, and pandas by 0, 1, 2, …"""
        places = [at for at in self.kinds if at < len(row) and is_number(row[at])]
        if len(places) < 2 or not all(row[at].isdecimal() and len(row[at]) < 5 for at in places):
            return False
        numbers = [int(row[at]) for at in places]
        steady = all(a < b for a, b in pairwise(numbers)) or all(a > b for a, b in pairwise(numbers))
        if steady and all(number in YEARS for number in numbers):
            below = [
                other[at] for other in self.body for at in places if at < len(other) and other is not row
            ]
            return sum(cell.isdecimal() and int(cell) in YEARS for cell in below) <= len(below) / 2
        return row is self.sample[0] and len(numbers) > 2 and numbers == list(range(len(numbers)))


def _or_last(last: str, text: str) -> str:
    return text or last

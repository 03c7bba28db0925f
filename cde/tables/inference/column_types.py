"""Inferring one column's type from its cells: numbers, categories, or something to pass through."""

import re
from dataclasses import dataclass, field

import numpy as np
import pyarrow.compute as pc

from cde.columns.kinds import CATEGORY, DATE, MOST_CATEGORIES, NUMBER, PASSED, why_not_categories
from cde.errors import InputError
from cde.tables.cells import MISSING_NUMBER, category_key
from cde.tables.text_column import TextColumn, matching

FEW_CATEGORIES, FEWEST_IDS = 20, 20
ID_NAME = re.compile(
    r"(^|[\W_])(id|uuid)$|^unnamed: 0$|^__index_level|^rownames$|(?-i:[a-z]I[dD])$", re.IGNORECASE
)
DATE_NAME = re.compile(
    r"(^|[\W_]|(?-i:(?<=[a-z])(?=[A-Z])))(date|datetime|timestamp|datum|fecha|dob)($|[\W_]|(?-i:[A-Z]))|_at$",
    re.IGNORECASE,
)
COUNTER_NAME = re.compile(r"(^|[\W_])(number|no\.?|nr\.?|key|index)$|^id[\W_]", re.IGNORECASE)
# Digits beside capitals, or in one piece with letters before them or with slashes or dashes between.
REFERENCE = re.compile(r"(?=.*\d)(?=.*[A-Z])[^a-z<>~]+|[A-Za-z][\w/.#-]*\d[\w/.-]*|\d+([/-]\d+)+")
DATES, AN_ID, REMARKS = "dates or times", "an ID", "a few remarks"
PERSONAL, CONSTANT = "may identify people", "always the same text"
IGNORED, NOT_CHOSEN, NOT_IN_MODEL = "ignored", "not chosen", "not in the model"
# More digits than a float holds; and zeros in front, which may only pad a number.
LONG_CODE, PADDED = r"^-?\d{16,}$", r"^0\d+$"
CODE_NAME = re.compile(r"code|zip|post|plz|fips|phone|district|account|sku|\b(ean|upc|isbn)", re.IGNORECASE)
# After some numbers and not others, these change their size.
MAGNITUDES = {*"kKmMBL", "mn", "bn", "Cr", "lakh", "crore", "thousand", "million", "billion"}


@dataclass(frozen=True)
class Column:
    """One column of a file: its kind, and how its values are written."""

    name: str
    index: int
    kind: str
    # Why it passes through; or why a category only informs the model, and is neither imputed nor sampled.
    reason: str = ""
    categories: list[str] = field(default_factory=list)
    # How its numbers are formatted. They are padded with zeros to `width`.
    decimal: str = "."
    places: int | None = None
    whole: bool = False
    prefix: str = ""
    suffix: str = ""
    width: int = 0
    # The thousands separator, and whether the digits before the thousands go in twos.
    group: str = ""
    lakhs: bool = False
    # Limits such as <1.3, as they are written.
    limits: list[str] = field(default_factory=list)
    # Limits that so many measured values meet that they tell nothing of a cell's value.
    loose_limits: list[str] = field(default_factory=list)
    # Numbers such as -999 that mark a missing value, and those that look so but are real.
    missing_codes: list[float] = field(default_factory=list)
    real_codes: list[float] = field(default_factory=list)

    @property
    def is_plain(self) -> bool:
        """Whether its cells are bare numbers, with no unit, padding or detection limit."""
        return not (self.prefix or self.suffix or self.width or self.limits)


def as_categories(name: str, index: int, texts: TextColumn, known: np.ndarray) -> Column:
    """Describe the column as categorical, with each category in its commonest spelling."""
    spellings: dict[str, str] = {}
    commonest = np.flatnonzero(known)[np.argsort(-texts.counts[known], kind="stable")]
    for text in texts.distinct.take(commonest[: 10 * MOST_CATEGORIES]).to_pylist():
        spellings.setdefault(category_key(text), text)
    if not 0 < len(spellings) <= MOST_CATEGORIES:
        raise InputError(
            f"column {name!r} has {known.sum():,} different values, and needs 1 to {MOST_CATEGORIES:,} "
            "to be modelled as categories"
        )
    return Column(name, index, CATEGORY, categories=sorted(spellings.values()))


def classify(
    name: str, index: int, texts: TextColumn, known: np.ndarray, forced: bool, unnamed: bool
) -> Column:
    """Infer the type. `known` marks the non-missing texts, and the user wants a `forced` column modelled."""
    real = known & ~texts.among(MISSING_NUMBER | texts.bare_units)
    numeric = real & ~np.isnan(texts.either)
    words = {text: texts.counts[at] for text, at in texts.others.items() if real[at] and not numeric[at]}
    cells, numbers = texts.counted(real), texts.counted(numeric)
    dates = sum(count for text, count in words.items() if DATE.fullmatch(text))
    if dates > 1 and dates >= cells / 5 and not forced:
        # Workbooks show some dates as plain day counts.
        return Column(name, index, PASSED, DATES + ", some as numbers" * bool(numbers))
    is_numeric = numbers and numbers >= cells / 2 and not _is_text(name, words, cells, known.sum(), forced)
    if is_numeric and not _is_labels(name, texts, known, numeric):
        if mixed := mixed_units(texts, numeric):
            return Column(name, index, PASSED, mixed)
        reason = "" if forced or words else _why_not_numbers(name, texts, numeric, unnamed)
        return Column(name, index, PASSED if reason else NUMBER, reason)
    reason = "" if forced else _why_not_categories(name, texts, known)
    if not reason:
        return as_categories(name, index, texts, known)
    if is_numeric:
        return Column(name, index, PASSED, AN_ID)
    return Column(
        name, index, PASSED, reason + f", though {numbers:,} of its cells are numbers" * bool(numbers)
    )


def mixed_units(texts: TextColumn, known: np.ndarray) -> str:
    """Why its numbers cannot be compared with one another; "" if they can."""
    units = texts.units(known)
    if len(named := set(units) - {""}) > 1 or ("" in units and named & MAGNITUDES):
        return "mixes units: " + ", ".join(unit or "none" for unit, _ in units.most_common(5))
    if set(units) == {"", "%"}:
        sizes, has_sign = np.abs(texts.either), matching(texts.distinct, "%")
        parts = (sizes[known & (sizes > 0) & side] for side in (~has_sign, has_sign))
        bare, signed = (np.sort(part)[len(part) // 2] if len(part) else np.nan for part in parts)
        if bare <= 1 and signed > 10 * bare:
            return f"mixes shares such as {bare:g} with percentages such as {signed:g}%"
    return ""


def is_remarks(texts: TextColumn, known: np.ndarray) -> bool:
    """Whether the column holds occasional remarks, so that its blanks are not missing values."""
    cells = texts.counted(known)
    if cells <= len(texts.codes) / 2 and known.sum() > 0.75 * cells:
        return True
    return cells < len(texts.codes) / 10 and (cells < FEWEST_IDS or known.sum() > cells / 4)


def _is_labels(name: str, texts: TextColumn, known: np.ndarray, numeric: np.ndarray) -> bool:
    """Whether texts that read as numbers are names all the same: codes, or levels such as 4G and >3."""
    if (texts.either[numeric] % 1).any():
        return False
    few = known.sum() <= FEW_CATEGORIES and not _why_not_categories(name, texts, known)
    worded = (at for at, one in texts.measures.items() if one.is_limit or one.suffix.strip()[:1].isalpha())
    if few and numeric[list(worded)].any():
        return True
    is_code = matching(texts.distinct, LONG_CODE + f"|{PADDED}" * bool(CODE_NAME.search(name)))
    return bool(is_code[numeric].any() and matching(texts.distinct, r"^-?\d+$")[numeric].all())


def _is_text(name: str, words: dict[str, int], cells: int, distinct: int, forced: bool) -> bool:
    """For a column of mostly numbers: whether its words belong there, or are errors to report."""
    if not words:
        return False
    references = sum(bool(REFERENCE.fullmatch(word)) for word in words)
    # As in 1, 2, 3+.
    levels = distinct <= FEW_CATEGORIES and (forced or min(words.values()) >= max(3, cells / 50))
    named = ID_NAME.search(name) or (references and COUNTER_NAME.search(name))
    return levels or (not forced and bool(named or references >= max(2, len(words) / 2)))


def _why_not_numbers(name: str, texts: TextColumn, numeric: np.ndarray, unnamed: bool) -> str:
    distinct = texts.either[numeric]
    if DATE_NAME.search(name) and distinct.min() > 9999:
        return f"{DATES}, as numbers"
    if (distinct % 1).any():
        # An ID may have been given thousands marks.
        grouped = matching(texts.distinct, r"^\d{1,3}([.,]\d{3})*$")[numeric].all()
        return AN_ID if grouped and ID_NAME.search(name) else ""
    values = texts.either[texts.codes][numeric[texts.codes]]
    digits = texts.distinct.filter(numeric)
    if len(distinct) >= FEWEST_IDS and matching(digits, r"^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d$").all():
        return f"{DATES}, as numbers"
    if ID_NAME.search(name) or (
        COUNTER_NAME.search(name) and len(distinct) > max(FEW_CATEGORIES, len(values) / 3)
    ):
        return AN_ID
    if len(distinct) < len(values) or len(values) < (3 if unnamed else 10):
        return ""
    whole = len(values) == len(texts.codes)
    # Too close together to be all different by chance: a row counter, perhaps shuffled or with gaps.
    counter = (whole and np.ptp(values) < len(values)) or len(values) ** 2 > 100 * np.ptp(values)
    shortest, longest = (one.as_py() for one in pc.min_max(pc.binary_length(digits)).values())
    alike = (
        shortest == longest >= (4 if whole else 8)
        and len(values) >= FEWEST_IDS
        and matching(digits, r"^\d+$").all()
    )
    return AN_ID if unnamed or counter or (alike and (values % 10).any()) else ""


def _why_not_categories(name: str, texts: TextColumn, known: np.ndarray) -> str:
    if known.sum() > 2 * MOST_CATEGORIES:
        return f"an ID or text, with {known.sum():,} different values"
    keys = set(map(category_key, texts.listed(known)))
    if len(keys) == 1:
        return CONSTANT
    if len(keys) > FEW_CATEGORIES and ID_NAME.search(name) and texts.counted(known) < 10 * len(keys):
        return AN_ID
    return why_not_categories(keys, texts.counted(known))

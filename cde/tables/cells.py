"""Parsing the text of one cell: missing-value markers, numbers, currencies, units and detection limits."""

import math
import re
import string
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache

from cde.columns.kinds import DATE

SPREADSHEET_ERRORS = {"#n/a", "#ref!", "#div/0!", "#value!", "#name?", "#num!", "#null!"}
# Among categories these may be real: no garden, Namibia, not applicable.
AMBIGUOUS_MISSING = {"na", "n/a", "n.a.", "null"}
MISSING = {"", "?", "nan", "<na>", *AMBIGUOUS_MISSING, *SPREADSHEET_ERRORS}
# These can be real categories, so they mean "missing" only among numbers.
MISSING_NUMBER = {"none", "-", "--", "–", "—", ".", "..", "...", "…", ":", "***"}
# How Stata and SAS write their kinds of missing value.
DOTS = {".", "._", *(f".{letter}" for letter in string.ascii_lowercase)}
MISSING_NUMBER |= DOTS
_SIGNS = "".join(chr(code) for code in range(0x10000) if unicodedata.category(chr(code)) == "Sc")
_CODES = (
    "USD|EUR|GBP|JPY|CNY|RMB|INR|CHF|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|RON|RUB|UAH|TRY|BRL|MXN|ARS|CLP|COP|"
    "ZAR|NGN|KES|EGP|AED|SAR|ILS|PKR|BDT|IDR|MYR|SGD|HKD|THB|PHP|VND|KRW|TWD"
)
# A sign, with the letters that tell dollars apart; a code; or an abbreviation.
CURRENCY = rf"(?:[A-Z]{{0,3}}[{_SIGNS}]|(?:{_CODES}|Rs\.?|Rp\.?|RM|[kK]r\.?|Fr\.|zł|Kč|S/\.?)(?=[ \d]|$))"
_INVISIBLE = str.maketrans("", "", "\ufeff\u200b")
# The minus sign, and the full-width forms of East Asian keyboards.
_PLAIN = {ord("−"): ord("-")} | {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_GRAMMARS = {
    mark: re.compile(
        rf"(?P<sign>[-+]?)(?P<prefix>{CURRENCY} ?)?(?P<late>-?)"
        rf"(?P<whole>[1-9]\d{{0,2}}(?:[{group}\s'’]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}|\d*)"
        rf"(?:[{mark}](?P<part>\d*))?"
        rf"(?P<power>[eE][-+]?\d+)?(?P<suffix>\s?(?:%|{CURRENCY}))?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
_WORD = r"(?:[^\W\d_]|[°‰%])+[23²³]?\.?"
_MEASURE = re.compile(
    rf"(?P<limit>[<>≤≥]=? ?)?(?P<number>.{{0,40}}?\d%?)(?P<unit> ?/?{_WORD}(?:[ /·]{_WORD}){{0,2}})?"
)


@dataclass(frozen=True)
class Number:
    """A cell's value, and how it was written."""

    value: float
    # Digits after the decimal mark; None in scientific notation.
    places: int | None
    prefix: str
    suffix: str
    # The digits before the decimal mark, with their grouping.
    whole: str = ""
    # As in <1.3: the value is only a bound.
    is_limit: bool = False


def clean(cell: str) -> str:
    """Remove the spaces, tabs and invisible marks that nobody meant to type."""
    return " ".join((cell if cell.isascii() else cell.translate(_INVISIBLE)).split())


def category_key(text: str) -> str:
    """A key shared by spellings that differ only in case, width, accent encoding or a full stop."""
    plain = text if text.isascii() else unicodedata.normalize("NFKC", text)
    # The apostrophe is the one that `escape_formula` adds.
    return plain.casefold().removesuffix(".").removeprefix("'")


@lru_cache(maxsize=2**17)
def read_number(text: str, decimal: str) -> Number | None:
    """Parse `text`, which must have been through `clean`. Returns None if it is not a number."""
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    elif text.endswith("-"):
        # As accounting programs write it.
        text = "-" + text[:-1]
    found = _GRAMMARS[decimal].fullmatch(text if text.isascii() else text.translate(_PLAIN))
    if found is None or not (found["whole"] or found["part"]) or (found["sign"] and found["late"]):
        return None
    whole, part = found["whole"], found["part"] or ""
    digits = whole if whole.isdigit() else re.sub(r"\D", "", whole)
    value = float(f"{found['sign']}{found['late']}{digits or 0}.{part}{found['power'] or ''}")
    if not math.isfinite(value):
        return None
    return Number(
        value, None if found["power"] else len(part), found["prefix"] or "", found["suffix"] or "", whole
    )


@lru_cache(maxsize=2**17)
def read_measure(text: str, decimal: str) -> Number | None:
    """A number that may also be a limit, or have a unit. Only its column can tell that from a word."""
    if (plain := read_number(text, decimal)) or not (found := _MEASURE.fullmatch(text)):
        return plain
    number, unit = read_number(found["number"], decimal), found["unit"] or ""
    if number is None or (unit and number.suffix) or DATE.fullmatch(text):
        return None
    return replace(number, suffix=number.suffix or unit, is_limit=bool(found["limit"]))


def is_limit(text: str) -> bool:
    """Whether `text` is a limit of detection, such as <1.3."""
    return text[:1] in "<>≤≥" and bool(read_measure(text, ".") or read_measure(text, ","))


def is_number(text: str) -> bool:
    """Whether `text` is a number with either decimal mark."""
    return bool(read_number(text, ".") or read_number(text, ","))


def is_missing(text: str) -> bool:
    """Whether `text` is a usual marker of a missing value."""
    return text.casefold() in MISSING


def is_word(text: str) -> bool:
    """Whether it could not stand in a column of numbers or dates."""
    return not (
        is_missing(text) or is_number(text) or DATE.fullmatch(text) or text.casefold() in MISSING_NUMBER
    )


def escape_formula(text: str) -> str:
    """Put an apostrophe before `text` if a spreadsheet would run it as a formula."""
    return "'" + text if re.match(r"\s*([=@]|[-+].*[^\W\d])", text) and not is_number(text) else text

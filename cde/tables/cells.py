"""What the text of one cell means."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from cde.columns.kinds import DATE

SPREADSHEET_ERRORS = {"#n/a", "#ref!", "#div/0!", "#value!", "#name?", "#num!", "#null!"}
# Among categories these may be real: no garden, Namibia, not applicable.
DOUBTFUL = {"na", "n/a", "n.a.", "null"}
MISSING = {"", "?", "nan", "<na>", *DOUBTFUL, *SPREADSHEET_ERRORS}
# These can be real categories, so they mean "missing" only among numbers.
MISSING_NUMBER = {"none", "-", "--", "–", "—", ".", "..", "...", "…", ":", "***"}
_INVISIBLE = str.maketrans("", "", "\ufeff\u200b")
# The minus sign, and the full-width forms of East Asian keyboards.
_PLAIN = {ord("−"): ord("-")} | {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_GRAMMARS = {
    mark: re.compile(
        rf"(?P<sign>[-+]?)(?P<prefix>[$€£¥] ?)?(?P<late>-?)"
        rf"(?P<whole>[1-9]\d{{0,2}}(?:[{group}\s'’]\d{{3}})+|\d*)(?:[{mark}](?P<part>\d*))?"
        rf"(?P<power>[eE][-+]?\d+)?(?P<suffix>\s?[%$€£¥])?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}


@dataclass(frozen=True)
class Number:
    value: float
    # Digits after the decimal mark; None in scientific notation.
    places: int | None
    prefix: str
    suffix: str


def clean(cell: str) -> str:
    """Without the spaces, tabs and invisible marks that nobody meant to type."""
    return " ".join((cell if cell.isascii() else cell.translate(_INVISIBLE)).split())


def category_key(text: str) -> str:
    """The same for spellings that differ only in case, letter width, accent encoding or a full stop."""
    plain = text if text.isascii() else unicodedata.normalize("NFKC", text)
    # The apostrophe is the one that `as_text` adds.
    return plain.casefold().removesuffix(".").removeprefix("'")


@lru_cache(maxsize=2**17)
def read_number(text: str, decimal: str) -> Number | None:
    """`text` must be clean."""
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
    return Number(value, None if found["power"] else len(part), found["prefix"] or "", found["suffix"] or "")


def is_number(text: str) -> bool:
    return bool(read_number(text, ".") or read_number(text, ","))


def is_missing(text: str) -> bool:
    return text.casefold() in MISSING


def is_word(text: str) -> bool:
    """Whether it could not stand in a column of numbers or dates."""
    return not (
        is_missing(text) or is_number(text) or DATE.fullmatch(text) or text.casefold() in MISSING_NUMBER
    )


def as_text(text: str) -> str:
    """Text for a CSV file, marked if a spreadsheet would run it as a formula."""
    return "'" + text if re.match(r"\s*([=@]|[-+].*[^\W\d])", text) and not is_number(text) else text

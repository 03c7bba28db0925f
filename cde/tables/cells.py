"""What the text of one cell means."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

SPREADSHEET_ERRORS = {"#n/a", "#ref!", "#div/0!", "#value!", "#name?", "#num!", "#null!"}
MISSING = {"", "?", "na", "n/a", "n.a.", "nan", "<na>", "null", *SPREADSHEET_ERRORS}
# These can be real categories, so they mean "missing" only among numbers.
MISSING_NUMBER = {"none", "-", "--", "–", "—", "."}
DATE = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](\d\d|\d{4})|\d\d?[- ][^\W\d]{3,9}\.?[- ]\d{2,4}"
    r"|[^\W\d]{3,9}\.? \d\d?,? \d{4}|\d{4}-\d\d)([T ].*)?|\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AaPp][Mm])?"
)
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
    return (text if text.isascii() else unicodedata.normalize("NFKC", text)).casefold().removesuffix(".")


@lru_cache(maxsize=2**17)
def read_number(text: str, decimal: str) -> Number | None:
    """`text` must be clean."""
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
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


def as_text(text: str) -> str:
    """Text for a CSV file, marked if a spreadsheet would run it as a formula."""
    return "'" + text if re.match(r"\s*([=@]|[-+].*[^\W\d])", text) and not is_number(text) else text

"""Finding the columns that identify a person, by their headings and by how their values look."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cde.columns import vocabulary as words
from cde.columns.kinds import DATE

# So many of a column's distinct values are looked at. Fewer than MANY may well be the levels of a category.
LOOKED_AT, MANY = 200, 10
NAMES, EMAILS, PHONES = "names", "email addresses", "phone numbers"
ADDRESSES, ACCOUNTS, IDS = "street addresses", "account numbers", "personal IDs"
LONG_CODES = "long codes"
# Values that speak for themselves, whatever their heading.
SHAPES = {
    EMAILS: r"(.*[\s<:])?[^\s@<]+@[\w-]+(\.[\w-]+)*\.[^\W\d]{2,}\b.*",
    PHONES: r"(?=(\D*\d){9})(\+\d[\d ()./-]+|(1[ .-])?(\(\d{2,5}\) ?\d{3,5}[ .-]?|\d{3}[.-]\d{3}[.-])\d{4}"
    r"|\d{3} \d{3} \d{4}|0\d{1,4}([ /-]\d{2,8}){1,4})( ?(x|ext\.?) ?\d+)?",
    # Those of the USA, Britain, Brazil, Sweden and Denmark, Spain, Italy and India; and of a device.
    IDS: r"\d{3}-\d\d-\d{4}|[A-Z]{2} ?(\d\d ?){3}[A-D]|\d{3}\.\d{3}\.\d{3}-\d\d|\d{6}(\d\d)?-\d{4}"
    r"|\d{8}[A-Z]|[A-Z]{6}\d\d[A-Z]\d\d[A-Z]\d{3}[A-Z]|[A-Z]{5}\d{4}[A-Z]|\d{4} \d{4} \d{4}",
    ACCOUNTS: r"[A-Z]{2}\d\d( ?[A-Z\d]{4}){3,7}( ?[A-Z\d]{1,3})?|(\d{4}[ -]){3}\d{4}",
    ADDRESSES: rf"(?i)(.*[ ,])?\d+\w?,? (.+ ({words.STREETS_LAST})\b|({words.STREETS_FIRST})\.? ).*"
    rf"|(.+({words.STREETS_JOINED})\.?|({words.STREETS_FIRST})\.? \D+) \d+\w?\b.*",
}
# Seconds and milliseconds since 1970, and a date with its time, are long numbers too.
LONG_NUMBER = r"(?!(1\d{9}(\d{3})*|(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d(\d\d){1,3})$)\d{9,19}"


class Cells(NamedTuple):
    """A column as a code for each row, and the texts of up to `LOOKED_AT` of its known values."""

    codes: np.ndarray
    texts: Sequence[str]


def cells_of(column: pd.Series) -> Cells:
    """The `Cells` of a frame's column, with −1 for a missing value."""
    codes, values = pd.factorize(column)
    return Cells(codes, [str(one).strip().removesuffix(".0") for one in values[:LOOKED_AT].tolist()])


def find_identifiers(columns: Mapping[int, Cells], names: Sequence[Any]) -> dict[int, str]:
    """By position, what each of the `columns` holds that identifies people. `names` are all the headings."""
    headings = [heading_words(name) for name in names]
    everywhere = set().union(*headings)
    of_things = bool(everywhere & words.SAID_OF_THINGS and not everywhere & words.SAID_OF_PEOPLE)
    found = {
        at: kind for at, cells in columns.items() if (kind := _kind(headings[at], cells.texts, of_things))
    }
    # A shop has an account and an address too.
    owners = [columns[at] for at in columns if at not in found and headings[at] & words.ORGANISATIONS]
    theirs = {at for at in found if any(_paired(columns[at], one) for one in owners)}
    if all(found[at] in (ACCOUNTS, ADDRESSES) and not headings[at] & words.ROLES for at in theirs):
        found = {at: kind for at, kind in found.items() if at not in theirs}
    # A label that each person has to themselves, such as a login, is one more name.
    aliases = {
        at: IDS
        for at, cells in (columns.items() if found else ())
        if len(cells.texts) >= MANY
        and not headings[at] & (words.THINGS | words.QUANTITIES)
        and not any(_is_quantity(text) or DATE.fullmatch(text) for text in cells.texts)
        and any(_paired(cells, columns[one]) for one in found)
    }
    return aliases | found


def heading_words(name: Any) -> set[str]:
    """The words of a heading, and each two neighbours joined: `firstName` gives first, name and firstname."""
    parts = (
        _words(re.sub("(?<=[a-z])(?=[A-Z])", " ", name).replace("#", " no ")) if isinstance(name, str) else []
    )
    for at, part in enumerate(parts):
        if (glued := re.fullmatch("(.+?)(id|name|no|nr|number|num)", part)) and glued[1] in words.OWNERS:
            return {*parts[:at], *glued.groups(), *parts[at:]}
    return {*parts, *map("".join, pairwise(parts))}


def _kind(heading: set[str], texts: Sequence[str], of_things: bool) -> str:
    if not texts:
        return ""
    if all(map(_is_quantity, texts)):
        is_label = not heading & words.QUANTITIES and all(text.isdecimal() for text in texts)
        return _kind_of_codes(heading, texts) if is_label and heading else ""
    is_thing = bool(heading & words.THINGS and not heading & words.ROLES)
    for kind, shape in SHAPES.items():
        if kind == ADDRESSES and len(texts) < MANY / 2:
            # As in 4 wheel drive.
            continue
        if _share(shape, texts) > 0.5 and (kind == EMAILS or not is_thing) and not DATE.fullmatch(texts[0]):
            return kind
    if is_thing and not heading & words.NAMES:
        return ""
    if _share(r"\D+", texts) > 0.5 and _are_names(heading, texts, of_things):
        return NAMES
    if heading & words.ADDRESSES and _share(r"(?=.*\d).*\w.*[ ,.:].*\w.*", texts) > 0.5:
        return ADDRESSES
    if heading & words.ADDRESSES and len(texts) >= MANY and _share(r"\S+ .+", texts) > 0.5:
        return ADDRESSES
    if heading & words.LOGINS and len(texts) > 2:
        return IDS
    return _kind_of_codes(heading, texts) if _share(r"(?!.*[a-z]{3} [a-z]{3}).*\d.*", texts) > 0.5 else ""


def _kind_of_codes(heading: set[str], texts: Sequence[str]) -> str:
    """For values with digits, which the heading must tell from counts and from the codes of things."""
    if heading & words.THINGS and not heading & (words.ROLES | words.NATIONAL_IDS):
        return ""
    digits, is_many = np.median([sum(map(str.isdecimal, text)) for text in texts]), len(texts) >= MANY
    if heading & words.PHONES and digits >= 7:
        return PHONES
    if heading & words.NATIONAL_IDS and digits >= 4:
        return IDS
    if heading & words.ACCOUNTS and digits >= 4 and (is_many or digits >= 6) and _alike(texts):
        return ACCOUNTS
    is_key, is_role = heading & words.KEYS and "of" not in heading, heading & words.ROLES
    if is_role and is_key and (is_many or digits >= 3 or "id" in heading):
        return IDS
    is_bare = len(heading) == 1 and (is_role or heading & {"id", "uid", "uuid", "guid"})
    if is_bare and is_many and (digits >= 3 or not texts[0].isdecimal()):
        return IDS
    is_long = len(texts) >= 2 * MANY and _share(LONG_NUMBER, texts) > 0.9 and _alike(texts)
    return LONG_CODES if is_long else ""


def _are_names(heading: set[str], texts: Sequence[str], of_things: bool) -> bool:
    parts = [_words(text) for text in texts]
    if np.mean([len(one) > 5 or bool(words.NOT_IN_NAMES.intersection(one)) for one in parts]) > 0.3:
        return False
    if heading & words.NAMES:
        return True
    known = sum(bool(words.PEOPLE.intersection(one)) for one in parts) / len(parts)
    is_full = sum(len(one) > 1 for one in parts) > 0.8 * len(parts)
    is_proper = _share(r"[^a-z].*", texts) > 0.8
    is_name = "name" in heading or bool(heading & words.NAME_ABROAD)
    if heading & words.ROLES and (is_name or not heading & words.TRAITS):
        return (
            is_name or known >= 0.2 or (len(texts) >= MANY and ((is_full and is_proper) or len(heading) == 1))
        )
    if is_name and len(heading) == 1:
        return bool(known >= 0.2 or not of_things)
    return bool(known >= 0.4 and len(texts) > 2 if is_full else known >= 0.6 and len(texts) >= 5)


def _paired(one: Cells, other: Cells) -> bool:
    """Whether values repeat, and each of one column goes with one of the other, with few exceptions."""
    both = (one.codes >= 0) & (other.codes >= 0)
    first, second = one.codes[both].astype(np.int64), other.codes[both]
    pairs = len(pd.unique(first * (second.max(initial=0) + 1) + second))
    return 0 < pairs <= min(both.sum() / 1.5, 1.1 * len(pd.unique(first)), 1.1 * len(pd.unique(second)))


def _alike(texts: Sequence[str]) -> bool:
    """Codes have one length, or two where a leading zero was lost, and are not round as amounts are."""
    return max(map(len, texts)) - min(map(len, texts)) <= 2 and _share(".*00", texts) < 0.5


def _is_quantity(text: str) -> bool:
    return re.fullmatch(
        r"\W{0,2}\d+([.,]\d+)?([eE][-+]?\d+)?|\W{0,2}\d{1,3}(,\d{3})+(\.\d+)?", text
    ) is not None and (re.fullmatch(r"\+\d{9,}", text) is None)


def _share(pattern: str, texts: Sequence[str]) -> float:
    # No identifier is longer, and the patterns would be slow on a page of text.
    return sum(len(text) < 200 and re.fullmatch(pattern, text) is not None for text in texts) / len(texts)


def _words(text: str) -> list[str]:
    plain = "".join(
        one for one in unicodedata.normalize("NFKD", text[:200]) if not unicodedata.combining(one)
    )
    return re.findall(r"[^\W\d_]+", plain.casefold())

"""Reading the columns that place a table's rows in time."""

import warnings

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from cde.columns.identifiers import heading_words
from cde.columns.kinds import CATEGORY
from cde.tables.inference.column_types import DATES, IGNORED
from cde.tables.inference.schema import Schema
from cde.tables.table import Table

TIME_HEADINGS = {
    "time",
    "t",
    "timestamp",
    "hour",
    "day",
    "week",
    "month",
    "quarter",
    "year",
    "period",
    "step",
}
# Past this many different dates, they must all have one format.
MOST_PARSED_SINGLY, READ_SHARE = 20_000, 0.9


def time_columns(table: Table, schema: Schema) -> dict[str, np.ndarray]:
    """By name, each column of dates, or else of numbers such as `week`, as floats. NaN is an unknown time."""
    dates, found = [one for one in schema.columns if one.reason.startswith(DATES)], {}
    named = [
        one for one in schema.columns if heading_words(one.name) & TIME_HEADINGS and one.reason != IGNORED
    ]
    for column in dates or named:
        texts, known = table.texts(column.index), schema.known(table, column)
        times = np.where(known, texts.either, np.nan)
        if dates and known.any() and (np.isnan(times[known]).any() or 19e6 < times[known].min() < 21e6):
            times[known] = _seconds(pd.Series(texts.listed(known)))
        if column.kind != CATEGORY and np.isfinite(times[texts.codes]).mean() >= READ_SHARE / 2:
            found[column.name] = times[texts.codes]
    return found


def _seconds(dates: pd.Series) -> np.ndarray:
    """With the day first or the month first: whichever reads more dates, or else leaves smaller gaps."""
    with warnings.catch_warnings(action="ignore"):
        formats = ["ISO8601", *(guess_datetime_format(dates[0], dayfirst=first) for first in (False, True))]
        readings = list[np.ndarray]()
        for form, first in [*((one, False) for one in formats if one), ("mixed", False), ("mixed", True)]:
            is_read = any(np.isnan(one).mean() < 1 - READ_SHARE for one in readings)
            if form == "mixed" and not first and (is_read or len(dates) > MOST_PARSED_SINGLY):
                break
            times = pd.to_datetime(dates, errors="coerce", format=form, dayfirst=first, utc=True)
            since = times.dt.tz_localize(None).to_numpy("datetime64[us]") - np.datetime64(0, "us")
            readings.append(since / np.timedelta64(1, "s"))
            if form == "ISO8601" and times.notna().all():
                break
    return min(readings, key=lambda one: (np.isnan(one).sum(), _unevenness(one)))


def _unevenness(times: np.ndarray) -> float:
    gaps = np.diff(np.sort(times[~np.isnan(times)]))
    return float(gaps.max() / gaps.mean()) if gaps.any() else np.inf

"""Tables from R packages, with categories, counts and many zeros."""

import io

import numpy as np
import pandas as pd

from cde.errors import InputError
from cdebench.datasets.archives import Bundle, Parsed
from cdebench.datasets.matrix import Matrix

# Row labels, and the one column of free text.
DROPPED = ["rownames", "emp_title"]


def table(bundle: Bundle) -> Parsed:
    """The bundle's CSV file, with its columns of text as category codes."""
    (lines,) = bundle.lines("*.csv").values()
    try:
        frame = pd.read_csv(io.StringIO("\n".join(lines)), keep_default_na=False, na_values=[""], dtype=str)
    except (pd.errors.ParserError, pd.errors.EmptyDataError) as error:
        raise InputError(f"the file is empty or damaged ({error})") from error
    frame = frame.drop(columns=DROPPED, errors="ignore").apply(_numbers_if_all)
    frame = frame.loc[:, frame.nunique() > 1]
    if frame.empty:
        raise InputError(f"the file holds no table; it starts with {lines[0][:60]!r}")
    text = frame.select_dtypes(exclude="number").columns
    frame[text] = frame[text].apply(lambda cells: cells.astype("category").cat.codes.replace(-1, np.nan))
    categories = tuple(frame.columns.get_indexer(text).tolist())
    return Parsed(Matrix(frame.to_numpy(dtype=np.float64), categories=categories), (len(frame),))


def _numbers_if_all(cells: pd.Series) -> pd.Series:
    """Through Python's own floats, which round exactly, as pandas' reader does not."""
    try:
        return cells.astype(object).astype(float)
    except ValueError:
        return cells

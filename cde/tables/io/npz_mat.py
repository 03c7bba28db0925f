"""NPZ and MATLAB files, which hold named arrays. They are never written."""

import math
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from cde.errors import InputError
from cde.tables.io.parquet import ReadOnlyTable
from cde.tables.table import MOST_BYTES, check_size

DAMAGE = (OSError, EOFError, ValueError, TypeError, IndexError, zipfile.BadZipFile, zlib.error)


def read_npz(path: Path) -> ReadOnlyTable:
    """The arrays of an NPZ file, side by side."""
    try:
        with np.load(path, allow_pickle=False) as stored:
            if sum(entry.file_size for entry in stored.zip.infolist()) > MOST_BYTES:
                raise InputError(f"it unpacks to over {MOST_BYTES // 2**30} GB")
            arrays = dict(stored)
    except DAMAGE as error:
        raise InputError(f"{path} is an NPZ file that cannot be read: {error}") from error
    return _side_by_side(path, arrays, "NPZ")


def read_mat(path: Path) -> ReadOnlyTable:
    """The matrices of a MATLAB file, side by side."""
    from scipy import io, sparse

    try:
        for _, shape, _ in io.whosmat(path):
            check_size(path, math.prod(shape) // max(1, min(shape)), min(shape))
        found = io.loadmat(path)
    except NotImplementedError as error:
        raise InputError(f"{path} is a MATLAB 7.3 file; save it with -v7, or as CSV") from error
    except (*DAMAGE, io.matlab.MatReadError) as error:
        raise InputError(f"{path} is a MATLAB file that cannot be read: {error}") from error
    arrays = {
        name: one.toarray() if sparse.issparse(one) else one for name, one in found.items() if name[0] != "_"
    }
    # MATLAB has no vectors, and writes one as a row or as a column.
    return _side_by_side(path, {name: one.squeeze() for name, one in arrays.items()}, "MATLAB")


def _side_by_side(path: Path, arrays: Mapping[str, Any], kind: str) -> ReadOnlyTable:
    """Those as long as the largest. The columns of a matrix X are X1, X2 and so on."""
    flat = {name: one for name, one in arrays.items() if one.ndim in (1, 2) and one.dtype.kind in "biufU"}
    if not flat:
        raise InputError(f"{path} is in {kind} format, and holds no array with one or two axes")
    rows, columns = len(max(flat.values(), key=np.size)), list[tuple[str, np.ndarray]]()
    used = {name: one.reshape(rows, -1) for name, one in flat.items() if len(one) == rows and one.size}
    check_size(path, rows, sum(one.shape[1] for one in used.values()))
    for name, array in used.items():
        native = array.astype(array.dtype.newbyteorder("="))
        columns += [
            (f"{name}{at + 1}" if array.shape[1] > 1 else name, one) for at, one in enumerate(native.T)
        ]
    table = pa.table([pa.array(one, from_pandas=True) for _, one in columns], [name for name, _ in columns])
    left = [name for name in arrays if name not in used]
    return ReadOnlyTable(
        table, [f"{kind} arrays {', '.join(used)}", *[f"left out: {', '.join(left)}"] * bool(left)]
    )

"""ADBench's classical sets, which come as arrays."""

import io

import numpy as np

from cde.errors import InputError
from cdebench.datasets.archives import DAMAGE, Bundle, Parsed, census_of
from cdebench.datasets.matrix import Matrix


def npz(bundle: Bundle) -> Parsed:
    """The arrays X and y of the bundle's NPZ file."""
    try:
        with np.load(io.BytesIO(bundle.read("*.npz")), allow_pickle=False) as stored:
            X, y = stored["X"].astype(np.float64), stored["y"]
    except (*DAMAGE, ValueError, KeyError) as error:
        raise InputError(f"the file is damaged or cut short ({error})") from error
    return Parsed(Matrix(X, y), census_of(y))

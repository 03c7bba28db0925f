"""NPY files."""

import numpy as np
import pytest

from cde.errors import InputError
from cde.tables.io.reading import read_table


def test_a_pickled_array_is_never_loaded(tmp_path):
    np.save(tmp_path / "objects.npy", np.array([{}, {}]))
    with pytest.raises(InputError, match="pickles are never loaded"):
        read_table(tmp_path / "objects.npy")

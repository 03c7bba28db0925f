"""Files of named arrays."""

import numpy as np
import pytest

from cde.errors import InputError
from table_files import (
    frame_of,
)


def test_an_npz_file_with_objects_is_not_unpickled():
    np.savez("in.npz", X=np.array([{"a": 1}] * 9))
    with pytest.raises(InputError, match="NPZ"):
        frame_of("in.npz")

"""The limits on a table's size."""

import pytest

from cde.errors import InputError
from cde.tables.table import MOST_COLUMNS, MOST_ROWS
from table_files import read


def test_past_the_limits_it_refuses():
    with pytest.raises(InputError, match="limits are 10,000,000 rows"):
        read("1\n" * (MOST_ROWS + 1))
    with pytest.raises(InputError, match="2,001 columns"):
        read(("1," * MOST_COLUMNS + "1\n") * 2)
    with pytest.raises(InputError, match="50,000,000 cells"):
        read(("1," * 999 + "1\n") * 500 + "1\n" * 50_000)

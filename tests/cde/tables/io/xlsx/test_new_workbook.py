"""Writing a new workbook."""

from datetime import date, datetime
from decimal import Decimal

import openpyxl
import pyarrow as pa
import pytest

from commands import cde
from table_files import parquet


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (0.1 + 0.2, 0.1 + 0.2),
        (2**60 + 1, str(2**60 + 1)),
        (Decimal("1234567890.1234567890"), "1234567890.1234567890"),
        (date(2024, 2, 29), datetime(2024, 2, 29)),
        (date(1850, 1, 1), "1850-01-01"),
        (datetime(2024, 2, 29, 1, 2, 3), datetime(2024, 2, 29, 1, 2, 3)),
        ("a\r\nb", "a\r\nb"),
        ("=1+1", "=1+1"),
    ],
    ids=str,
)
@pytest.mark.usefixtures("untrained")
def test_a_new_workbook_holds_the_value_or_its_text(value, expected):
    cell = openpyxl.load_workbook(cde("score", parquet(pa.array([value] * 60)), "out.xlsx")).active["B2"]
    assert (cell.value, cell.data_type != "f") == (expected, True)

"""Finding lookups and products."""

import numpy as np
import pandas as pd
import pytest

from table_files import constraints_of, rides


def test_a_rule_that_one_row_breaks_is_not_found():
    broken = rides()
    broken.loc[broken["paid"].eq("cash").idxmax(), ["gate", "tip", "km", "fare"]] += 3
    # The new gate belongs to one depot, as all the others do.
    assert list(map(str, constraints_of(broken).derived)) == ["depot follows from gate"]


def test_columns_that_are_zero_together_do_not_follow_from_each_other():
    sparse = np.random.default_rng(0).integers(1, 9999, (300, 2)) * (np.arange(300)[:, None] % 9 == 0)
    assert constraints_of(pd.DataFrame(sparse, columns=["a", "b"])).derived == []


@pytest.mark.parametrize("rows", [12, 40, 600])
def test_random_tables_yield_no_pattern(rows):
    for generator in map(np.random.default_rng, range(8)):
        columns = {
            "real": generator.normal(5, 2, rows).round(1),
            "narrow": generator.uniform(0.9, 1.1, rows).round(1),
            "count": generator.poisson(2, rows),
            "sparse": generator.integers(1, 9, rows) * (generator.random(rows) < 0.1),
            "lopsided": generator.choice(["usual", "rare"], rows, p=[0.95, 0.05]),
            "many": generator.choice([f"kind {chr(65 + at)}" for at in range(max(2, rows // 30))], rows),
        }
        found = constraints_of(pd.DataFrame(columns).mask(generator.random((rows, 6)) < 0.1))
        assert found.derived + found.blanks == []

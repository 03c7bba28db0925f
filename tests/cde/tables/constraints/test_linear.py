"""Finding sums and inequalities."""

import numpy as np
import pandas as pd
import pytest

from cde.tables.constraints.linear import find_linear_rules
from cde.tables.constraints.structural_missing import find_missing_rules
from table_files import numeric_columns


@pytest.mark.parametrize("seed", range(40))
def test_a_random_table_has_no_rule_and_no_structurally_missing_value(seed):
    rng = np.random.default_rng(seed)
    rows = rng.choice([5, 20, 60, 300, 3000])
    makers = [
        lambda: rng.normal(rng.normal(0, 5), rng.lognormal(), rows).round(2),
        lambda: rng.lognormal(rng.normal(), 1, rows).round(2),
        lambda: rng.poisson(rng.lognormal(-1, 2), rows),
        lambda: rng.random(rows) < rng.random() ** 3,
        lambda: rng.integers(1, 6, rows),
    ]
    frame = pd.DataFrame(
        {f"c{at}": makers[rng.integers(5)]() for at in range(rng.integers(2, 25))}, dtype=float
    )
    frame = frame.mask(rng.random(frame.shape) < rng.random(frame.shape[1]) ** 3)
    assert find_linear_rules(frame, numeric_columns(frame)) == []
    assert find_missing_rules(frame) == []


def test_a_sum_is_found_among_many_columns_with_missing_values_and_one_wrong_row_ends_it(rng):
    frame = pd.DataFrame(rng.lognormal(3, 1, (4000, 50)).round(2)).add_prefix("c")
    frame["c45"] = (frame["c3"] + frame["c27"]).round(2)
    frame = frame.mask(rng.random(frame.shape) < 0.2)
    assert "c45 = c3 + c27" in map(str, find_linear_rules(frame, numeric_columns(frame)))
    frame.loc[3999, ["c3", "c27", "c45"]] = [1, 1, 2.01]
    assert all(rule.is_order for rule in find_linear_rules(frame, numeric_columns(frame)))

"""Hot-deck imputation of structurally missing values for training."""

import numpy as np
import pandas as pd
import pytest

from cde.tables.constraints.hot_deck import hot_deck_impute
from cde.tables.constraints.structural_missing import find_missing_rules
from commands import cde
from table_files import rides


def test_only_structurally_missing_values_are_copied_and_correlations_are_kept():
    generator = np.random.default_rng(0)
    frame = pd.DataFrame(
        {"value": generator.normal(size=600), "insured": generator.choice(["y", "n", "n"], 600)}
    )
    frame["premium"] = (3 * frame["value"]).where((frame["insured"] == "y") & (frame.index % 50 > 0))
    result = hot_deck_impute(find_missing_rules(frame), frame, 0)
    assert result.mask(frame.isna()).equals(frame)
    assert result["premium"].isna().equals(frame["premium"].isna() & (frame["insured"] == "y"))
    assert result[frame["insured"] == "n"][["value", "premium"]].corr().min(axis=None) > 0.95


def test_a_group_that_alone_has_a_column_keeps_its_share_of_the_samples():
    table = rides()[["miles", "paid", "rate"]]
    table.assign(rate=table["rate"].where(table["paid"] == "card")).to_csv("in.csv", index=False)
    new = pd.read_csv(cde("sample", "in.csv", "new.csv", "-n", 1500, steps=120))
    assert (new["paid"] == "card").mean() == pytest.approx((table["paid"] == "card").mean(), abs=0.06)
    assert new["rate"].notna().equals(new["paid"] == "card")

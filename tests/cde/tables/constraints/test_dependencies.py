"""Enforcing lookups and products."""

import numpy as np
import pandas as pd

from commands import cde
from table_files import rides


def assert_rules_hold(new):
    assert set(zip(new["depot"], new["gate"], strict=True)) <= set(
        zip(*rides().to_numpy().T[:2], strict=True)
    )
    assert (new["tip"][new["paid"] == "cash"] == 0).all()
    assert (new["km"] - 1.609 * new["miles"]).abs().max() < 0.011
    assert (new["fare"] - new["miles"] * new["rate"]).abs().max() < 0.011


def test_lookups_and_products_are_printed_and_kept_in_imputations_and_by_a_saved_model(capsys):
    whole = rides()
    whole.mask(np.arange(8) == np.arange(300)[:, None] % 24).to_csv("in.csv", index=False)
    assert_rules_hold(pd.read_csv(cde("impute", "in.csv", "filled.csv")))
    said = capsys.readouterr().out
    assert all(rule in said for rule in ("gate follows from depot", "tip is 0 where paid is cash", " × "))
    cde("fit", "in.csv", "model.cde")
    assert_rules_hold(pd.read_csv(cde("sample", None, "new.csv", "--model", "model.cde", steps=None)))

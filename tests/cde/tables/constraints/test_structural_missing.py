"""Values that are missing because they do not apply."""

import numpy as np
import pandas as pd
import pytest

from cde.tables.constraints.structural_missing import find_missing_rules
from commands import cde
from table_files import ROWS, saved


@pytest.fixture
def survey(rng):
    smokes, age = rng.choice(["yes", "no", "never"], ROWS), rng.integers(5, 80, ROWS)
    pays, amount = rng.random(ROWS) < 0.3, rng.lognormal(3, 1, ROWS).round(2)
    frame = pd.DataFrame(
        {
            "smokes": smokes,
            "age": age,
            "daily": rng.integers(1, 40, ROWS),
            "job": rng.choice(["a", "b"], ROWS),
        }
    )
    frame["daily"] = frame["daily"].where((smokes == "yes") & (rng.random(ROWS) > 0.1))
    frame["job"] = frame["job"].where((age >= 18) & (rng.random(ROWS) > 0.02))
    frame["smokes"] = frame["smokes"].where(rng.random(ROWS) > 0.1)
    return frame.assign(debit=np.where(pays, amount, np.nan), credit=np.where(pays, np.nan, amount))


def assert_structural_values_missing(frame):
    assert frame["daily"].notna().equals(frame["smokes"] == "yes")
    assert frame["job"].notna().equals(frame["age"] >= 18)
    assert frame["debit"].notna().equals(frame["credit"].isna())
    assert frame["debit"].notna().mean() == pytest.approx(0.3, abs=0.1)
    assert frame["smokes"].notna().all()


def test_structurally_missing_values_stay_in_imputations_draws_and_samples(survey, capsys):
    assert_structural_values_missing(pd.read_csv(cde("impute", saved(survey), "out.csv", "--interval", 0.9)))
    said = capsys.readouterr().out
    assert "daily, where smokes is never or no" in said
    assert "job, where age is at most 17" in said
    cde("fit", "in.csv", "m.cde")
    model = {"steps": None}
    cde("impute", "in.csv", "out.csv", "--model", "m.cde", "--draws", 1, **model)
    assert_structural_values_missing(pd.read_csv("out-1.csv"))
    assert_structural_values_missing(
        pd.read_parquet(cde("sample", None, "new.parquet", "--model", "m.cde", **model))
    )
    asked = pd.read_csv(cde("sample", None, "new.csv", "--model", "m.cde", "--given", "daily=5", **model))
    assert set(asked["smokes"]) == {"yes"}
    assert (
        pd.read_csv(cde("impute", "in.csv", "out.csv", "--model", "m.cde", "--fill-all", **model))
        .notna()
        .all(axis=None)
    )


@pytest.mark.parametrize(("rows", "untested"), [(2000, 160), (400, 5), (60_000, 12)])
def test_a_reading_that_was_not_taken_is_found_however_rare(rng, rows, untested):
    taken = rng.permutation(rows) >= untested
    level = np.where(taken, rng.normal(110, 30, rows).round(), np.nan)
    frame = pd.DataFrame({"tested": np.where(taken, "yes", "no"), "level": level, "size": rng.random(rows)})
    assert [(one.column, one.when, one.values) for one in find_missing_rules(frame)] == [
        ("level", "tested", ["no"])
    ]

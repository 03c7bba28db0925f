"""No person, and no person's number, in samples and model files."""

import re
import struct
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from cde import CDE
from commands import cde, texts
from table_files import saved


@pytest.fixture
def payroll(tmp_path, monkeypatch):
    """Forty people with eight rows each. The lower half of the salaries gets no bonus."""
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    people = pd.DataFrame(
        {
            "name": [f"Zorb{a} Quil{b}" for a in "abcde" for b in "abcdefgh"],
            "phone": rng.integers(2 * 10**9, 10**10, 40),
            "salary": 10 * rng.integers(30_000, 90_000, 40) + rng.integers(1, 10, 40),
            "diagnosis": rng.choice(["asthma", "gout", "healthy"], 40),
        }
    )
    rows = people.loc[people.index.repeat(8)].reset_index(drop=True)
    return rows.assign(bonus=rng.normal(90, 9, 320).round(1)).assign(
        bonus=lambda rows: rows["bonus"].where(rows["salary"] > rows["salary"].median())
    )


def assert_nobody_in(path, drawn, payroll):
    content, numbers = Path(path).read_bytes(), {*payroll["phone"], *payroll["salary"]}
    assert b"Zorb" not in content
    assert not numbers & set(map(int, re.findall(rb"(?<![\d.])\d{6,10}(?=\.0\b|[,\]}])", content)))
    # A median may be anyone's.
    assert sum(struct.pack("<d", one) in content for one in numbers) <= 1
    assert list(drawn) == ["salary", "diagnosis", "bonus"]
    assert not drawn["salary"].isin(numbers).any()
    assert set(drawn["diagnosis"]) == set(payroll["diagnosis"])


@pytest.mark.parametrize("options", [[], ["--ignore", "name", "phone"]])
def test_the_command_keeps_nobody(payroll, options):
    cde("fit", saved(payroll), "m.cde", *options)
    drawn = pd.read_csv(cde("sample", None, "new.csv", "--model", "m.cde", steps=None))
    assert_nobody_in("m.cde", drawn, payroll)


def test_an_estimator_keeps_nobody_unless_the_column_is_named(payroll):
    settings = {"max_steps": 0, "cell_steps": 2, "members": 1}
    model = CDE(**settings).fit(payroll := payroll.astype({"name": "category"}))
    model.save("m.cde")
    assert_nobody_in("m.cde", model.sample(300, as_frame=True), payroll)
    assert model.impute(payroll, as_frame=True).iloc[:, :4].equals(payroll.iloc[:, :4])
    assert "name" in CDE(categories=["name"], **settings).fit(payroll).sample(3, as_frame=True)


def test_a_name_informs_imputations_is_never_invented_and_is_sampled_on_request(payroll):
    holed = payroll.drop(columns="bonus").astype({"salary": "Int64"})
    holed.loc[3, "name"] = holed.loc[[20, 50], "salary"] = None
    filled = texts(cde("impute", saved(holed), "out.csv"))
    assert filled.equals(texts("in.csv").assign(salary=payroll["salary"].astype(str)))
    drawn = texts(cde("sample", "in.csv", "new.csv", "--columns", "name", "phone"))
    assert set(drawn["name"]) <= set(payroll["name"])
    assert list(drawn) == ["name", "phone"]

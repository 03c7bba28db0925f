"""Enforcing sums and inequalities."""

import re
import zipfile

import numpy as np
import pandas as pd

from cde.tables.constraints.constraint_set import Constraints
from commands import cde
from table_files import (
    make_ledger,
    numeric_columns,
    saved,
)


def kept(frame):
    sums = [
        frame.eval(one)
        for one in ("food + rent + fuel + other - total", "total - discount - net", "yes + no + unsure - 100")
    ]
    return (np.abs(sums) < 1e-6).all(0) & (frame["low"] <= frame["high"]) & (frame >= 0).all(axis=1)


def test_rules_are_printed_and_kept_in_imputations_draws_and_samples(rng, capsys):
    ledger = make_ledger(rng)
    incomplete = ledger.mask(rng.random(ledger.shape) < 0.15)
    cde("fit", saved(incomplete), "m.cde", steps=20)
    said, model = capsys.readouterr().out, ["--model", "m.cde"]
    for rule in ("total = discount + net", "yes + no + unsure = 100", "low <= high"):
        assert rule in said
    filled = pd.read_csv(cde("impute", "in.csv", "out.csv", *model, "--interval", 0.8, steps=None))
    assert filled["net"].between(filled["net_low"], filled["net_high"]).all()
    pd.testing.assert_frame_equal(filled[list(ledger)].where(incomplete.notna()), incomplete)
    cde("impute", "in.csv", "out.csv", *model, "--draws", 1, steps=None)
    for name, given in (("new.csv", []), ("given.csv", ["--given", "total=150"])):
        cde("sample", None, name, *model, "-n", 100, *given, steps=None)
    for frame in (filled[list(ledger)], *map(pd.read_csv, ("out-1.csv", "new.csv", "given.csv"))):
        assert kept(frame).all()
    assert set(pd.read_csv("given.csv")["total"]) == {150}
    assert not kept(pd.read_csv(cde("sample", None, "new.csv", *model, "--no-rules", steps=None))).any()


def test_a_row_that_cannot_keep_the_rules_is_counted_and_its_given_cells_stay(rng):
    ledger = make_ledger(rng)
    constraints = Constraints.infer(ledger, numeric_columns(ledger), blanks=False, rules=True)
    given = ledger[:2].assign(net=np.nan, discount=[1e6, 0])
    filled = given.fillna(5.0)
    assert constraints.enforce(filled, given, numeric_columns(ledger), are_new=False, seed=0) == 1
    assert (filled["discount"][0], filled["net"][1]) == (1e6, ledger["total"][1])


def test_a_formulas_stale_result_does_not_decide_an_imputation(rng):
    ledger = make_ledger(rng)
    frame = ledger[["food", "rent"]].assign(both=(ledger["food"] + ledger["rent"]).round(2))
    frame.loc[0] = [np.nan, frame["rent"][0], frame["rent"][0]]
    frame.to_excel("plain.xlsx", index=False)
    with zipfile.ZipFile("plain.xlsx") as plain, zipfile.ZipFile("in.xlsx", "w") as other:
        for name in plain.namelist():
            other.writestr(name, re.sub(rb'(<c r="C2"[^>]*>)', rb"\1<f>A2+B2</f>", plain.read(name)))
    assert pd.read_excel(cde("impute", "in.xlsx", "out.xlsx"))["food"][0] > 0

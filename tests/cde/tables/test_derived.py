"""Columns that follow from others, the evidence for a pattern, and the files that are only read."""

import gzip
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from cde.errors import InputError
from cde.tables.constraints.constraint_set import Meaning
from cde.tables.constraints.hot_deck import padded
from cde.tables.constraints.structural_missing import find_blanks
from cde.tables.inference.dataframe import to_frame
from cde.tables.inference.schema import infer_schema
from cde.tables.io.reading import read_table
from commands import cde, texts


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def frame_of(path):
    table = read_table(Path(path))
    return to_frame(table, schema := infer_schema(table)), schema.modelled


def meaning_of(frame):
    frame.to_csv("in.csv", index=False)
    return Meaning.found_in(*frame_of("in.csv"), blanks=True, rules=True)


def rides(rows=300):
    generator = np.random.default_rng(1)
    driver, paid = generator.integers(0, 12, rows), generator.choice(["card", "cash"], rows)
    miles, rate = generator.uniform(1, 30, rows).round(1), generator.uniform(1, 4, rows).round(2)
    return pd.DataFrame(
        {
            "driver": [f"driver {chr(65 + one)}" for one in driver],
            "badge": generator.integers(1000, 9999, 12)[driver],
            "paid": paid,
            "tip": np.where(paid == "cash", 0, generator.uniform(0, 9, rows).round(2)),
            "miles": miles,
            "km": (1.609 * miles).round(2),
            "rate": rate,
            "fare": (miles * rate).round(2),
        }
    )


def assert_rules_hold(new):
    assert set(zip(new["driver"], new["badge"], strict=True)) <= set(
        zip(*rides().to_numpy().T[:2], strict=True)
    )
    assert (new["tip"][new["paid"] == "cash"] == 0).all()
    assert (new["km"] - 1.609 * new["miles"]).abs().max() < 0.011
    assert (new["fare"] - new["miles"] * new["rate"]).abs().max() < 0.011


def test_lookups_and_products_are_printed_and_kept_in_fills_and_by_a_saved_model(capsys):
    whole = rides()
    whole.mask(np.arange(8) == np.arange(300)[:, None] % 24).to_csv("in.csv", index=False)
    assert_rules_hold(pd.read_csv(cde("impute", "in.csv", "filled.csv")))
    said = capsys.readouterr().out
    assert all(rule in said for rule in ("badge follows from driver", "tip is 0 where paid is cash", " × "))
    cde("fit", "in.csv", "model.cde")
    assert_rules_hold(pd.read_csv(cde("sample", None, "new.csv", "--model", "model.cde", steps=None)))


def test_a_rule_that_one_row_breaks_is_none():
    broken = rides()
    broken.loc[broken["paid"].eq("cash").idxmax(), ["badge", "tip", "km", "fare"]] += 3
    # The new badge belongs to one driver, as all the others do.
    assert list(map(str, meaning_of(broken).derived)) == ["driver follows from badge"]


def test_columns_that_are_zero_together_do_not_follow_from_each_other():
    sparse = np.random.default_rng(0).integers(1, 9999, (300, 2)) * (np.arange(300)[:, None] % 9 == 0)
    assert meaning_of(pd.DataFrame(sparse, columns=["a", "b"])).derived == []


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
        found = meaning_of(pd.DataFrame(columns).mask(generator.random((rows, 6)) < 0.1))
        assert found.derived + found.blanks == []


def test_repeated_rows_of_one_owner_are_one_piece_of_evidence():
    generator = np.random.default_rng(2)
    owners = pd.DataFrame(generator.normal(size=(100, 5)).round(2), columns=list("abcde"))
    owners = owners.mask(generator.random(owners.shape) < 0.2).assign(
        shop=generator.choice(list("pqrstuvwxyz"), 100)
    )
    owners["pension"] = pd.Series(generator.normal(size=100).round(2)).where(owners["shop"] > "t")
    orders = owners.loc[owners.index.repeat(15)].assign(amount=generator.normal(size=1500).round(2))
    assert [(one.column, one.when) for one in meaning_of(orders).blanks] == [("pension", "shop")]


def test_stand_ins_fill_only_the_blanks_that_do_not_apply_and_keep_the_columns_relations():
    generator = np.random.default_rng(0)
    frame = pd.DataFrame(
        {"value": generator.normal(size=600), "insured": generator.choice(["y", "n", "n"], 600)}
    )
    frame["premium"] = (3 * frame["value"]).where((frame["insured"] == "y") & (frame.index % 50 > 0))
    result = padded(find_blanks(frame), frame, 0)
    assert result.mask(frame.isna()).equals(frame)
    assert result["premium"].isna().equals(frame["premium"].isna() & (frame["insured"] == "y"))
    assert result[frame["insured"] == "n"][["value", "premium"]].corr().min(axis=None) > 0.95


def test_a_group_that_alone_has_a_column_keeps_its_share_of_the_samples():
    table = rides()[["miles", "paid", "rate"]]
    table.assign(rate=table["rate"].where(table["paid"] == "card")).to_csv("in.csv", index=False)
    new = pd.read_csv(cde("sample", "in.csv", "new.csv", "-n", 1500, steps=120))
    assert (new["paid"] == "card").mean() == pytest.approx((table["paid"] == "card").mean(), abs=0.06)
    assert new["rate"].notna().equals(new["paid"] == "card")


def test_a_bare_unit_is_filled_and_a_short_tables_remarks_are_not():
    table = rides(14)[["miles", "rate"]].astype({"miles": str}).assign(remark=None)
    table["miles"] += " mi"
    table.loc[3, "miles"], table.loc[[1, 8], "remark"] = "mi", ["late", "wet"]
    table.to_csv("in.csv", index=False)
    filled = texts(cde("impute", "in.csv", "out.csv"))
    assert float(filled["miles"][3].removesuffix(" mi")) > 0
    assert (filled["remark"] != "").sum() == 2


def test_shares_with_and_without_a_percent_sign_are_not_mixed():
    shares = [f"{at}%" if at % 3 else f"{at / 100}" for at in range(20, 80)]
    pd.DataFrame({"size": np.arange(60) ** 2, "share": shares}).to_csv("in.csv", index=False)
    frame, _ = frame_of("in.csv")
    assert "share" not in frame or np.allclose(frame["share"] / frame["share"][0], np.arange(20, 80) / 20)


def test_a_question_over_several_columns_names_each():
    answers = np.random.default_rng(0).choice(["Good", "Fair", "Poor"], (40, 4))
    lines = ["Walk?,Rate these,,", "Response,Paths,Signs,Lights", *map(",".join, answers)]
    Path("in.csv").write_text("\n".join(lines))
    assert list(frame_of("in.csv")[0]) == [
        "Walk?",
        *(f"Rate these - {one}" for one in ("Paths", "Signs", "Lights")),
    ]


X = np.random.default_rng(0).normal(size=(30, 2)).round(3)
CLEAN = pd.DataFrame({"X1": X[:, 0], "X2": X[:, 1], "y": np.arange(30) % 2})
ARFF = "% note\n@RELATION r\n@attribute X1 real\n@attribute 'X2' numeric\n@attribute y integer\n@data\n"


WRITERS = {
    "in.npz": lambda name: np.savez_compressed(name, X=X, y=CLEAN["y"]),
    "in.mat": lambda name: savemat(name, {"X": X, "y": CLEAN[["y"]].to_numpy()}),
    "in.csv.gz": lambda name: Path(name).write_bytes(gzip.compress(CLEAN.to_csv(index=False).encode())),
    "in.arff": lambda name: Path(name).write_bytes((ARFF + CLEAN.to_csv(index=False, header=False)).encode()),
}


@pytest.mark.parametrize(("name", "kind"), list(zip(WRITERS, ["NPZ", "MATLAB", "gzip", "ARFF"], strict=True)))
def test_the_fields_formats_read_like_a_csv_file_and_a_cut_one_is_refused_by_name(name, kind):
    WRITERS[name](name)
    pd.testing.assert_frame_equal(frame_of(name)[0], CLEAN.astype(float))
    with open(name, "r+b") as file:
        file.truncate(60 if kind == "ARFF" else 200)
    with pytest.raises(InputError, match=kind):
        frame_of(name)


def test_an_npz_file_with_objects_is_not_unpickled():
    np.savez("in.npz", X=np.array([{"a": 1}] * 9))
    with pytest.raises(InputError, match="NPZ"):
        frame_of("in.npz")


def test_pandas_opens_the_scored_copy_of_a_frame_with_numbered_columns():
    pd.DataFrame(X).to_parquet("in.parquet")
    scored = pd.read_parquet(cde("score", "in.parquet", "out.parquet"))
    np.testing.assert_array_equal(scored.iloc[:, :2], X)
    assert sorted(scored["rank"]) == list(range(1, 31))

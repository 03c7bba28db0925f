"""Missing-value markers, and the options that overrule the inference."""

import pandas as pd
import pytest

from cde.tables.inference.dataframe import to_frame
from cde.tables.inference.schema import describe
from commands import cde, texts
from table_files import ROWS, read, rides, saved, with_column


def test_columns_are_told_apart_and_can_be_overruled():
    rows = [
        f"{100 + n},2024-01-{n + 1:02},note number {n},{'ab'[n % 2]},{n % 7 if n % 5 else -999}\n"
        for n in range(25)
    ]
    text = "customer_id,day,remark,kind,level\n" + "".join(rows)
    table, schema, _ = read(text)
    assert [column.name for column in schema.modelled] == ["kind", "level"]
    for words in ("customer_id (may identify people", "day (dates or times)", "--keep=-999"):
        assert words in describe(table, schema)
    assert read(text, missing=["-999"], ignore=["kind"])[2].isna().sum().sum() == 5
    assert [column.name for column in read(text, columns=["1", "level"])[1].modelled] == [
        "customer_id",
        "level",
    ]


@pytest.mark.parametrize(
    ("marker", "options", "kept", "words"),
    [
        ("", {}, True, "--missing NA"),
        ("", {"missing": ["NA"]}, False, ""),
        ("NA", {}, False, "--keep NA"),
        ("NA", {"keep": ["NA"]}, True, ""),
        ("NA", {"keep": ["garden"]}, True, ""),
    ],
)
def test_na_among_categories_is_never_missing_in_silence(marker, options, kept, words):
    text = with_column("garden", ["NA", "lawn", "None"] * 9).replace("3.5", marker)
    table, schema, _ = read(text, **options)
    assert to_frame(table, schema).isna().sum().tolist() == [4, 0 if kept else 9]
    assert words in "".join(schema.warnings)
    assert bool(words) == bool(schema.warnings)


def test_statas_dots_are_missing_values_among_numbers_and_categories():
    _, schema, frame = read("n,kind\n" + "1,a\n.a,b\n.,.b\n4,a\n.Z,.\n" * 8)
    assert frame.isna().sum().tolist() == [24, 16]
    assert schema.columns[1].categories == ["a", "b"]


@pytest.mark.usefixtures("untrained")
def test_remarks_are_imputed_only_on_request(rng):
    source = saved(
        pd.DataFrame(
            {
                "size": rng.normal(size=ROWS).round(2),
                "remark": pd.Series({3: "wet", 9: "torn", 20: "wet", 31: "torn"}),
            },
            range(ROWS),
        )
    )
    counts = [
        pd.read_csv(cde("impute", source, "out.csv", *flag))["remark"].count()
        for flag in ([], ["--fill-all"])
    ]
    assert counts == [4, ROWS]


@pytest.mark.usefixtures("untrained")
def test_a_bare_unit_is_imputed_and_a_short_tables_remarks_are_not():
    table = rides(14)[["miles", "rate"]].astype({"miles": str}).assign(remark=None)
    table["miles"] += " mi"
    table.loc[3, "miles"], table.loc[[1, 8], "remark"] = "mi", ["late", "wet"]
    table.to_csv("in.csv", index=False)
    filled = texts(cde("impute", "in.csv", "out.csv"))
    assert float(filled["miles"][3].removesuffix(" mi")) > 0
    assert (filled["remark"] != "").sum() == 2


def test_a_text_that_never_varied_in_the_fit_makes_another_unusual_and_is_not_invented(rng):
    table = pd.DataFrame({"size": rng.normal(size=ROWS).round(2), "valve": "shut"})
    cde("fit", saved(table), "m.cde")
    table.loc[1], table.loc[2, "valve"] = [table["size"][0], "ajar"], None
    model = {"steps": None}
    scores = pd.read_csv(cde("score", saved(table), "out.csv", "--model", "m.cde", **model))["score"]
    assert scores[1] < scores[0] - 1
    assert texts(cde("impute", "in.csv", "out.csv", "--model", "m.cde", **model)).equals(texts("in.csv"))
    assert list(texts(cde("sample", None, "new.csv", "--model", "m.cde", **model))) == ["size"]

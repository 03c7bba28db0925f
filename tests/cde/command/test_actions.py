"""The `cde` command, from file to file."""

import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from cde import CDE
from cde.command.cli import main
from table_files import (
    make_ledger,
    saved,
)

MISSING = {"count": [3, 50], "size": [4], "kind": [5, 6]}


def people(rows=300):
    size = np.random.default_rng(0).uniform(1, 9, rows).round(2)
    kind = np.where(size > 5, "=big", "small")
    frame = {"id": [f"00{n}" for n in range(rows)], "size": size, "count": (10 * size).round().astype(int)}
    return pd.DataFrame(frame | {"weight": (size**2).round(1), "kind": kind})


def incomplete():
    frame = people().astype({"count": "Int64"})
    for column, rows in MISSING.items():
        frame.loc[rows, column] = None
    return frame


def cde(*arguments):
    main([*map(str, arguments), "-q"])


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("model")
    people().to_csv(folder / "people.csv", index=False)
    cde("fit", folder / "people.csv", "-o", folder / "people.cde", "--steps", 600)
    return folder / "people.cde"


def assert_imputed_well(frame):
    truth = people()
    assert list(frame["kind"].str.removeprefix("'")) == list(truth["kind"])
    np.testing.assert_allclose(frame["size"], truth["size"], atol=0.5)
    np.testing.assert_allclose(frame["count"].astype(float), truth["count"], atol=5)


def test_impute_changes_only_the_missing_values(model, tmp_path, capsys):
    text = "Größen\r\n\r\n" + incomplete().to_csv(
        index=False, sep=";", decimal=",", na_rep="?", lineterminator="\r\n"
    )
    text = text.replace("\n003;", '\n"0;03"; ') + ";;;;\r\n"
    (tmp_path / "in.csv").write_bytes(text.encode("cp1252"))
    cde("impute", "in.csv", "-o", "out.csv", "--model", model, "--encoding", "cp1252")
    written = (tmp_path / "out.csv").read_bytes().decode("cp1252")
    found = re.fullmatch("([^;\r]+)".join(map(re.escape, text.split("?"))), written)
    assert re.fullmatch(r"\d\d \d,\d\d ('=big|small) ('=big|small) \d\d", " ".join(found.groups()))
    assert_imputed_well(
        pd.read_csv("out.csv", sep=";", decimal=",", skiprows=2, nrows=300, encoding="cp1252")
    )
    ours, medians = re.search(
        r"mean error (\S+) standard deviations; the median's is (\S+)", capsys.readouterr().out
    ).groups()
    assert float(ours) < 0.3 * float(medians)


def test_without_a_model_it_fits_first_and_adds_no_header(tmp_path):
    (tmp_path / "in.tsv").write_text("".join(f"{n % 7}\t{2 * (n % 7)}\n" for n in range(70)) + "3\n")
    for name in ("one.tsv", "two.tsv"):
        cde("impute", "in.tsv", "-o", name, "--steps", 300, "--seed", 4)
        assert (tmp_path / name).read_text() == (tmp_path / "in.tsv").read_text()[:-1] + "\t6\n"


def test_parquet_keeps_its_types_and_columns_are_matched_by_name(model):
    frame = incomplete().astype({"kind": "category", "size": "float32"}).iloc[:, ::-1]
    frame.to_parquet("in.parquet")
    cde("impute", "in.parquet", "-o", "out.parquet", "--model", model)
    filled = pd.read_parquet("out.parquet")
    assert list(map(str, filled.dtypes)) == list(map(str, frame.dtypes))
    assert filled["id"].equals(frame["id"])
    assert_imputed_well(filled)


def test_a_workbook_keeps_its_formulas_and_text_stays_text(model, tmp_path):
    book = openpyxl.Workbook()
    for row in [
        list(incomplete()),
        *incomplete().astype(object).where(incomplete().notna(), None).to_numpy().tolist(),
    ]:
        book.active.append(row)
        book.active.cell(book.active.max_row, 5).data_type = "s"
    book.active["F2"] = "=1+1"
    book.create_sheet("notes")["A1"] = "kept"
    book.save("bare.xlsx")
    # Give the formula the result that a spreadsheet program would have stored.
    with zipfile.ZipFile("bare.xlsx") as source, zipfile.ZipFile("in.xlsx", "w") as target:
        for name in source.namelist():
            target.writestr(name, re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>2</v>", source.read(name)))
    cde("impute", "in.xlsx", "-o", "out.xlsx", "--model", model)
    written = openpyxl.load_workbook("out.xlsx")
    assert (written["notes"]["A1"].value, written.active["F2"].value, written.active["A2"].value) == (
        "kept",
        "=1+1",
        "000",
    )
    assert {cell.data_type for cell in written.active["E"]} == {"s"}
    assert openpyxl.load_workbook("out.xlsx", data_only=True).active["F2"].value == 2
    assert_imputed_well(pd.read_excel("out.xlsx"))
    cde("sample", "--model", model, "-o", "new.xlsx")
    assert {cell.data_type for cell in openpyxl.load_workbook("new.xlsx").active["D"]} == {"s"}


def test_npy_keeps_its_type_and_known_cells():
    np.save("in.npy", given := incomplete()[["size", "weight"]].to_numpy(np.float32))
    cde("impute", "in.npy", "-o", "out.npy", "--steps", 60)
    filled = np.load("out.npy")
    assert filled.dtype == np.float32
    assert np.isfinite(filled).all()
    np.testing.assert_array_equal(np.where(np.isnan(given), np.nan, filled), given)
    cde("score", "out.npy", "-o", "scores.npy", "--steps", 30)
    assert np.load("scores.npy").shape == (300, 4)


@pytest.mark.parametrize("out", ["out.csv", "out.xlsx", "out.parquet"])
def test_score_ranks_the_outlier_first_and_names_its_column(model, out):
    frame = people()
    frame.loc[17, "weight"] = 85 - frame.loc[17, "weight"]
    frame.to_csv("in.csv", index=False)
    cde("score", "in.csv", "-o", out, "--model", model)
    scored = getattr(
        pd, {"out.csv": "read_csv", "out.xlsx": "read_excel", "out.parquet": "read_parquet"}[out]
    )(out)
    assert list(scored) == [*frame, "score", "rank", "unusual_columns"]
    assert list(scored.loc[17, ["rank", "unusual_columns"]]) == [1, "weight"]
    assert scored.sort_values("rank")["score"].is_monotonic_increasing


def test_samples_look_like_the_table(model):
    cde("sample", "--model", model, "-o", "new.parquet", "-n", 500)
    drawn = pd.read_parquet("new.parquet")
    assert list(drawn) == ["size", "count", "weight", "kind"]
    assert (len(drawn), drawn["count"].dtype.kind) == (500, "i")
    assert drawn["size"].corr(drawn["count"]) > 0.95
    assert ((drawn["kind"] == "=big") == (drawn["size"] > 5)).mean() > 0.9


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("impute in.csv -o ./in.csv", "is the input.*--overwrite"),
        ("impute in.csv -o link.csv", "is the input"),
        ("impute none.csv -o out.csv", "no file at none.csv"),
        ("impute in.csv -o out.pdf", "cannot write out.pdf"),
        ("impute in.csv -o out.csv --ignore nothing", "no column 'nothing'"),
        ("score in.csv -o out.csv --model MODEL", "lacks these columns of the model: weight"),
        ("score in.csv -o out.csv --model in.csv", "not a CDE model"),
        ("sample -o out.csv", "give DATA"),
        ("sample -o out.csv --model MODEL --given kind=huge", "the categories of kind are"),
        ("sample -o out.csv --model MODEL --given colour=red", "write NAME=VALUE"),
        ("impute in.csv -o out.csv --model MODEL --keep NA", "--keep shapes a fit"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(model, tmp_path, arguments, message):
    incomplete().drop(columns="weight").to_csv("in.csv", index=False)
    (tmp_path / "link.csv").symlink_to("in.csv")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(SystemExit, match=message):
        cde(*[model if word == "MODEL" else word for word in arguments.split()])
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_intervals_hold_the_imputations_and_draws_differ_only_in_the_missing_values(model):
    incomplete().to_csv("in.csv", index=False)
    cde("impute", "in.csv", "-o", "out.csv", "--model", model, "--interval", 0.9)
    filled = pd.read_csv("out.csv")
    assert list(filled)[5:] == ["size_low", "size_high", "count_low", "count_high"]
    assert filled["size"].between(filled["size_low"], filled["size_high"]).all()
    assert list(filled.index[filled["size_low"] < filled["size_high"]]) == MISSING["size"]
    cde("impute", "in.csv", "-o", "out.csv", "--model", model, "--draws", 3)
    drawn = pd.concat(pd.read_csv(f"out-{n}.csv") for n in (1, 2, 3))
    assert drawn.notna().all(axis=None)
    assert list(np.flatnonzero(drawn["size"].groupby(level=0).nunique() > 1)) == MISSING["size"]


def test_samples_follow_what_is_given(model):
    cde("sample", "--model", model, "-o", "new.csv", "-n", 200, "--given", "size=2.5", "kind=Small")
    drawn = pd.read_csv("new.csv")
    assert (set(drawn["size"]), set(drawn["kind"])) == ({2.5}, {"small"})
    assert drawn["count"].median() == pytest.approx(25, abs=2)


def test_codes_come_back_as_written_and_every_missing_value_is_accounted_for(tmp_path, capsys):
    luck = np.random.default_rng(0).random(200) < 0.05
    rows = [
        [f"{n % 3 * 45:03}", "abc"[n % 3], f"0{n % 3}", f"{luck[n]:d}", f"2024-01-{n % 28 + 1}"]
        for n in range(200)
    ]
    whole = "".join(", ".join(row) + "\n" for row in [["plan", "kind", "area", "luck", "day"], *rows])
    for at in range(5):
        rows[at + 1][at] = ""
    (tmp_path / "in.csv").write_text(
        whole.partition("\n")[0] + "\n" + "".join(", ".join(row) + "\n" for row in rows)
    )
    cde("impute", "in.csv", "-o", "out.csv", "--steps", 150, "--categories", "area")
    assert (tmp_path / "out.csv").read_text() == whole.replace(" 2024-01-6\n", " \n", 1)
    said = capsys.readouterr().out
    assert "Categories (2): kind, area" in said
    assert "Missing values that were not imputed:\n  1 in day (dates or times)" in said
    assert re.search(r"plan \(10 cells\): off by 0 on average", said)
    assert "no better than the median or the commonest value in: luck\n" in said


@pytest.mark.filterwarnings("ignore:Unknown extension")
def test_a_workbook_keeps_every_other_part_and_no_formula_is_overwritten(model, capsys):
    incomplete().to_excel("bare.xlsx", index=False)
    book = openpyxl.load_workbook("bare.xlsx")
    book.active["C5"] = "=B5*10"
    book.save("bare.xlsx")
    sparklines = b'<extLst><ext uri="x"><sparklineGroups/></ext></extLst></worksheet>'
    with zipfile.ZipFile("bare.xlsx") as source, zipfile.ZipFile("in.xlsx", "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"</worksheet>", sparklines))
        target.writestr("xl/drawings/drawing1.xml", "a text box")
    cde("impute", "in.xlsx", "-o", "out.xlsx", "--model", model)
    with zipfile.ZipFile("out.xlsx") as written:
        assert written.read("xl/drawings/drawing1.xml") == b"a text box"
        assert written.read("xl/worksheets/sheet1.xml").endswith(sparklines)
    book, said = openpyxl.load_workbook("out.xlsx"), capsys.readouterr().out
    assert (book.active["C5"].value, book.calculation.fullCalcOnLoad) == ("=B5*10", True)
    assert book.active["C52"].value == pytest.approx(people()["count"][50], abs=5)
    assert "1 in count (a formula)" in said


def test_a_model_fitted_in_python_serves_the_command():
    CDE(max_steps=0, cell_steps=100, score_steps=0, members=1).fit(people()).save("m.cde")
    incomplete().to_csv("in.csv", index=False)
    cde("impute", "in.csv", "-o", "out.parquet", "--model", "m.cde")
    assert list(pd.read_parquet("out.parquet")["kind"]) == list(people()["kind"])


def test_a_given_value_is_written_as_given_unless_it_lies_outside_the_data(rng):
    arguments = "sample", saved(make_ledger(rng)[["low", "rent"]]), "-o", "new.csv", "--steps", 5, "--given"
    with pytest.raises(SystemExit, match="outside the data's range"):
        cde(*arguments, "low=5000")
    cde(*arguments, "low=20.55")
    assert set(pd.read_csv("new.csv")["low"]) == {20.55}

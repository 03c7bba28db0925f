"""Reading tables as people save them."""

import numpy as np
import pandas as pd
import pytest

from cde.errors import InputError
from cde.tables.inference.dataframe import to_frame
from cde.tables.inference.schema import NUMBER, describe, infer_schema
from cde.tables.io.reading import read_table
from commands import cde
from table_files import read

CLEAN = "größe,weight,kind\n1.5,1200,a\n2.25,,b\n-3.5,980,a\n4.0,1020,b\n"


MATRIX = [[1.5, 1200, 1, 0], [2.25, np.nan, 0, 1], [-3.5, 980, 1, 0], [4, 1020, 0, 1]]


SAVED = {
    "clean": CLEAN,
    "a byte-order mark": CLEAN.encode("utf-8-sig"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line break": CLEAN.strip(),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "European thousands": CLEAN.replace(",", ";")
    .replace(".", ",")
    .replace("1200", "1.200")
    .replace("1020", "1.020"),
    "quoted thousands": CLEAN.replace("1200", '"1,200"'),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "title": "Survey of 2024,,\n\n" + CLEAN,
    "empty rows": CLEAN.replace("b\n", "b\n\n,,\n"),
    "stray spaces": CLEAN.replace(",", " , "),
    "stray tabs": CLEAN.replace(",", ",\t"),
    "a question mark": CLEAN.replace(",,", ", ? ,"),
    "NA": CLEAN.replace(",,", ",NA,"),
    "a dash": CLEAN.replace(",,", ",-,"),
    "a total": CLEAN + "Total,3200,\n",
    "units": CLEAN.replace("kind\n", "kind\n(m),(g),\n"),
    "other spellings": CLEAN.replace("980,a", "９８０,A.").replace("-3", "−3"),  # noqa: RUF001
    "a long preamble": "Survey,\n" + "A remark,\n,,\n" * 30 + "Choose a unit:,kg,\n" + CLEAN,
    "500 comment lines": "# made in, or about, 2020\n" * 500 + CLEAN,
    "bare units": CLEAN.replace("kind\n", "kind\nm,kg,\n"),
    "dashes for units": CLEAN.replace("kind\n", "kind\n-,-,\n"),
    "a header above the header": "body,body,group\n" + CLEAN,
    "notes below": CLEAN + ",,\nSources:,,\n1 Estimated.,,\nUpdated:,2024,\n",
    "the header again": CLEAN.replace("-3.5", "größe,weight,kind\n-3.5"),
    "a remark among the rows": CLEAN.replace("-3.5", "second batch\n-3.5"),
    "a trailing minus": CLEAN.replace("-3.5", "3.5-"),
    "currency": CLEAN.replace("1200", "$1200").replace("980", "$980"),
}


def one_hot(frame):
    """The frame as a matrix, with a 0/1 column for each category."""
    return pd.get_dummies(frame, dtype=float).to_numpy()


@pytest.mark.parametrize("variant", SAVED)
def test_reads_like_the_clean_file_and_writes_back_its_bytes(variant, tmp_path):
    table, _, frame = read(SAVED[variant])
    assert table.names == ["größe", "weight", "kind"]
    np.testing.assert_array_equal(one_hot(frame), MATRIX)
    table.sheet.write(tmp_path / "copy", {})
    assert (tmp_path / "copy").read_bytes() == table.path.read_bytes()


@pytest.mark.parametrize(
    ("text", "names", "matrix"),
    [
        ("1,?\n3,4\n5,6\n", ["column 1", "column 2"], [[1, np.nan], [3, 4], [5, 6]]),
        ("1.5  2\n3 4\n", ["column 1", "column 2"], [[1.5, 2], [3, 4]]),
        ("x,y\n1\n3,4\n5,6\n", ["x", "y"], [[1, np.nan], [3, 4], [5, 6]]),
        ("# x y\n1.5 2\n3 4\n", ["column 1", "column 2"], [[1.5, 2], [3, 4]]),
        ("#,y\n1.5,2\n3,..\n", ["#", "y"], [[1.5, 2], [3, np.nan]]),
        ("x\n1.5\n2\n", ["x"], [[1.5], [2]]),
        ("2020,2021\n7,1\n3,4\n", ["2020", "2021"], [[7, 1], [3, 4]]),
        ("2020,2015,2005\n7,1,2\n3,4,5\n", ["2020", "2015", "2005"], [[7, 1, 2], [3, 4, 5]]),
        (
            "1990,1995\n1991,2001\n1980,1984\n",
            ["column 1", "column 2"],
            [[1990, 1995], [1991, 2001], [1980, 1984]],
        ),
        ("1/22/20,1/23/20\n7,1\n3,4\n", ["1/22/20", "1/23/20"], [[7, 1], [3, 4]]),
        ("x,x,\n1,2,3\n4,5,6\n", ["x", "x (2)", "column 3"], [[1, 2, 3], [4, 5, 6]]),
    ],
)
def test_headers_and_ragged_rows(text, names, matrix):
    table, _, frame = read(text)
    assert table.names == names
    np.testing.assert_array_equal(frame, matrix)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("980", "about 980"), "'weight' has 'about 980' in row 4"),
        (CLEAN.replace("1.5", "inf"), "'größe' has 'inf' in row 2"),
        (CLEAN.replace("980", "9,80"), "row 4 has 4 cells"),
        (CLEAN.replace("980", '"980'), "quote opened in line 4"),
        ("x;y\n1,234;1\n2,345;2\n", "decimal mark or a thousands mark"),
        ("x\n1,5\n2,5\n", "one column with commas"),
        ("", "is empty"),
        ("x,y\n", "a header and no rows"),
        (b"PK\x03\x04broken", "not an XLSX"),
        (b"PAR1broken", "not a Parquet"),
    ],
)
def test_what_cannot_be_read_is_named(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("name", "rows", "numbers", "missing", "words"),
    [
        ("horse-colic.csv", 300, 28, 1605, "no header"),
        ("bikes.csv", 310, 7, 0, "Côte-Sainte-Catherine"),
        ("penguins_raw.csv", 344, 6, 35, "Comments (free text)"),
        ("AirQualityUCI.csv", 9357, 13, 16_701, "--keep=-200"),
        ("dirty_data.xlsx", 12, 1, 2, "header in row 2"),
    ],
)
def test_real_messy_files(real_data, name, rows, numbers, missing, words):
    if not (path := real_data / "messy" / name).exists():
        pytest.skip("needs a folder `messy` beside the mirror")
    table = read_table(path, "cp1252" if name == "bikes.csv" else None)
    schema = infer_schema(table)
    X = to_frame(
        table, infer_schema(table, [column.name for column in schema.modelled if column.kind == NUMBER])
    )
    assert (*X.shape, X.isna().sum().sum()) == (rows, numbers, missing)
    assert words in describe(table, schema)


def test_a_named_header_row_overrules_the_guess(tmp_path):
    (path := tmp_path / "t.csv").write_text("x,y\n\n10,20\n1,2\n3,4\n")
    table = read_table(path, header_row=3)
    assert (table.names, table.column(0)) == (["10", "20"], ["1", "3"])
    with pytest.raises(InputError, match="row 2 of"):
        read_table(path, header_row=2)


@pytest.mark.parametrize("separator", [",", " ", "\t"])
@pytest.mark.usefixtures("untrained")
def test_rs_row_names_shift_no_name(separator, rng):
    frame = pd.DataFrame(
        {"kind": rng.choice(["a", "b"], 30), "size": rng.normal(size=30).round(2)}, range(1, 31)
    )
    frame.to_csv("in.csv", sep=separator, index_label=False)
    scored = pd.read_csv(cde("score", "in.csv", "out.csv"), sep=separator)
    pd.testing.assert_frame_equal(scored[["kind", "size"]], frame)
    assert sorted(scored["rank"])[0] == 1

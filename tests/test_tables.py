"""Reading tables as people save them."""

import numpy as np
import pytest

from cde.errors import InputError
from cde.tables import sheet
from cde.tables.encoding import encode
from cde.tables.reading import read_table
from cde.tables.schema import NUMBER, describe, infer_schema

CLEAN = "größe,weight,kind\n1.5,1200,a\n2.25,,b\n-3.5,980,a\n4.0,1020,b\n"
MATRIX = [[1.5, 1200, 1, 0], [2.25, np.nan, 0, 1], [-3.5, 980, 1, 0], [4, 1020, 0, 1]]
SAVED = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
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
    "other holes": CLEAN.replace(",,", ", ? ,"),
    "NA": CLEAN.replace(",,", ",NA,"),
    "a dash": CLEAN.replace(",,", ",-,"),
    "a total": CLEAN + "Total,3200,\n",
    "units": CLEAN.replace("kind\n", "kind\n(m),(g),\n"),
    "respelt": CLEAN.replace("980,a", "９８０,A.").replace("-3", "−3"),  # noqa: RUF001
    "currency": CLEAN.replace("1200", "$1200").replace("980", "$980"),
}


@pytest.fixture
def read(tmp_path):
    def read(content, name="table.csv", **options):
        (path := tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        table = read_table(path, header=options.pop("header", None))
        schema = infer_schema(table, **options)
        return table, schema, encode(table, schema)

    return read


@pytest.mark.parametrize("variant", SAVED)
def test_reads_like_the_clean_file_and_writes_back_its_bytes(read, variant, tmp_path):
    table, _, X = read(SAVED[variant])
    assert table.names == ["größe", "weight", "kind"]
    np.testing.assert_array_equal(X, MATRIX)
    table.sheet.write(tmp_path / "copy", {})
    assert (tmp_path / "copy").read_bytes() == table.path.read_bytes()


@pytest.mark.parametrize(
    ("text", "names", "matrix"),
    [
        ("1,?\n3,4\n5,6\n", ["column 1", "column 2"], [[1, np.nan], [3, 4], [5, 6]]),
        ("1.5  2\n3 4\n", ["column 1", "column 2"], [[1.5, 2], [3, 4]]),
        ("x,y\n1\n3,4\n5,6\n", ["x", "y"], [[1, np.nan], [3, 4], [5, 6]]),
        ("x\n1.5\n2\n", ["x"], [[1.5], [2]]),
        ("2020,2021\n7,1\n3,4\n", ["2020", "2021"], [[7, 1], [3, 4]]),
        ("x,x,\n1,2,3\n4,5,6\n", ["x", "x (2)", "column 3"], [[1, 2, 3], [4, 5, 6]]),
    ],
)
def test_headers_and_ragged_rows(read, text, names, matrix):
    table, _, X = read(text)
    assert table.names == names
    np.testing.assert_array_equal(X, matrix)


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
def test_what_cannot_be_read_is_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_columns_are_told_apart_and_can_be_overruled(read):
    rows = [
        f"{100 + n},2024-01-{n + 1:02},note number {n},{'ab'[n % 2]},{n % 7 if n % 5 else -999}\n"
        for n in range(25)
    ]
    text = "customer_id,day,remark,kind,level\n" + "".join(rows)
    table, schema, _ = read(text)
    assert [column.name for column in schema.modelled] == ["kind", "level"]
    for words in ("customer_id (an ID)", "day (dates or times)", "--missing=-999"):
        assert words in describe(table, schema)
    assert np.isnan(read(text, missing=["-999"], ignore=["kind"])[2]).sum() == 5
    assert [column.name for column in read(text, columns=["1", "level"])[1].modelled] == [
        "customer_id",
        "level",
    ]


def test_past_the_limits_it_refuses(read):
    with pytest.raises(InputError, match="limits are 10,000,000 rows"):
        read("1\n" * (sheet.MOST_ROWS + 1))
    with pytest.raises(InputError, match="2,001 columns"):
        read(("1," * sheet.MOST_COLUMNS + "1\n") * 2)


def test_a_pickled_array_is_never_loaded(tmp_path):
    np.save(tmp_path / "objects.npy", np.array([{}, {}]))
    with pytest.raises(InputError, match="pickles are never loaded"):
        read_table(tmp_path / "objects.npy")


@pytest.mark.parametrize(
    ("name", "rows", "numbers", "holes", "words"),
    [
        ("horse-colic.csv", 300, 28, 1605, "no header"),
        ("bikes.csv", 310, 7, 0, "Côte-Sainte-Catherine"),
        ("penguins_raw.csv", 344, 6, 35, "Comments (free text)"),
        ("AirQualityUCI.csv", 9357, 13, 0, "--missing=-200"),
        ("dirty_data.xlsx", 12, 1, 2, "header in row 2"),
    ],
)
def test_real_messy_files(real_data, name, rows, numbers, holes, words):
    if not (path := real_data / "messy" / name).exists():
        pytest.skip("needs a folder `messy` beside the mirror")
    table = read_table(path)
    schema = infer_schema(table)
    X = encode(
        table, infer_schema(table, [column.name for column in schema.modelled if column.kind == NUMBER])
    )
    assert (*X.shape, np.isnan(X).sum()) == (rows, numbers, holes)
    assert words in describe(table, schema)

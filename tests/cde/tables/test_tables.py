"""Reading tables as people save them."""

import csv
import io

import numpy as np
import pyarrow as pa
import pytest

from cde.errors import InputError
from cde.tables.cells import clean, read_number
from cde.tables.inference.dataframe import to_frame
from cde.tables.inference.schema import NUMBER, describe, infer_schema
from cde.tables.io.delimited import Delimited
from cde.tables.io.reading import read_table
from cde.tables.table import MOST_COLUMNS, MOST_ROWS
from cde.tables.text_column import Texts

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
    "a long preamble": "Survey,\n" + "A remark,\n,,\n" * 30 + "Choose a unit:,kg,\n" + CLEAN,
    "500 comment lines": "# made in, or about, 2020\n" * 500 + CLEAN,
    "bare units": CLEAN.replace("kind\n", "kind\nm,kg,\n"),
    "dashes for units": CLEAN.replace("kind\n", "kind\n-,-,\n"),
    "a header above the header": "body,body,group\n" + CLEAN,
    "notes below": CLEAN + ",,\nSources:,,\n1 Estimated.,,\nUpdated:,2024,\n",
    "the header again": CLEAN.replace("-3.5", "größe,weight,kind\n-3.5"),
    "a remark among the rows": CLEAN.replace("-3.5", "second batch\n-3.5"),
    "a stray byte": b"Survey \xe9,,\n" + CLEAN.encode(),
    "a trailing minus": CLEAN.replace("-3.5", "3.5-"),
    "currency": CLEAN.replace("1200", "$1200").replace("980", "$980"),
}


def encode(table, schema):
    """The modelled columns, with a 0/1 column for each category."""
    frame = to_frame(table, schema)
    parts = [
        np.where(frame[[one.name]].isna(), np.nan, frame[[one.name]].to_numpy() == one.categories)
        if one.categories
        else frame[[one.name]].to_numpy()
        for one in schema.modelled
    ]
    return np.hstack(parts)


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
        read("1\n" * (MOST_ROWS + 1))
    with pytest.raises(InputError, match="2,001 columns"):
        read(("1," * MOST_COLUMNS + "1\n") * 2)
    with pytest.raises(InputError, match="50,000,000 cells"):
        read(("1," * 999 + "1\n") * 500 + "1\n" * 50_000)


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


def test_a_named_header_row_overrules_the_guess(tmp_path):
    (path := tmp_path / "t.csv").write_text("x,y\n\n10,20\n1,2\n3,4\n")
    table = read_table(path, header_row=3)
    assert (table.names, table.column(0)) == (["10", "20"], ["1", "3"])
    with pytest.raises(InputError, match="row 2 of"):
        read_table(path, header_row=2)


@pytest.mark.parametrize("separator", [",", " ", "¦"])
def test_cells_are_the_csv_modules_and_a_change_touches_only_its_own(tmp_path, separator):
    generator, path = np.random.default_rng(0), tmp_path / "t.csv"
    cells = ["", "é", " 1", '5" disk', f'"a{separator}b"', ' "say ""hi"""', '"two\nlines"', '""', '"a"b']

    def parsed(text):
        return [
            row or [""]
            for row in csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
        ]

    for _ in range(60):
        lines = [
            separator.join(generator.choice(cells, generator.integers(1, 5)))
            + generator.choice(["\n", "\r\n"])
            for _ in range(4)
        ]
        path.write_bytes((text := "".join(lines) + "end").encode())
        opened, expected = Delimited(path, None, separator), parsed(text)
        assert [list(map(str.strip, opened.record(at))) for at in range(5)] == [
            list(map(str.strip, row)) for row in expected
        ]
        if separator != " ":
            opened.write(
                tmp_path / "out.csv", {0: (np.array([1]), ['q"q']), 6: (np.array([1, 4]), [7, separator])}
            )
            expected[1], expected[4] = (
                ['q"q', *[*expected[1], *[""] * 6][1:6], "7"],
                ["end", *[""] * 5, separator],
            )
            assert parsed((tmp_path / "out.csv").read_bytes().decode()) == expected


@pytest.mark.parametrize("mark", ".,")
def test_a_column_is_read_as_its_cells_one_by_one(mark):
    generator = np.random.default_rng(0)
    cells = [
        "".join(generator.choice([*"0123456789", *".,-e $"], generator.integers(1, 8))) for _ in range(5000)
    ]
    texts, numbers = Texts(pa.array(cells)), [read_number(clean(cell), mark) for cell in cells]
    values, places = (part[texts.codes] for part in texts.numbers(mark))
    np.testing.assert_array_equal(values, [number.value if number else np.nan for number in numbers])
    assert list(places[~np.isnan(values)]) == [
        -1 if one.places is None else one.places for one in numbers if one
    ]


def with_column(name, cells):
    return f"x,{name}\n" + "".join(f"{n % 7}.5,{cell}\n" for n, cell in enumerate(cells))


SCATTERED = np.random.default_rng(0).permutation(60)


@pytest.mark.parametrize(
    ("name", "cells", "words"),
    [
        ("ticket", [f"{'PC ' * (n % 4 == 0)}{n * 991}" for n in range(60)], "ticket (an ID or text"),
        ("parcel", 526_301_100 + 7919 * SCATTERED, "parcel (an ID)"),
        ("order", SCATTERED + 1, "order (an ID)"),
        ("price", 100_000 + 500 * SCATTERED, "Numbers (2): x, price"),
        ("children", ["0", "1", "2", "3+"] * 15, "Categories (1): children"),
        ("district", [f"d{n % 28}" for n in range(60)], "Categories (1): district"),
        ("OrderDate", 45_000 + SCATTERED // 2, "OrderDate (dates or times, as numbers)"),
        ("start", 45_000 + SCATTERED // 2, "start may be dates"),
        ("load", [f"1.{n % 9}25" for n in range(60)], "load is read with decimals"),
        ("day", [f"{n % 28 + 1}/{n // 28 + 1}/2024" for n in range(60)], "in time order by day"),
    ],
)
def test_a_columns_kind_is_found_or_questioned(read, name, cells, words):
    assert words in describe(*read(with_column(name, cells))[:2])


def test_an_unnamed_index_is_an_id_and_shuffled_dates_are_in_no_order(read):
    rows = "".join(f"{n * 13},2024-{n % 12 + 1}-{n % 28 + 1},{n % 7}\n" for n in SCATTERED)
    said = describe(*read(",day,x\n" + rows)[:2])
    assert "column 1 (an ID)" in said
    assert "time order" not in said


@pytest.mark.parametrize(
    ("hole", "options", "kept", "words"),
    [
        ("", {}, True, "--missing NA"),
        ("", {"missing": ["NA"]}, False, ""),
        ("NA", {}, False, "--keep NA"),
        ("NA", {"keep": ["NA"]}, True, ""),
        ("NA", {"keep": ["garden"]}, True, ""),
    ],
)
def test_na_among_categories_is_never_a_hole_in_silence(read, hole, options, kept, words):
    text = with_column("garden", ["NA", "lawn", "None"] * 9).replace("3.5", hole)
    table, schema, _ = read(text, **options)
    assert to_frame(table, schema).isna().sum().tolist() == [4, 0 if kept else 9]
    assert words in "".join(schema.hints)
    assert bool(words) == bool(schema.hints)


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp1251", ["большой город", "маленькая деревня"]),
        ("gbk", ["北京市朝阳区", "上海市浦东新区"]),
        ("cp932", ["東京都のみなさん", "大阪府のお店"]),
        ("cp1250", ["Łódź", "Plzeň"]),
        ("mac_roman", ["Zürich", "Genève"]),
    ],
)
def test_a_guessed_encoding_is_questioned_and_its_bytes_are_kept(read, encoding, words, tmp_path):
    table, schema, _ = read(content := with_column("place", words * 9).encode(encoding))
    assert "pass --encoding" in describe(table, schema)
    assert (schema.columns[1].categories == sorted(words)) == (encoding in ("cp1251", "gbk", "cp932"))
    table.sheet.write(tmp_path / "copy", {0: (np.array([1]), ["9.5"])})
    assert (tmp_path / "copy").read_bytes() == content.replace(b"0.5", b"9.5", 1)
    assert set(read_table(table.path, encoding).column(1)) == set(words)

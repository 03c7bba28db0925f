"""What was observed never changes, whatever the formats in and out."""

import csv
import re
import zipfile
from datetime import date, datetime
from decimal import Decimal
from itertools import product
from types import SimpleNamespace

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.table import Table

from arrow_columns import DURATIONS, FILLED, PASSED, SIZE
from commands import cde, texts, without_training

ROWS, FORMATS = 40, [".csv", ".tsv", ".xlsx", ".parquet", ".npy"]


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    # A real model meets each format once, and each of Parquet's types.
    given = getattr(request.node, "callspec", SimpleNamespace(params={})).params
    if "kind" not in given and len(set(given.get("formats", ()))) != 1:
        without_training(monkeypatch)


def random_columns(generator, only_numbers):
    def some(*choices):
        return [choices[at] for at in generator.integers(len(choices), size=ROWS)]

    columns = {
        "size": generator.normal(50, 10, ROWS).round(int(generator.integers(1, 4))).tolist(),
        "count": generator.integers(-9, 9, ROWS).tolist(),
        "tiny": [float(f"{one:.15g}") for one in generator.lognormal(-20, 9, ROWS)],
    }
    if not only_numbers:
        columns |= {
            "meter": some(*(str(one) for one in generator.integers(10**17, 10**18, 3))),
            "serial": [str(one) for one in generator.integers(10**18, 9 * 10**18, ROWS)],
            "area": some("00417", "01234", "20095"),
            "price": [f"₹{one:,.2f}" for one in generator.lognormal(7, 1, ROWS)],
            "level": ["<0.5" if one < 0.5 else f"{one:.2f}" for one in generator.lognormal(0, 1, ROWS)],
            "exact": [f"0.{one}{one}1" for one in generator.integers(10**10, 10**11, ROWS)],
            "kind": some('say "hi", then', "tab\tand\nbreak", "größe <&>", "two  spaces"),
            "note": [f" remark {at} of the {ROWS} made " for at in range(ROWS)],
            "day": [f"2024-02-{one:02}" for one in generator.integers(1, 29, ROWS)],
        }
    return {
        name: [None if at and generator.random() < 0.1 else one for at, one in enumerate(cells)]
        for name, cells in columns.items()
    }


def save(columns, path):
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    if path.suffix == ".npy":
        np.save(path, np.array(rows[1:], dtype=float))
    elif path.suffix == ".parquet":
        pq.write_table(pa.table(columns), path)
    elif path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
    else:
        with path.open("w", newline="", encoding="utf-8") as stream:
            csv.writer(stream, delimiter=",\t"[path.suffix == ".tsv"]).writerows(rows)


def load(path):
    """The last rows, by a reader that is not ours."""
    if path.suffix == ".npy":
        return np.load(path).tolist()
    if path.suffix == ".parquet":
        return [list(row.values()) for row in pq.read_table(path).to_pylist()]
    if path.suffix == ".xlsx":
        return list(openpyxl.load_workbook(path).active.values)[-ROWS:]
    with path.open(newline="", encoding="utf-8") as stream:
        return list(csv.reader(stream, delimiter=",\t"[path.suffix == ".tsv"]))[-ROWS:]


@pytest.mark.parametrize(("seed", "formats"), list(enumerate(product(FORMATS, FORMATS))), ids=str)
def test_every_observed_cell_survives_every_pair_of_formats(seed, formats, tmp_path):
    columns = random_columns(np.random.default_rng(seed), ".npy" in formats)
    save(columns, source := tmp_path / f"in{formats[0]}")
    for command in ("impute", "score"):
        rows = load(cde(command, source, tmp_path / f"out{formats[1]}"))
        for (name, cells), found in zip(columns.items(), zip(*rows, strict=True), strict=False):
            for old, new in zip(cells, found, strict=True):
                if old is not None:
                    assert new == old if isinstance(old, str) else float(new) == old, (name, old, new)
                elif command == "impute" and name in ("size", "area", "price", "level", "meter", "kind"):
                    assert new not in (None, "") and new == new, name
                    assert name not in ("area", "meter", "kind") or new in cells


def parquet(column, **options):
    size = pa.array(SIZE, mask=np.arange(len(SIZE)) % 7 == 3)
    pq.write_table(pa.table({"size": size, "other": column}), "in.parquet", **options)
    return "in.parquet"


OWN = FILLED | {"duration": DURATIONS}


@pytest.mark.parametrize("kind", [*OWN, *PASSED])
def test_a_parquet_type_is_filled_or_passed_and_can_be_converted(kind):
    given = pq.read_table(source := parquet((OWN | PASSED)[kind]))["other"].combine_chunks()
    back = pq.read_table(cde("impute", source, "out.parquet", "--fill-all"))["other"].combine_chunks()
    assert (back.type, back.null_count) == (given.type, 0 if kind in OWN else given.null_count)
    assert all(old in (None, new) for old, new in zip(given.to_pylist(), back.to_pylist(), strict=True))
    if kind == "ordered":
        assert back.dictionary == given.dictionary
    cde("impute", source, "out.xlsx")
    written = texts(cde("impute", source, "out.csv"))["other"][1]
    expected = {
        "list": '["small"]',
        "period": "2023-01",
        "duration": "0 days 00:00:03.200000",
        "decimal": "3.20",
    }
    assert written == expected.get(kind, written) != ""
    if kind in OWN:
        assert pq.read_table(cde("sample", source, "new.parquet"))["other"].type == given.type


def test_sparks_timestamps_keep_their_far_years_and_their_nanoseconds():
    far = pa.array([datetime(9999, 12, 31), datetime(1, 1, 1), None] * 20, pa.timestamp("us"))
    for column, unit in ((far, "us"), (pa.array(range(60), pa.timestamp("ns")), "ns")):
        source = parquet(column, use_deprecated_int96_timestamps=True, store_schema=False)
        with pq.ParquetFile(cde("impute", source, "out.parquet"), coerce_int96_timestamp_unit=unit) as back:
            assert back.read()["other"].combine_chunks() == column
            assert back.schema.column(1).physical_type == "INT96"
        assert texts(cde("impute", source, "out.csv"))["other"][0][:4] == str(column[0])[:4]


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (0.1 + 0.2, 0.1 + 0.2),
        (2**60 + 1, str(2**60 + 1)),
        (Decimal("1234567890.1234567890"), "1234567890.1234567890"),
        (date(2024, 2, 29), datetime(2024, 2, 29)),
        (date(1850, 1, 1), "1850-01-01"),
        (datetime(2024, 2, 29, 1, 2, 3), datetime(2024, 2, 29, 1, 2, 3)),
        ("a\r\nb", "a\r\nb"),
        ("=1+1", "=1+1"),
    ],
    ids=str,
)
def test_a_new_workbook_holds_the_value_or_its_text(value, expected):
    cell = openpyxl.load_workbook(cde("score", parquet(pa.array([value] * 60)), "out.xlsx")).active["B2"]
    assert (cell.value, cell.data_type != "f") == (expected, True)


@pytest.mark.parametrize(
    ("value", "out", "message"),
    [
        ("word " * 7000, "out.xlsx", "'other', in row 3, has 35,000 characters"),
        ("bell\a", "out.xlsx", "'other', in row 3, has the character U.0007"),
        ("\uffff", "out.xlsx", "U.FFFF"),
        (b"\xff", "out.csv", "cannot hold the column 'other'"),
        (2**60 + 1, "out.npy", "would change the column 'other'"),
    ],
    ids=lambda one: ascii(one)[:12],
)
def test_what_a_format_cannot_hold_is_refused_before_training(value, out, message, monkeypatch, tmp_path):
    monkeypatch.delattr("cde.model.estimator.CDE.fit")
    with pytest.raises(SystemExit, match=message):
        cde("impute", parquet(pa.array([None, None, value] * 20)), out)
    assert not (tmp_path / out).exists()


def workbook(change=lambda sheet: None, respell=lambda name, xml: xml):
    book = openpyxl.Workbook()
    for row in [
        ["size", "weight"],
        *([None if at % 7 == 3 else size, round(2 * size, 1)] for at, size in enumerate(SIZE)),
    ]:
        book.active.append(row)
    change(book.active)
    book.save("plain.xlsx")
    with zipfile.ZipFile("plain.xlsx") as plain, zipfile.ZipFile("in.xlsx", "w") as other:
        for name in plain.namelist():
            other.writestr(name, respell(name, plain.read(name).decode()))
    return "in.xlsx"


SPELLINGS = {
    "single quotes": lambda xml: xml.replace('"', "'"),
    "spaces": lambda xml: (
        xml.replace(' r="', '\n r = "').replace("</c>", "</c >").replace("</row>", "</row\n>")
    ),
    "comments": lambda xml: xml.replace("<row", '<!-- <row r="5"><c r="A5"/></row> --><row'),
    "CDATA": lambda xml: re.sub("<v>(.*?)</v>", r"<v><![CDATA[\1]]></v>", xml),
    "a prefix": lambda xml: re.sub("<(/?)", r"<\1s-1:", xml).replace("xmlns=", "xmlns:s-1="),
    "no row numbers": lambda xml: re.sub(r'<row r="\d+"', "<row", xml),
    "UTF-16": lambda xml: ('<?xml version="1.0" encoding="UTF-16"?>' + xml).encode("utf-16"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_any_spelling_of_a_sheets_xml_is_filled_alike(spelling):
    expected = pd.read_excel(cde("impute", workbook(), "out.xlsx"))
    source = workbook(respell=lambda name, xml: SPELLINGS[spelling](xml) if "worksheets/" in name else xml)
    pd.testing.assert_frame_equal(pd.read_excel(cde("impute", source, "out.xlsx")), expected)
    assert expected.notna().all(axis=None)


def strict(name, xml):
    xml = xml.replace(
        "schemas.openxmlformats.org/spreadsheetml/2006/main", "purl.oclc.org/ooxml/spreadsheetml/main"
    )
    return xml.replace(
        "schemas.openxmlformats.org/officeDocument/2006/relationships",
        "purl.oclc.org/ooxml/officeDocument/relationships",
    )


@pytest.mark.parametrize("respell", [strict, lambda _, xml: re.sub("<fill>.*?</fill>", "<fill/>", xml)])
def test_a_strict_workbook_and_an_empty_fill_are_read(respell):
    cde("impute", workbook(respell=respell), "out.xlsx")
    assert texts(cde("score", "out.xlsx", "out.csv"))["size"].ne("").all()


def test_a_part_that_cannot_be_read_is_refused_with_the_cause():
    with pytest.raises(SystemExit, match=r"cannot be read.*colour"):
        cde(
            "impute",
            workbook(
                respell=lambda _, xml: xml.replace("<fonts ", '<fonts colour="x" ').replace(
                    "<font>", '<font colour="x">'
                )
            ),
            "out.xlsx",
        )


def test_formulas_without_results_or_a_heading_stay_and_a_fill_takes_its_columns_format():
    def change(sheet):
        sheet["B2"] = ArrayFormula("B2:B4", "=A2:A4*2")
        sheet["B3"] = sheet["B4"] = None
        for row in range(2, 62):
            sheet.cell(row, 3, f"=A{row}+1")
            if sheet.cell(row, 1).value:
                sheet.cell(row, 1).number_format = "0.00 €"

    sheet = openpyxl.load_workbook(cde("impute", workbook(change), "out.xlsx")).active
    assert (sheet["B3"].value, sheet["B4"].value, sheet["A5"].number_format) == (None, None, "0.00 €")
    assert sheet["A5"].value > 0
    sheet = openpyxl.load_workbook(cde("score", "in.xlsx", "out.xlsx")).active
    assert (sheet["C9"].value, sheet["D1"].value) == ("=A9+1", "score")


@pytest.mark.parametrize(
    ("command", "options", "end"), [("score", [], "E61"), ("impute", ["--interval", 0.9], "D61")]
)
def test_added_columns_join_the_table_or_the_filter(command, options, end):
    source = workbook(lambda sheet: sheet.add_table(Table(displayName="Plots", ref="A1:B61")))
    sheet = openpyxl.load_workbook(cde(command, source, "out.xlsx", *options)).active
    table = sheet.tables["Plots"]
    assert (table.ref, table.autoFilter.ref) == (f"A1:{end}",) * 2
    assert table.column_names == [cell.value for cell in sheet[1]]
    source = workbook(lambda sheet: setattr(sheet.auto_filter, "ref", "A1:B61"))
    assert (
        openpyxl.load_workbook(cde(command, source, "out.xlsx", *options)).active.auto_filter.ref
        == f"A1:{end}"
    )
    with zipfile.ZipFile("out.xlsx") as archive:
        assert f"$A$1:${end[0]}$61" in archive.read("xl/workbook.xml").decode()


def test_columns_that_cannot_join_the_table_are_warned_of(capsys):
    cde("score", workbook(lambda sheet: sheet.add_table(Table(displayName="Part", ref="A1:A61"))), "out.xlsx")
    assert "outside the sheet's table" in capsys.readouterr().out

"""Reading a workbook, and editing its cells."""

import re
import zipfile

import openpyxl
import pandas as pd
import pytest
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.table import Table

from arrow_columns import SIZE
from commands import cde, texts

pytestmark = pytest.mark.usefixtures("untrained")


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
def test_any_spelling_of_a_sheets_xml_is_imputed_alike(spelling):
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


def test_formulas_without_results_or_a_heading_stay_and_an_imputation_takes_its_columns_format():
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

"""Stored results of formulas that read a missing value."""

import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.table import Table

from commands import cde, without_training

PRICE, FEE = np.random.default_rng(0).integers(1, 500, (2, 60))
BLANK = np.arange(60) % 7 == 3


def workbook(formula, results):
    """Column C has the `formula` of each row, and its `results`. A second sheet adds up each column."""
    book = openpyxl.Workbook()
    book.active.title = "My sales"
    book.active.append(["price", "fee", "total"])
    for row, (price, fee, blank) in enumerate(zip(PRICE, FEE, BLANK, strict=True), start=2):
        book.active.append([price, None if blank else fee, formula.format(row=row, above=row - 1)])
    book.active.add_table(Table(displayName="Sales", ref="A1:C61"))
    book.defined_names["prices"] = DefinedName("prices", attr_text="'My sales'!$A$2:$A$61")
    book.create_sheet("sums").append(["=SUM(prices)", "=SUM('My sales'!B:B)", "=B1+1", "=SUM(Sales[price])"])
    book.save("bare.xlsx")
    stored = iter([*results, 7, 7, 7, 7])
    with zipfile.ZipFile("bare.xlsx") as bare, zipfile.ZipFile("in.xlsx", "w") as other:
        for name in bare.namelist():
            xml = bare.read(name).decode()
            other.writestr(name, re.sub("</f><v ?/?>(</v>)?", lambda _: f"</f><v>{next(stored)}</v>", xml))
    return "in.xlsx"


@pytest.fixture(autouse=True)
def untrained(monkeypatch):
    without_training(monkeypatch)


@pytest.mark.parametrize("formula", ["=A{row}+B{row}", "=SUM(Sales[[#This Row],[price]:[fee]])"])
def test_a_result_neither_steers_its_input_nor_stays(formula):
    source = workbook(formula, PRICE + FEE * ~BLANK)
    converted = pd.read_csv(cde("impute", source, "out.csv"))
    assert (converted["fee"] > 0).all()
    assert converted["total"].equals(converted["price"] + converted["fee"])
    filled = pd.read_excel(cde("impute", source, "out.xlsx"))
    np.testing.assert_array_equal(filled["total"], np.where(BLANK, np.nan, PRICE + FEE))
    assert openpyxl.load_workbook("out.xlsx").active["C5"].value == formula.format(row=5)
    assert list(openpyxl.load_workbook("out.xlsx", data_only=True)["sums"].values) == [(7, None, None, 7)]


def test_a_result_that_reads_no_missing_value_stays():
    source = workbook("=A{row}^2", PRICE**2)
    for filled in (
        pd.read_csv(cde("impute", source, "out.csv")),
        pd.read_excel(cde("impute", source, "out.xlsx")),
    ):
        np.testing.assert_array_equal(filled["total"], PRICE**2)


def test_a_running_total_is_cleared_from_the_first_imputation_on_or_the_format_is_refused():
    source = workbook("=N(C{above})+B{row}", np.cumsum(FEE * ~BLANK))
    assert pd.read_excel(cde("impute", source, "out.xlsx"))["total"].count() == 3
    with pytest.raises(SystemExit, match=r"row 5 of 'total'.*write an XLSX"):
        cde("impute", source, "out.csv")

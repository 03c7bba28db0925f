"""Which columns identify people."""

import numpy as np
import pandas as pd
import pytest

from cde.columns.kinds import PASSED
from cde.columns.layout import Layout
from table_files import read

RANDOM = np.random.default_rng(0).integers(10**9, 10**10, 30)
KNOWN = [f"{a} {b}" for a in ("Maria", "James", "Wei", "Olga", "Tunde") for b in ("Roe", "Tull", "Voss")]
UNKNOWN = [f"{a} {b}" for a in ("Zorb", "Quil", "Yev", "Oxa") for b in ("Roe", "Tull", "Voss")]
PRODUCTS = [f"{a} {b}" for a in ("Blue", "Garden", "Steel", "Small") for b in ("Chair", "Lamp", "Table")]
TOWNS = [
    "New York",
    "San Jose",
    "Los Angeles",
    "Paris",
    "St Louis",
    "Cape Town",
    "Lima",
    "Oslo",
    "Rome",
    "Bonn",
]

PERSONAL = {
    "name": UNKNOWN,
    "Employee Name": UNKNOWN[:3],
    "patient": UNKNOWN,
    "approvedBy": KNOWN[:4],
    "x1": KNOWN,
    "x2": [", ".join(name.upper().split()[::-1]) for name in KNOWN],
    "surname": ["Roe", "Tull", "Voss"],
    "Vorname": ["Zorb", "Quil"],
    "x3": [f"user{at}@example.org" for at in range(4)],
    "x4": [f"+44 20 7946 0{at:03}" for at in range(9)],
    "x5": [f"(212) 555-01{at:02}" for at in range(9)],
    "x6": [f"900-{at + 10}-4321" for at in range(9)],
    "x7": [f"DE{at + 10}500105170000000000" for at in range(9)],
    "x8": [f"{at + 1} Mill Road, Exton" for at in range(9)],
    "x9": [f"Lindenstraße {at + 1}" for at in range(9)],
    "x10": RANDOM // 2 + 4 * 10**9,
    "home address": [f"{at + 1} The Maltings" for at in range(9)],
    "phone": RANDOM[:5],
    "mobile_no": [f"0{one}" for one in RANDOM[:5]],
    "ssn": RANDOM[:5] // 10,
    "account_number": RANDOM // 100,
    "employee_id": [f"E{at:03}" for at in range(8)],
    "CustomerID": range(1, 13),
    "username": ["zorb", "quil", "yev"],
}
ORDINARY = {
    "product": PRODUCTS,
    "product name": PRODUCTS,
    "y1": PRODUCTS,
    "city": TOWNS,
    "y2": TOWNS,
    "diagnosis": ["Asthma", "Type 2 diabetes", "Crohn's disease"],
    "customer": ["new", "returning"],
    "customer type": PRODUCTS,
    "client": [f"{name} Ltd" for name in UNKNOWN],
    "phone": ["iPhone 15", "Pixel 8", "Galaxy S24"],
    "email": ["yes", "no"],
    "address": ["U", "R"],
    "account": ["Savings", "Current"],
    "account_length": range(100, 130),
    "account balance": RANDOM // 100,
    "number of patients": range(100, 130),
    "doctor": range(12),
    "ean": RANDOM + 4 * 10**12,
    "seen": 1_700_000_000 + RANDOM // 1000,
    "zip": RANDOM[:12] // 10**5,
    "drive": ["4 wheel drive", "2 wheel drive", "front"],
}


def passed(frame):
    """The columns that the estimators leave out, and those that the command does."""
    columns = [Layout.learned(frame)[0].columns, read(frame)[1].columns]
    return [[one.name for one in part if one.kind == PASSED] for part in columns]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def repeated(**columns):
    frame = pd.DataFrame({name: list(values) * 12 for name, values in columns.items()})
    return frame.assign(hours=np.arange(len(frame)) % 7 + 0.5)


@pytest.mark.parametrize("name", PERSONAL)
def test_an_identifier_passes_through_though_each_person_has_many_rows(name):
    assert passed(repeated(**{name: PERSONAL[name]})) == [[name]] * 2


@pytest.mark.parametrize("name", ORDINARY)
def test_an_ordinary_column_is_modelled(name):
    assert passed(repeated(**{name: ORDINARY[name]})) == [[]] * 2


def test_the_other_columns_say_what_a_name_or_an_account_belongs_to():
    assert passed(repeated(name=PRODUCTS, price=range(12))) == [[]] * 2
    assert passed(repeated(shop=PRODUCTS, account=RANDOM[:12])) == [[]] * 2
    tags = [name.replace(" ", "").lower() for name in KNOWN]
    assert passed(repeated(who=KNOWN, tag=tags, rent=RANDOM[:15] // 10**6)) == [["who", "tag"]] * 2

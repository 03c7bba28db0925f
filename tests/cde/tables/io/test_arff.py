"""ARFF files."""

from datetime import datetime
from pathlib import Path

import pytest

from cde.errors import InputError
from cde.tables.io.reading import read_table


def read_arff(attributes, rows, encoding="utf-8"):
    lines = ["% a note", "@RELATION two words", *(f"@attribute{one}" for one in attributes), "@data", *rows]
    Path("in.arff").write_bytes("\r\n".join(lines).encode(encoding))
    return read_table(Path("in.arff"), encoding).sheet


@pytest.mark.parametrize(
    ("attributes", "rows", "expected"),
    [
        ([" c {red,'dark blue'}"], ["red", "'dark blue'", "?"], {"c": ["red", "dark blue", None]}),
        ([" x real", " c {  a , b }"], ["1,a", "2, b"], {"x": [1, 2], "c": ["a", "b"]}),
        ([' "leaf size" numeric', " 's' REAL"], ["1,2"], {"leaf size": [1], "s": [2]}),
        ([r" 'it\'s so' { 'a b' , 'c' }"], ["'a b'"], {"it's so": ["a b"]}),
        (["\tx\treal\t", " y integer [0, 9]"], ["1\t2.5", "?\t3"], {"x": [1, None], "y": [2.5, 3]}),
        ([" note string"], ["'a, b'", "?"], {"note": ["a, b", None]}),
        ([" x real", " c {a,b}"], ["{0 2}", "{1 b}"], {"x": [2, 0], "c": ["a", "b"]}),
        (
            [' t date "dd.MM.yyyy HH:mm"', " u DATE"],
            ['"29.02.2024 01:02",?', "?,2024-02-29T01:02:03"],
            {"t": [datetime(2024, 2, 29, 1, 2), None], "u": [None, datetime(2024, 2, 29, 1, 2, 3)]},
        ),
    ],
)
def test_a_valid_file_is_read(attributes, rows, expected):
    assert read_arff(attributes, rows).table.to_pydict() == expected


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1250", "utf-16"])
def test_nominal_attributes_are_categories_in_any_encoding(encoding):
    sheet = read_arff([" größe real", " town {Łódź,1}"], ["1,Łódź", "2,1"], encoding)
    assert (sheet.table.to_pydict(), sheet.categories) == ({"größe": [1, 2], "town": ["Łódź", "1"]}, (1,))


@pytest.mark.parametrize(
    ("attributes", "rows", "message"),
    [
        ([" x real"], ["1", "2,50%"], "ARFF.*line 6: 2,50%"),
        ([" x real"], ["one"], "ARFF.*numerical value, at line 5"),
        ([" c {a,b}"], ["z"], "ARFF.*z not found.*line 5"),
        ([" print relational"], [], "ARFF.*line 3 must be numeric"),
        ([" c {" + "a," * 60 + "dark blue}"], [], "ARFF.*line 3 .*quotes"),
        ([" t date yyyy"], ["soon"], "ARFF.*'soon' does not match"),
        ([" x real"], [], "a header and no rows"),
    ],
)
def test_an_invalid_file_is_refused_with_the_cause(attributes, rows, message):
    with pytest.raises(InputError, match=message):
        read_arff(attributes, rows)

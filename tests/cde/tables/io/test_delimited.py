"""Splitting and editing delimited text."""

import csv
import io

import numpy as np
import pytest

from cde.tables.io.decoding import decode
from cde.tables.io.delimited import Delimited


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
        text = "".join(lines) + "end"
        opened, expected = Delimited(path, decode(path, text.encode(), None), separator), parsed(text)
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

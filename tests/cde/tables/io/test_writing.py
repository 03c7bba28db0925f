"""Observed cells never change, whatever the formats in and out."""

import csv
from itertools import product

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from commands import cde, without_training

ROWS, FORMATS = 40, [".csv", ".tsv", ".xlsx", ".parquet", ".npy"]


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
def test_every_observed_cell_survives_every_pair_of_formats(seed, formats, tmp_path, monkeypatch):
    if formats[0] != formats[1]:
        # A real model meets each format once.
        without_training(monkeypatch)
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

"""Small tables, and reading and writing them in the current folder."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from arrow_columns import SIZE
from cde.tables.constraints.constraint_set import Constraints
from cde.tables.inference.column_types import Column
from cde.tables.inference.dataframe import to_frame
from cde.tables.inference.schema import infer_schema
from cde.tables.io.reading import read_table

ROWS = 300


def read(content, encoding=None, missing=(), **options):
    """The table, schema and frame of a file that holds `content`: bytes, text or a DataFrame."""
    content = content.to_csv(index=False) if isinstance(content, pd.DataFrame) else content
    (path := Path("in.csv")).write_bytes(content.encode() if isinstance(content, str) else content)
    table = read_table(path, encoding, missing=missing)
    schema = infer_schema(table, missing=missing, **options)
    return table, schema, to_frame(table, schema)


def frame_of(path):
    table = read_table(Path(path))
    return to_frame(table, infer_schema(table))


def constraints_of(frame):
    _, schema, parsed = read(frame)
    return Constraints.infer(parsed, schema.modelled, blanks=True, rules=True)


def with_column(name, cells):
    return f"x,{name}\n" + "".join(f"{n % 7}.5,{cell}\n" for n, cell in enumerate(cells))


def saved(frame):
    frame.to_csv("in.csv", index=False)
    return "in.csv"


def parquet(column, **options):
    size = pa.array(SIZE, mask=np.arange(len(SIZE)) % 7 == 3)
    pq.write_table(pa.table({"size": size, "other": column}), "in.parquet", **options)
    return "in.parquet"


def numeric_columns(frame):
    return [Column(name, at, "number", places=2) for at, name in enumerate(frame)]


def rides(rows=300):
    generator = np.random.default_rng(1)
    depot, paid = generator.integers(0, 12, rows), generator.choice(["card", "cash"], rows)
    miles, rate = generator.uniform(1, 30, rows).round(1), generator.uniform(1, 4, rows).round(2)
    return pd.DataFrame(
        {
            "depot": [f"depot {chr(65 + one)}" for one in depot],
            "gate": generator.integers(1000, 9999, 12)[depot],
            "paid": paid,
            "tip": np.where(paid == "cash", 0, generator.uniform(0, 9, rows).round(2)),
            "miles": miles,
            "km": (1.609 * miles).round(2),
            "rate": rate,
            "fare": (miles * rate).round(2),
        }
    )


def make_ledger(rng):
    parts = pd.DataFrame(rng.lognormal(3, 1, (ROWS, 4)).round(2), columns=["food", "rent", "fuel", "other"])
    shares = rng.multinomial(100, [0.5, 0.3, 0.2], ROWS)
    total, low = parts.sum(axis=1).round(2), rng.normal(20, 6, ROWS).round(1)
    discount = (total * rng.choice([0, 0.1], ROWS)).round(2)
    return parts.assign(
        total=total,
        discount=discount,
        net=(total - discount).round(2),
        low=low,
        high=(low + rng.exponential(1, ROWS)).round(1),
        yes=shares[:, 0],
        no=shares[:, 1],
        unsure=shares[:, 2],
    )

"""Numbers as people write them."""

import re

import numpy as np
import pandas as pd
import pytest

from cde.tables.inference.number_formats import format_number
from commands import cde, texts
from table_files import (
    read,
    saved,
)


def lakhs(number):
    text = str(round(number * 1000))
    return ",".join([*re.findall(r"\d\d?", text[:-3][::-1])])[::-1] + "," + text[-3:]


NOTATIONS = {
    "a unit": "{:.1f} cm".format,
    "no space": "{:.1f}kg".format,
    "a rate": "{:.1f} mg/dL".format,
    "degrees": "{:.1f} °C".format,
    "two words": "{:,.1f} sq ft".format,
    "rupees": "₹{:,.2f}".format,
    "reais": lambda x: f"R$ {x:,.2f}".translate({44: 46, 46: 44}),
    "a code": "CHF {:.2f}".format,
    "after": "{:.2f} zł".format,
    "Rs.": "Rs. {:.0f}".format,
    "lakhs": lakhs,
    "a limit": lambda x: "<300.0" if x < 300 else f"{x:.1f}",
    "a limit with a unit": lambda x: "<300.0 mg" if x < 300 else f"{x:.1f} mg",
}


@pytest.mark.parametrize("notation", NOTATIONS)
def test_a_written_number_is_read_and_formatted_alike(rng, notation):
    sizes = rng.uniform(100, 3000, 80).round()
    written = list(map(NOTATIONS[notation], sizes))
    _, schema, frame = read(pd.DataFrame({"size": written, "other": sizes % 7}))
    expected = sizes * 1000 if notation == "lakhs" else sizes.clip(min=300 * ("limit" in notation))
    np.testing.assert_allclose(frame["size"], expected)
    assert [format_number(schema.columns[0], one) for one in frame["size"]] == written


def test_a_models_column_in_another_unit_is_refused(rng):
    sizes = rng.uniform(1, 99, 60).round(1)
    cde("fit", saved(pd.DataFrame({"size": [f"{one} cm" for one in sizes], "n": sizes // 9})), "m.cde")
    assert (
        texts(cde("sample", None, "new.csv", "--model", "m.cde", steps=None))["size"]
        .str.endswith(" cm")
        .all()
    )
    with pytest.raises(SystemExit, match="is in mm, and the model's was in cm"):
        cde(
            "score",
            saved(texts("in.csv").replace("cm", "mm", regex=True)),
            "out.csv",
            "--model",
            "m.cde",
            steps=None,
        )


@pytest.mark.usefixtures("untrained")
def test_a_limit_that_tells_nothing_is_unknown_to_the_model_and_stays_in_the_file(rng):
    cells = ["<50", ">0.1", "<0.5", ">9", "", *rng.uniform(0.5, 9, 40).round(2)]
    frame = read(pd.DataFrame({"lead": cells, "other": np.arange(45) % 7}))[2]
    np.testing.assert_array_equal(frame["lead"][:4], [np.nan, np.nan, 0.5, 9])
    for out in ("out.csv", "out.tsv"):
        filled = texts(cde("impute", "in.csv", out), sep=None, engine="python")["lead"]
        assert filled[:4].tolist() == cells[:4]
        assert filled[4]

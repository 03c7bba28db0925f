"""Files that earlier releases wrote keep opening, and the documented Python keeps running."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from cde import CDEDetector
from cde.storage import VERSION

TESTS = Path(__file__).parent


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_a_model_of_every_format_version_answers_as_when_it_was_saved(version):
    then = json.loads((TESTS / f"data/model-v{version}.json").read_text())
    model = CDEDetector.load(TESTS / f"data/model-v{version}.cde")
    rows = pd.DataFrame(then["rows"], columns=then["columns"], dtype=float)
    np.testing.assert_allclose(model.decision_function(rows), then["decision"], atol=1e-3)
    np.testing.assert_allclose(model.impute(rows), then["imputed"], atol=1e-3)


def test_the_python_example_of_the_docs(tmp_path, monkeypatch):
    (code,) = re.findall(r"```python\n(.*?)```", (TESTS.parent / "docs/library.md").read_text(), re.DOTALL)
    monkeypatch.chdir(tmp_path)
    exec(code, names := {})
    table, holes = names["table"], names["holed"].isna()
    error, plain = (abs(guess - table)[holes] / table.std() for guess in (names["frame"], table.median()))
    assert error.mean(axis=None) < plain.mean(axis=None)
    np.testing.assert_array_equal(names["same"].score_samples(table), names["scores"])
    assert np.sum(names["flags"] == -1) == 9

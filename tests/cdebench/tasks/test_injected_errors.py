import numpy as np
import pandas as pd
import pytest

from cdebench.tasks import injected_errors
from example_tables import parcels


@pytest.mark.parametrize("kind", injected_errors.ERRORS)
def test_an_injected_error_is_one_cell_of_its_kind(kind):
    frame, generator = parcels(0), np.random.default_rng(0)
    X = frame.apply(lambda cells: cells if cells.dtype == float else pd.factorize(cells)[0]).to_numpy(float)
    table, odd = injected_errors.with_errors(
        X, injected_errors.ERRORS[kind](X, (2, 3, 4), generator), generator
    )
    rows, columns = np.nonzero(table != X)
    assert rows.tolist() == np.flatnonzero(odd).tolist() and len(rows) == 4
    for row, at in zip(rows, columns, strict=True):
        if kind == "tenfold":
            assert table[row, at] == 10 * X[row, at] > X[:, at].max()
        elif kind == "misplaced":
            assert at < 2 and table[row, at] in X[:, at]
        else:
            assert at > 1 and tuple(table[row, 3:]) not in set(map(tuple, X[:, 3:]))

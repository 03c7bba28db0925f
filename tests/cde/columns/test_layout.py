"""A later frame that was read in another way than the training frame."""

import numpy as np
import pandas as pd
import pytest

from cde.columns.layout import Layout
from cde.errors import InputError


def layout_of(levels, **options):
    return Layout.learned(pd.DataFrame({"zone": levels * 4}), **options)[0]


@pytest.mark.parametrize(
    ("levels", "later"),
    [
        (["1", "2", "3+"], [1, 2]),
        (["01", "02", "x"], [1.0, 2.0]),
        (["1", "2", "3+"], pd.Categorical([1, 2])),
        (["True", "False", "unsure"], [True, False]),
        ([1, 2, 3], ["1", "2"]),
    ],
)
def test_a_category_is_known_in_any_type(levels, later):
    layout = layout_of(levels, categories=["zone"])
    assert layout.matrix(pd.DataFrame({"zone": later})).ravel().tolist() == [0, 1]


@pytest.mark.parametrize(("code", "expected"), [(1, [1, 2]), (2, [1, "3+"])])
@pytest.mark.parametrize("dtype", [float, "Int64"])
def test_an_imputed_category_has_the_later_type_if_it_can(code, expected, dtype):
    later = pd.DataFrame({"zone": [1, None]}, dtype=dtype)
    filled = layout_of(["1", "2", "3+"]).filled(later, np.array([[0.0], [code]]))["zone"]
    assert (filled.tolist(), filled.dtype) == (expected, dtype if code == 1 else object)


def test_a_number_that_two_categories_spell_is_refused():
    with pytest.raises(InputError, match="read it as text"):
        layout_of(["1", "01", "x"]).matrix(pd.DataFrame({"zone": [1]}))

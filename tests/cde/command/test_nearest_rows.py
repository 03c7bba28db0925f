"""How near samples lie to real rows."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from cde.command.nearest_rows import compare_with_real, surplus_copies
from commands import cde
from table_files import numeric_columns, saved


def test_distances_match_brute_force_and_only_copying_gets_a_warning(rng):
    real, fresh = (pd.DataFrame(rng.normal(size=(200, 3)).round(2), columns=list("abc")) for _ in range(2))
    found = compare_with_real(fresh, real, numeric_columns(real), 0)
    scaled = [one.to_numpy() / real.std(ddof=0).to_numpy() for one in (fresh, real)]
    assert found.from_samples == pytest.approx(cdist(*scaled).min(1).mean(), rel=1e-5)
    assert found.from_real == pytest.approx(np.sort(cdist(scaled[1], scaled[1]))[:, 1].mean(), rel=1e-5)
    assert (found.copies, len(found.lines())) == (0, 2)
    copied = compare_with_real(pd.concat([real[:50], fresh[50:]]), real, numeric_columns(real), 0)
    assert copied.copies == 50
    assert copied.lines()[-1].startswith("Warning")


def test_missing_values_in_the_real_rows_do_not_make_honest_samples_look_near():
    generator = np.random.default_rng(0)
    drawn, real = (pd.DataFrame(generator.normal(size=(400, 4)).round(2), columns=list("abcd")) for _ in "12")
    found = compare_with_real(drawn, real.mask(generator.random(real.shape) < 0.2), numeric_columns(real), 0)
    assert found.from_samples == pytest.approx(found.from_real, rel=0.1)


def test_samples_that_copy_a_unique_row_are_drawn_again():
    real = pd.DataFrame({"a": np.arange(60) % 6, "b": np.arange(60) // 6 * 2 + np.arange(60) % 2})
    drawn = pd.read_csv(cde("sample", saved(real), "new.csv", "-n", 100))
    assert (len(drawn), len(drawn.merge(real))) == (100, pytest.approx(0, abs=2))
    # Where real rows repeat, a copy is no sign of one of them.
    assert not len(surplus_copies(real, pd.concat([real, real]), numeric_columns(real)))

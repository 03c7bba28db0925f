"""Part I's model, against numerical integration of its own density and against a known table."""

import numpy as np
import pytest

from baselines.part_one import PartOne


@pytest.fixture(scope="module")
def fitted():
    generator = np.random.default_rng(0)
    first = generator.normal(size=2000)
    rows = np.c_[first, 3 * first + 0.3 * generator.normal(size=2000) + 10, generator.exponential(size=2000)]
    return PartOne(max_steps=150, rank=12, cutoff=8, scaling="standard").fit(rows), rows


def test_an_imputation_is_the_median_of_the_models_own_conditional_density(fitted):
    model, rows = fitted
    for row, column in zip(rows[:6], [0, 1, 2] * 2, strict=True):
        line = np.tile(row, (4001, 1))
        line[:, column] = rows[:, column].mean() + rows[:, column].std() * np.linspace(-12, 12, len(line))
        mass = np.exp(model.score_samples(line)).cumsum()
        incomplete = np.where(np.arange(3) == column, np.nan, row)[None]
        expected = line[np.searchsorted(mass, mass[-1] / 2), column]
        assert model.impute(incomplete)[0, column] == pytest.approx(
            expected, abs=0.01 * rows[:, column].std()
        )


def test_with_two_missing_values_the_other_is_integrated_out(fitted):
    model, rows = fitted
    steps = np.linspace(-10, 10, 301)
    second, third = (rows[:, at].mean() + rows[:, at].std() * steps for at in (1, 2))
    plane = np.stack(np.broadcast_arrays(0.8, second[:, None], third), axis=2).reshape(-1, 3)
    mass = np.exp(model.score_samples(plane)).reshape(301, 301).sum(1)
    expected = np.interp(mass.sum() / 2, mass.cumsum() - mass / 2, second)
    assert model.impute(np.array([[0.8, np.nan, np.nan]]))[0, 1] == pytest.approx(expected, abs=0.03)


def test_it_imputes_a_tied_column_far_better_than_the_median(fitted):
    model, rows = fitted
    filled = model.impute(rows * [1, np.nan, 1])
    assert np.array_equal(filled[:, [0, 2]], rows[:, [0, 2]])
    assert np.abs(filled - rows)[:, 1].mean() < 0.4 * np.abs(rows[:, 1] - np.median(rows[:, 1])).mean()


def test_the_jacobian_is_all_that_its_switch_changes(fitted):
    model, rows = fitted
    z = 1 / (1 + np.exp(-model.scaler_.forward(rows[:50])))
    change = model.score_samples(rows[:50]) - model.with_settings(jacobian=False).score_samples(rows[:50])
    np.testing.assert_allclose(change, np.log(z * (1 - z)).sum(1), atol=1e-4)

import pytest

from cde import CDE
from cde.errors import InputError
from cde.model.config import PaperConfig, ResidualConfig
from cde.model.resolve import DataShape, resolve
from example_tables import TINY


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"rank": 0}, "rank must be a whole number, at least 1, not 0"),
        ({"scaling": "z"}, "scaling must be one of"),
        ({"learning_rate": float("nan")}, "learning_rate must be a number above 0"),
        ({"random_state": -1}, "random_state must be"),
        ({"residual": False, "mask_rate": 0.1}, "mask_rate needs residual=True"),
    ],
)
def test_an_impossible_setting_is_named(plane, settings, message):
    with pytest.raises(InputError, match=message):
        CDE(**settings).fit(plane)


IGNORED = [
    ({"residual": False, "score_steps": 9}, "score_steps needs residual=True"),
    ({"bounded": True, "score_steps": 9}, "score_steps needs .*bounded=False"),
    ({"cell_steps": 9, "ascent_steps": 9}, "ascent_steps has no effect beside the masked imputer"),
    ({"rule": "loss"}, "rule='loss' .* needs residual=False"),
    ({"jacobian": False}, "jacobian=False .* needs residual=False"),
]
MIXED = DataShape(rows=200, columns=9, discrete=2, numeric=4)


def resolved(shape=MIXED, **arguments):
    return resolve(CDE(**arguments).get_params(), shape)


@pytest.mark.parametrize(("settings", "message"), IGNORED)
def test_a_setting_that_the_chosen_model_would_ignore_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        resolved(**settings)


@pytest.mark.parametrize(
    ("settings", "models"),
    [
        ({}, (ResidualConfig, True, True)),
        ({"ascent_steps": 4, "score_steps": 0}, (ResidualConfig, False, False)),
        ({"bounded": True}, (ResidualConfig, False, False)),
        ({"residual": False, "mask_rate": 0, "score_steps": 0, "linear": False}, (PaperConfig, False, False)),
        ({"residual": False, "cell_steps": 5}, (PaperConfig, True, False)),
    ],
)
def test_the_arguments_choose_the_models(settings, models):
    config = resolved(**settings)
    assert (type(config.density), bool(config.imputer), bool(config.scorer)) == models


def test_the_scorers_density_is_sized_for_the_numeric_columns():
    numbers = resolved().scorer.numbers
    shape, budget = numbers.density.architecture, numbers.density.budget
    assert (shape.columns, shape.latent_dim, budget.max_steps, numbers.imputer) == (4, 4, 1000, None)
    assert resolved(MIXED._replace(numeric=0)).scorer.numbers is None
    assert resolved(MIXED._replace(discrete=0)).scorer is None


def test_a_fitted_model_refuses_a_setting_that_it_would_ignore(plane):
    model = CDE(**TINY).fit(plane[:40])
    for settings, message in [
        ({"ascent_steps": 20}, "has no effect"),
        *IGNORED[-2:],
        ({"rank": 3}, "new fit"),
    ]:
        with pytest.raises(InputError, match=message):
            model.with_settings(**settings)

"""The side studies: a variant changes one thing, and a shared fit is the fit."""

import numpy as np
import pytest

from cde import CDE
from cdebench.running.fits import fit_or_adopt
from cdebench.settings.config import load_params
from cdebench.settings.layers import methods_of, settings_in_place
from cdebench.settings.schema import DatasetEntry
from projects import ROOT

SHORT = {"max_steps": 4, "hidden": [8], "rank": 2, "bounded": False}


def variants(study):
    """Each variant with its own settings and its parent's, once for each task."""
    params = load_params({"suite": study}, ROOT / "params.yaml")
    for task in params.suites[study].values():
        entry = next(iter(task.datasets.values())) or DatasetEntry()
        for name in methods_of(task, entry):
            # `all-parts` is what the others are measured against.
            if (parent := params.methods[name].varies) and name != "all-parts":
                yield name, *(settings_in_place(params, one, task, entry) for one in (name, parent))


def changed(one, other):
    return {key for key in one | other if one.get(key) != other.get(key)}


def parts(model):
    """The shape of every fitted array, under the name of its part."""
    ensemble = {
        name.replace("registered.", ""): tuple(one.shape)
        for name, one in model.ensemble_.state_dict().items()
    }
    cells = {} if model.masked_imputer_ is None else model.masked_imputer_.state()[1]
    return ensemble | {f"cells.{name}": one.shape for name, one in cells.items()}


# For each variant: the one setting, and the start of the names of the fitted parts that it may reshape.
ABLATIONS = {
    "no-residual": ("rule", ()),
    "no-mask": ("mask_rate", ()),
    "no-noise": ("code_noise", ()),
    "no-whitening": ("whiten", ("0.network.normaliser",)),
    "one-covariance": ("by_component", ("0.residual.whiteners",)),
    "three-members": ("members", ("1.", "2.")),
    "z-scores": ("scaling", ()),
    "free-coefficients": ("coefficients", ("0.network.density",)),
    "no-linear": ("linear", ("cells.guide",)),
    # The conditional Gaussian stays: it moves from the imputer to the autoencoder.
    "no-cells": ("cell_steps", ("cells.", "linear.")),
    "no-cells-no-mask": ("mask_rate", ()),
    "no-cells-ascent": ("ascent_steps", ()),
}
# Parts that show little singly are also dropped together: exactly these, and nothing else.
TOGETHER = {"no-extras": ["no-whitening", "one-covariance", "three-members"]}


@pytest.mark.parametrize(
    ("name", "own", "parents"),
    list(variants("ablation")),
    ids=lambda one: str(one)[:17] * isinstance(one, str),
)
def test_an_ablation_changes_one_thing(name, own, parents, plane):
    variant, parent = (CDE(**settings | SHORT).fit(plane[:120]) for settings in (own, parents))
    settings, starts = zip(*(ABLATIONS[one] for one in TOGETHER.get(name, [name])), strict=True)
    reshaped = sum(starts, ())
    assert changed(variant.settings_, parent.settings_) == set(settings)
    differing = changed(parts(variant), parts(parent))
    assert all(part.startswith(reshaped) for part in differing)
    assert bool(differing) == bool(reshaped)


@pytest.mark.parametrize("study", ["readings", "components", "density", "budget"])
def test_a_studys_variant_changes_one_setting(study):
    # These two are the standard suite's own methods, which the studies take as they are.
    own = [one for one in variants(study) if one[0] not in ("cde-tuned", "cde-random-start")]
    assert {len(changed(settings, parents)) for _, settings, parents in own} == {1}


def test_a_shared_fit_answers_as_its_own_would(plane, tmp_path):
    settings = {"residual": False, "latent_dim": 2, "max_steps": 30}
    missing = np.where(np.arange(6) == np.arange(100)[:, None] % 6, np.nan, plane[:100])
    printed, borrower, alone = CDE(**settings), CDE(rule="loss", **settings), CDE(rule="loss", **settings)
    saved = [fit_or_adopt(model, plane, tmp_path / "fit.cde") for model in (printed, borrower)]
    assert np.array_equal(borrower.impute(missing), alone.fit(plane).impute(missing))
    assert saved[1] > saved[0] == 0

    rows, z = alone.scaler_.forward(plane), alone.encode(plane)
    error = np.sum((alone.scaler_.forward(alone.decode(z)) - rows) ** 2, axis=1)
    np.testing.assert_allclose(
        alone.score_samples(plane), 0.1 * printed.score_samples(plane) - error, atol=1e-3
    )
    bare = CDE(jacobian=False, **settings).adopt(tmp_path / "fit.cde", plane).score_samples(plane)
    np.testing.assert_allclose(printed.score_samples(plane) - bare, np.log(z * (1 - z)).sum(1), atol=1e-3)

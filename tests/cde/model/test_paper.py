import numpy as np
import pytest
import torch
from scipy import stats
from scipy.special import logsumexp

from cde import CDE, CDEImputer
from cde.errors import InputError
from cde.model import paper
from cde.model.residual import StudentResidual
from example_tables import SMALL, TINY, with_missing


def test_the_latent_density_integrates_to_one_with_its_jacobian(plane):
    network = CDE(latent_dim=2, residual=False, **SMALL).fit(plane).ensemble_.network
    grid = torch.cartesian_prod(*[torch.linspace(-12, 12, 481)] * 2)
    assert network.log_terms(grid).exp().sum().item() * 0.05**2 == pytest.approx(1, abs=1e-3)


def test_the_loss_is_the_papers(plane, monkeypatch):
    minimised, train = [], paper.train
    monkeypatch.setattr(paper, "train", lambda *given: minimised.append(given[1]) or train(*given))
    model = CDE(residual=False, mu=0.7, rho=0.2, **SMALL).fit(plane)
    rows, density = model.scaler_.forward(plane), model.density_
    z = torch.tensor(model.encode(plane))
    error = np.sum((model.scaler_.forward(model.decode(z.numpy())) - rows) ** 2, axis=1).mean()
    likelihood = (density.log_prob(z) + (z * (1 - z)).log().sum(1)).mean()
    penalty = density.factors.abs().square().sum() - density.dim * density.rank
    pretraining, loss = (one(torch.tensor(rows).float(), torch.Generator()).mean() for one in minimised)
    assert pretraining.item() == pytest.approx(error, rel=1e-4)
    constant = 0.2 / 2 * density.dim * density.rank
    assert loss.item() - constant == pytest.approx(float(error - 0.7 * likelihood + 0.2 * penalty), rel=1e-4)


def test_joint_training_raises_the_likelihood(plane):
    settings = SMALL | {"residual": False, "latent_dim": 2, "max_steps": 300}
    assert (
        CDE(mu=1.0, **settings).fit(plane).score(plane)
        > CDE(mu=0.0, **settings).fit(plane).score(plane) + 0.05
    )


def test_the_full_rule_mixes_each_components_density_with_a_student_t_of_the_residual(plane):
    model = CDE(residual=False, **SMALL).fit(plane).with_settings(rule="full")
    member, z = model.ensemble_.members[0], model.encode(plane)
    residuals = model.scaler_.forward(plane) - model.scaler_.forward(model.decode(z))
    scales = (np.linalg.inv(one @ one.T) for one in member.residual.whiteners.double().numpy())
    terms = [stats.multivariate_t(shape=scale, df=20).logpdf(residuals) for scale in scales]
    expected = logsumexp(member.network.log_terms(torch.tensor(z).logit().float()).numpy() + terms, axis=0)
    # Scores leave out the Student-t's constant.
    assert np.ptp(model.score_samples(plane) - expected) < 0.01


@pytest.mark.parametrize("by_component", [True, False])
def test_the_residual_alone_is_one_student_t_in_which_the_fourier_density_has_no_part(plane, by_component):
    model = CDE(residual=False, rule="residual-only", by_component=by_component, **SMALL).fit(plane)
    residuals = model.scaler_.forward(plane) - model.scaler_.forward(model.decode(model.encode(plane)))
    single = StudentResidual(plane.shape[1], 1, by_component=False)
    single.fit(torch.tensor(residuals).float(), torch.ones(1, len(plane)))
    scale = np.linalg.inv((single.whiteners[0] @ single.whiteners[0].T).double().numpy())
    scores = model.score_samples(plane)
    assert np.ptp(scores - stats.multivariate_t(shape=scale, df=20).logpdf(residuals)) < 0.01
    for parameter in model.density_.parameters():
        parameter.copy_(torch.rand_like(parameter))
    np.testing.assert_array_equal(model.score_samples(plane), scores)


def test_the_imputer_with_the_papers_model_beats_the_median(plane):
    table = with_missing(plane)
    imputed = CDEImputer(residual=False, **SMALL).fit_transform(table)
    error, plain = (np.abs(one - plane)[np.isnan(table)].mean() for one in (imputed, np.median(plane, 0)))
    assert error < plain / 2


def test_a_table_too_wide_for_the_full_rule_is_refused_only_under_that_rule(plane, monkeypatch):
    monkeypatch.setattr(paper, "MOST_COLUMNS", 5)
    model = CDE(residual=False, **TINY).fit(plane)
    with pytest.raises(InputError, match="over 5 columns"):
        model.with_settings(rule="full")

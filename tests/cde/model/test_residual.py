import numpy as np
import pytest
import torch
from scipy import stats

from cde.model.residual import DEGREES_OF_FREEDOM, StudentResidual


@pytest.mark.parametrize("by_component", [True, False])
def test_the_residual_density_is_students(by_component):
    generator = torch.Generator().manual_seed(0)
    rows = torch.randn(400, 3, generator=generator) @ torch.randn(3, 3, generator=generator)
    residual = StudentResidual(3, 2, by_component)
    residual.fit(rows, torch.stack([rows.norm(dim=1) < 2, rows.norm(dim=1) >= 2]).float())
    whiteners = residual.whiteners.expand(2, 3, 3).double().numpy()
    shapes = [v * np.linalg.inv(w @ w.T) for v, w in zip(residual.variances.numpy(), whiteners, strict=True)]
    truth = np.stack([stats.multivariate_t(shape=s, df=DEGREES_OF_FREEDOM).logpdf(rows) for s in shapes])
    assert np.ptp(residual.log_terms(rows).numpy() - truth) < 1e-3
    drawn = residual.sample(torch.ones(50_000, dtype=torch.long), generator)
    expected = shapes[1] * DEGREES_OF_FREEDOM / (DEGREES_OF_FREEDOM - 2)
    np.testing.assert_allclose(drawn.T.cov(), expected, atol=0.03 * expected.max())

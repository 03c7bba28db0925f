import pytest

from cde import CDE


@pytest.fixture(scope="session", params=[True, False], ids=["cde-r", "cde"])
def fitted(request, plane):
    steps = {"max_steps": 450, "cell_steps": 150 * request.param}
    return CDE(residual=request.param, latent_dim=2, hidden=(32, 32), rank=10, **steps).fit(plane[:600])

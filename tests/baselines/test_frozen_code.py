import numpy as np
import pytest

from baselines.frozen_code import FrozenCode
from cde import CharacteristicTensor


def test_the_heads_share_one_frozen_code_and_are_of_like_size(plane):
    settings = {"residual": False, "latent_dim": 2, "rank": 4, "max_steps": 30, "head_steps": 30}
    fourier, *others = (
        FrozenCode(head=head, **settings).fit(plane) for head in ("fourier", "diagonal", "full")
    )
    for other in others:
        assert np.array_equal(other.encode(plane), fourier.encode(plane))
        assert other.n_parameters_ == pytest.approx(fourier.n_parameters_, rel=0.1)


def test_a_subclass_puts_its_own_density_on_the_same_frozen_code(plane):
    class Finer(FrozenCode):
        def make_density(self, latent_dim):
            return CharacteristicTensor(latent_dim, 3, 7)

    settings = {"residual": False, "latent_dim": 2, "max_steps": 5, "head_steps": 5}
    finer, usual = (cls(**settings).fit(plane[:100]) for cls in (Finer, FrozenCode))
    assert np.array_equal(finer.encode(plane), usual.encode(plane))
    assert finer.n_parameters_ == 3 * (1 + 2 * 7 * 2)

"""A saved baseline answers as the fitted one does."""

import numpy as np
import pytest
import torch

from baselines.maf import MAF
from baselines.storable import Storable
from baselines.vae import VAE
from cde import CDE
from cde.errors import InputError
from small_methods import INCOMPLETE, METHODS, PIXELS

STORABLE = {name: one for name, one in METHODS.items() if issubclass(one[0], Storable)}


def test_the_papers_baselines_can_all_be_saved():
    assert {cls.__name__ for cls, _ in STORABLE.values()} == {"VAE", "DAGMM", "RealNVP", "MAF", "GF", "MADE"}


@pytest.mark.parametrize("name", STORABLE)
def test_a_loaded_model_gives_the_same_answers(name, tmp_path):
    cls, settings = STORABLE[name]
    rows = np.c_[PIXELS, np.zeros(len(PIXELS))]
    fitted = cls(**settings, max_steps=4, learning_rate=0.05, random_state=3).fit(rows)
    fitted.save(tmp_path / "model.cde")
    state, loaded = torch.get_rng_state(), cls.load(tmp_path / "model.cde")
    assert torch.equal(state, torch.get_rng_state())
    assert (loaded, loaded.history_, loaded.n_parameters_) == (fitted, fitted.history_, fitted.n_parameters_)
    assert np.array_equal(loaded.score_samples(rows), fitted.score_samples(rows))
    if name != "dagmm":
        assert np.array_equal(loaded.sample(5), fitted.sample(5))
    if name not in ("dagmm", "made-binary"):
        holed = np.c_[INCOMPLETE, rows[:, -1]]
        assert np.array_equal(loaded.impute(holed), fitted.impute(holed))


def test_a_file_that_does_not_fit_is_refused(tmp_path):
    path = tmp_path / "model.cde"
    with pytest.raises(InputError, match="not fitted"):
        VAE().save(path)
    VAE(max_steps=1, hidden=[4]).fit(PIXELS).save(path)
    with pytest.raises(InputError, match=r"holds a VAE, not a MAF; use VAE\.load"):
        MAF.load(path)
    with pytest.raises(InputError, match=r"holds a VAE, not a CDE; use VAE\.load"):
        CDE.load(path)
    with pytest.raises(InputError, match=r"another network .* encoder\.weight0 differs"):
        VAE(hidden=[5]).adopt(path, PIXELS)
    path.write_bytes(path.read_bytes()[:-1] + b"?")
    with pytest.raises(InputError, match="damaged"):
        VAE.load(path)

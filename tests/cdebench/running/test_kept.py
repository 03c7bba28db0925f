"""Which models are kept, and that a task gets from them the answers that it measured."""

import numpy as np
import pytest

from baselines.adapter import EstimatorAdapter
from baselines.ae_gmm import AutoencoderGMM
from baselines.vae import VAE
from cde import CDE
from cdebench.running.fits import Fits
from cdebench.running.kept import can_keep
from cdebench.running.tuning import choose
from cdebench.tasks.task import Task
from cdebench.tasks.trial import Outcome, Trial
from labelled_rows import MATRIX
from small_methods import METHODS, PIXELS


class OwnFit(VAE):
    def fit(self, X):
        self.more_ = X.sum()
        return super().fit(X)


class OwnSave(VAE):
    def save(self, path):
        raise AssertionError("it might write a pickle")


def test_only_models_that_our_own_file_holds_whole_are_kept():
    assert can_keep(type("Variant", (CDE,), {})(residual=False))
    assert not any(map(can_keep, [OwnFit(), OwnSave(), AutoencoderGMM(), CDE(), object()]))


@pytest.mark.parametrize("name", ["cde", "vae"])
def test_each_fit_of_a_task_is_kept_with_the_draws_that_tuning_had_made(name, tmp_path):
    cls, settings = METHODS[name]

    def build(changes):
        return EstimatorAdapter(cls(**settings | changes, max_steps=2), None)

    def run(trial):
        return Outcome(
            {}, {"drawn": np.array([trial.fitted(rows).sample(3) for rows in (PIXELS, 2 * PIXELS)])}
        )

    task = Task(
        name="t", run=run, needs="sample", metrics=(), validate=lambda one: one.fitted(PIXELS).sample(3).sum()
    )
    trial, fits = Trial(MATRIX, None, 0, {}), Fits(build, keep=tmp_path / "seed-0.cde")
    measured = choose(task, trial, [{"latent_dim": 2}], fits)[0]
    assert list(fits.kept) == ["seed-0.cde", "seed-0-2.cde"]
    again = Fits(lambda _: build({"latent_dim": 2})).measure_kept(task, trial, tmp_path, fits.kept)[0]
    assert np.array_equal(again.arrays["drawn"], measured.arrays["drawn"])

"""Every method on an emulated second device. `test_devices.py` runs these in a process of their own."""

import sys

import numpy as np
import pandas as pd
import pytest
import torch

from cde import CDE, CharacteristicTensor
from cde.model.held_out import HeldOutScorer
from cde.training import devices
from cdebench.tasks.classifier import Classifier
from second_device import AWAY, emulated
from small_methods import INCOMPLETE, METHODS, PIXELS


def same_on_both(answers):
    expected, resolve = answers(), devices.resolve_device
    with pytest.MonkeyPatch.context() as patch, emulated() as emulation:
        for module in [one for one in sys.modules.values() if vars(one).get("resolve_device") is resolve]:
            patch.setattr(module, "resolve_device", lambda _: AWAY)
        found = answers()
    assert emulation.operations > 10
    for one, other in zip(found, expected, strict=True):
        np.testing.assert_allclose(one, other, rtol=1e-3, atol=1e-3)


@pytest.mark.parametrize("name", METHODS)
def test_a_method_answers_alike_on_a_second_device(name):
    cls, settings = METHODS[name]

    def answers():
        model = cls(max_steps=3, **settings).fit(PIXELS)
        imputations = [model.impute(INCOMPLETE)] if "ascent_steps" in settings else []
        return [
            model.score_samples(PIXELS),
            *imputations,
            *([model.sample(3)] if hasattr(model, "sample") else []),
        ]

    same_on_both(answers)


def test_so_do_the_masked_imputer_and_a_saved_model(tmp_path):
    table = pd.DataFrame(INCOMPLETE[:, 1:3], columns=["a", "b"]).assign(c=["x", "y", None] * 16)

    def answers():
        CDE(max_steps=2, members=1, hidden=[6]).fit(table).save(tmp_path / "model.cde")
        model = CDE.load(tmp_path / "model.cde")
        rows = [*model.impute_interval(table), *model.impute_draws(table, 1), model.sample(3)]
        rows.append(model.decode(model.encode(table)))
        return [
            *(one[:, :2].astype(float) for one in rows),
            model.score_samples(table),
            model.sample_codes(3),
            model.weights_,
        ]

    same_on_both(answers)


def test_so_do_the_scorer_the_classifier_and_the_density():
    def answers():
        classifier = Classifier(max_steps=2).fit(
            images := np.tile(PIXELS, 16).astype("f"), np.arange(48) % 10
        )
        density = CharacteristicTensor(3, 2, 2).to(devices.resolve_device("cpu"))
        z = density.sample(4, torch.Generator())
        parts = [density.cdf(z), density.condition({0: 0.3}).log_prob(z[:, 1:])]
        return [
            HeldOutScorer(max_steps=2).fit(PIXELS[:9]).training_scores_,
            devices.in_chunks(classifier.network_, images, classifier.device_),
            *(part.detach().cpu() for part in parts),
        ]

    same_on_both(answers)


def test_the_second_device_notices_a_misplaced_tensor():
    mistakes = [
        lambda x: x + torch.ones(2),
        lambda x: x @ torch.eye(2),
        lambda x: torch.ones(2)[x > 0],
        lambda x: x.index_select(0, torch.arange(2)),
        torch.randn_like,
        np.asarray,
    ]
    with emulated():
        for mistake in mistakes:
            with pytest.raises((RuntimeError, TypeError), match=r"device|numpy"):
                mistake(torch.ones(2, device=AWAY))

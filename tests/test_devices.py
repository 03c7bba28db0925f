"""Meeting a GPU. None is needed: a second device is emulated, and the cards are pretended."""

import sys

import numpy as np
import pandas as pd
import pytest
import torch

from cde import CDE, CharacteristicTensor
from cde.errors import InputError, say_once
from cde.model.held_out import HeldOutScorer
from cde.training import devices
from cdebench.planning.jobs import Job
from cdebench.planning.plan import Plan
from cdebench.running.numerics import as_in_a_job, device_name
from cdebench.settings.config import load_params
from cdebench.tasks.classifier import Classifier
from in_process import forked
from projects import ROOT
from small_methods import HOLED, METHODS, PIXELS


def in_a_fork(work):
    """The second device stays registered with torch for as long as its process lives."""
    status, said = forked(work)
    assert status == 0, said


def same_on_both(answers):
    def work():
        from second_device import AWAY, emulated

        expected, resolve = answers(), devices.resolve_device
        for module in [one for one in sys.modules.values() if vars(one).get("resolve_device") is resolve]:
            module.resolve_device = lambda _: AWAY
        with emulated() as emulation:
            found = answers()
        assert emulation.operations > 10
        for one, other in zip(found, expected, strict=True):
            np.testing.assert_allclose(one, other, rtol=1e-3, atol=1e-3)

    in_a_fork(work)


@pytest.mark.parametrize("name", METHODS)
def test_a_method_answers_alike_on_a_second_device(name):
    cls, settings = METHODS[name]

    def answers():
        model = cls(max_steps=3, **settings).fit(PIXELS)
        fills = [model.impute(HOLED)] if "ascent_steps" in settings else []
        return [model.score_samples(PIXELS), *fills, *([model.sample(3)] if hasattr(model, "sample") else [])]

    same_on_both(answers)


def test_so_do_the_cell_network_and_a_saved_model(tmp_path):
    table = pd.DataFrame(HOLED[:, 1:3], columns=["a", "b"]).assign(c=["x", "y", None] * 16)

    def answers():
        CDE(max_steps=2, members=1, hidden=[6]).fit(table).save(tmp_path / "model.cde")
        model = CDE.load(tmp_path / "model.cde")
        rows = [*model.impute_interval(table), *model.impute_draws(table, 1), model.sample(3)]
        rows.append(model.decode(model.encode(table)))
        return [*(one[:, :2].astype(float) for one in rows), model.sample_codes(3), model.weights_]

    same_on_both(answers)


def test_so_do_the_scorer_the_classifier_and_the_density():
    def answers():
        judge = Classifier(max_steps=2).fit(images := np.tile(PIXELS, 16).astype("f"), np.arange(48) % 10)
        density = CharacteristicTensor(3, 2, 2).to(devices.resolve_device("cpu"))
        z = density.sample(4, torch.Generator())
        parts = [density.cdf(z), density.condition({0: 0.3}).log_prob(z[:, 1:])]
        return [
            HeldOutScorer(max_steps=2).fit(PIXELS[:9]).training_scores_,
            devices.in_chunks(judge.network_, images, judge.device_),
            *(part.detach().cpu() for part in parts),
        ]

    same_on_both(answers)


def test_the_second_device_notices_a_misplaced_tensor():
    def work():
        from second_device import AWAY, emulated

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

    in_a_fork(work)


def test_a_card_that_torch_counts_and_cannot_use_is_passed_over_or_refused(monkeypatch, capsys):
    say_once.cache_clear()
    monkeypatch.setattr(torch.cuda, "is_available", lambda: True)
    monkeypatch.setattr(torch.cuda, "device_count", lambda: 1)
    assert devices.resolve_device("auto") == devices.resolve_device("auto") == torch.device("cpu")
    assert capsys.readouterr().err.count("Using the processor") == 1
    with pytest.raises(InputError, match=r"cannot use it .* 'cpu'"):
        devices.resolve_device("cuda")


def job(method, device):
    recipe = Plan(load_params({"device": device}, ROOT / "params.yaml")).recipe("anomaly", "thyroid", method)
    return Job("anomaly", "thyroid", method, 1, recipe, {"digest": "", "partial": None}, 1)


def test_every_card_is_one_fingerprint_and_only_torchs_jobs_ask_for_one():
    cpu, *cards = (job("vae", device) for device in ("cpu", "cuda", "cuda:0", "cuda:1"))
    assert {one.fingerprint for one in cards} == {cards[0].fingerprint} != {cpu.fingerprint}
    assert cards[2].recipe["device"] == "cuda:1"
    assert [one.gpus for one in (cpu, cards[0], job("knn", "cuda"))] == [0, 1, 0]


def test_a_job_on_a_card_asks_for_deterministic_algorithms_and_names_it(monkeypatch):
    asked = []
    monkeypatch.setattr(
        torch, "use_deterministic_algorithms", lambda *given, **how: asked.append((*given, how))
    )
    monkeypatch.setattr(torch.cuda, "get_device_name", {"cuda:1": "Second"}.get)
    monkeypatch.setenv("CUBLAS_WORKSPACE_CONFIG", ":16:8")
    for device in ("cpu", "cuda:1"):
        with as_in_a_job({"modules": [], "device": device}):
            pass
    assert asked == [(True, {"warn_only": True}), (False, {})]
    assert [device_name(one) for one in ("cpu", "cuda:1")] == ["cpu", "cuda (Second)"]

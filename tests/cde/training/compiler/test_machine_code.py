"""The compiled step. Two models meet the real compiler; for the others their record is replayed."""

import errno
import shutil
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import torch
from torch import nn
from torch._inductor.exc import CppCompileError
from torch.torch_version import TorchVersion

from baselines.vae import VAE
from cde import CDE
from cde.errors import DivergenceError, say_once
from cde.model.config import Architecture
from cde.model.paper import DensityAutoencoder
from cde.training.compiler import machine_code
from cde.training.loop import Budget, Trainable, train
from cdebench.running.run import run_seed
from cdebench.tasks.classifier import Classifier
from labelled_rows import MATRIX
from small_methods import INCOMPLETE, METHODS, PIXELS


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("CDE_CACHE", str(tmp_path))
    say_once.cache_clear()


@pytest.fixture
def replayed(monkeypatch):
    """The digests of the records, each of which is run by torch in place of its machine code."""
    digests = []

    def replay(recording, digest):
        digests.append(digest)
        return SimpleNamespace(run=torch.no_grad()(lambda arguments: [recording.replay(arguments)]))

    monkeypatch.setattr(machine_code, "_machine_code", replay)
    return digests


def assert_same_losses(compiled, plain):
    for one, other in zip(compiled.values(), plain.values(), strict=True):
        assert (one.compiled, other.compiled, one.steps) == (bool(one.steps), False, other.steps)
        assert one.losses == pytest.approx(other.losses, rel=2e-4, abs=1e-5)


def joint_training(compiles, seed=0, mu=0.3, rate=0.02):
    generator, rows = torch.Generator().manual_seed(seed), torch.tensor(PIXELS).float()
    network = DensityAutoencoder(Architecture(4, [], 2, 4, 2), generator)
    loss, budget = partial(network.row_losses, mu=mu, rho=0.01), Budget(100, 16, rate, compile=compiles)
    return {"joint": train(network, loss, rows, rows, budget, generator)}, network


@pytest.mark.skipif(not shutil.which("g++"), reason="needs g++")
def test_machine_code_follows_plain_training_and_is_made_once_for_a_shape(monkeypatch):
    # With noise, clipping and weight decay.
    vae = partial(VAE, max_steps=100, hidden=[], latent_dim=2, weight_decay=0.1, scaling="none")
    assert_same_losses(*(vae(compile=one).fit(300 * PIXELS).history_ for one in (True, False)))
    # With no noise, and the projection.
    (compiled, network), (plain, twin) = joint_training(True), joint_training(False)
    assert_same_losses(compiled, plain)
    torch.testing.assert_close(network.density.mixing, twin.density.mixing, atol=1e-3, rtol=0)

    made, kept = [], {path: path.read_bytes() for path in machine_code.cache_folder().glob("*.pt2")}
    monkeypatch.setattr(machine_code, "_make", lambda _: made.append(1) or kept[max(kept, key=written.get)])
    written = {path: path.stat().st_mtime_ns for path in kept}
    assert_same_losses(*(joint_training(one, seed=1, mu=0.1, rate=0.01)[0] for one in (True, False)))
    with pytest.raises(DivergenceError, match="the training loss is"):
        joint_training(True, rate=1e30)
    assert made == []
    for path, content in kept.items():
        middle = len(content) // 2
        path.write_bytes(content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :])
    assert joint_training(True)[0] == compiled
    assert len(made) == 1


@pytest.mark.parametrize("name", METHODS)
def test_the_record_of_every_method_follows_plain_training(name, replayed):
    cls, settings = METHODS[name]
    fits = (cls(max_steps=10, batch_size=16, compile=one, **settings).fit(PIXELS) for one in (True, False))
    assert_same_losses(*(fit.history_ for fit in fits))


def test_so_do_those_of_the_masked_imputer_and_the_classifier(replayed):
    table = pd.DataFrame(INCOMPLETE[:, 1:3], columns=["a", "b"]).assign(c=["x", "y", None] * 16)
    cells = (CDE(max_steps=0, cell_steps=10, members=1, compile=one).fit(table) for one in (True, False))
    assert_same_losses(*(fit.history_ for fit in cells))
    images, classes = np.tile(PIXELS, 16).astype("f"), np.arange(48) % 10
    classifiers = (Classifier(max_steps=10, compile=one).fit(images, classes) for one in (True, False))
    assert_same_losses(*(fit.history_ for fit in classifiers))


def test_seeds_and_candidates_share_a_record_and_a_run_says_how_it_trained(replayed):
    run_config = {"class": "cde.model.CDE", "third_party": False, "device": "cpu", "folds": 0, "protocol": {}}
    run_config |= {"task_module": "cdebench.tasks.anomaly", "compile": True}
    run_config["tune"] = [{"mu": 0.1}, {"mu": 0.005, "scaling": "minmax", "learning_rate": 0.1}]
    settings = {"residual": False, "max_steps": 5, "hidden": [4], "batch_size": 32}
    assert all(run_seed(run_config, settings, MATRIX, seed, {})[0]["compiled"] for seed in (0, 1))
    assert (len(replayed), len(set(replayed))) == (8, 2)
    assert not run_seed(run_config | {"compile": False}, settings, MATRIX, 0, {})[0]["compiled"]


class Awkward(Trainable):
    def __init__(self):
        super().__init__()
        self.place, self.calls = nn.Parameter(torch.zeros(4)), 0

    def reads(self, rows, _):
        return (rows - self.place) ** 2 * rows.max().item()

    def selects(self, rows, _):
        return (rows[rows[:, 0] > 0] - self.place) ** 2

    def leaves_torch(self, rows, _):
        return (torch.from_numpy(rows.numpy() ** 2) - self.place) ** 2

    def anneals(self, rows, _):
        self.calls += 1
        return (rows - self.place) ** 2 + 0 * (self.place * float(self.calls))

    def draws_for_itself(self, rows, _):
        return (rows - self.place) ** 2 + 0 * torch.randn_like(rows)


@pytest.mark.parametrize("loss", ["reads", "selects", "leaves_torch", "anneals", "draws_for_itself"])
def test_a_step_that_a_record_would_freeze_trains_as_it_is(loss, replayed, capsys):
    def trained(compiles):
        model, rows = Awkward(), torch.tensor(PIXELS).float()
        budget = Budget(30, 16, 0.1, compile=compiles)
        return train(model, getattr(model, loss), rows, rows, budget, torch.Generator().manual_seed(0))

    assert trained(True) == trained(False)
    assert capsys.readouterr().err.startswith("Training without compiling the step: it")


OLD_COMPILER = "g++: error: unrecognized command line option '-std=c++20'"


def failing(error):
    def fail(*_):
        raise error

    return fail


FAULTS = {
    "no compiler": lambda patch: patch.setenv("CXX", "no compiler"),
    "the exporter fails": lambda patch: patch.setattr(
        machine_code, "_make", failing(RuntimeError("the exporter fails\nat length"))
    ),
    OLD_COMPILER: lambda patch: patch.setattr(
        machine_code,
        "_make",
        failing(CppCompileError(["g++", "-Werror"], f"In file a.h:\n{OLD_COMPILER}\nmore")),
    ),
    "No space left": lambda patch: (
        patch.setattr(machine_code, "_make", lambda _: b"code"),
        patch.setattr(Path, "write_bytes", failing(OSError(errno.ENOSPC, "No space left on device"))),
    ),
    "needs torch 2.8": lambda patch: patch.setattr(torch, "__version__", TorchVersion("2.7.1+cpu")),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_without_machine_code_it_says_one_line_and_trains_as_it_is(fault, monkeypatch, capsys):
    FAULTS[fault](monkeypatch)
    asked, plain = (CDE(residual=False, max_steps=10, compile=one).fit(PIXELS) for one in (True, False))
    assert (asked.history_, asked.settings_["compile"]) == (plain.history_, False)
    (line,) = capsys.readouterr().err.splitlines()
    assert fault in line

import numpy as np
import pytest

from commands import without_training


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def untrained(monkeypatch):
    without_training(monkeypatch)

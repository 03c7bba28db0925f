"""Facts about this machine."""

from types import SimpleNamespace

import pytest

from cdebench.provenance import machine
from cdebench.settings.config import load_params
from projects import ROOT


def load(key=None, value=None):
    for part in reversed(key.split(".") if key else []):
        value = {part: value}
    return load_params(value, ROOT / "params.yaml")


@pytest.mark.parametrize(("usable", "kind"), [(True, "cuda"), (False, "cpu")])
def test_auto_picks_cuda_only_if_torch_can_use_it(monkeypatch, usable, kind):
    def one_card(count):
        count._obj.value = 1
        return 0

    driver = SimpleNamespace(cuInit=lambda _: 0, cuDeviceGetCount=one_card)
    monkeypatch.setattr(machine.ctypes, "CDLL", lambda _: driver)
    monkeypatch.setattr(machine.metadata, "version", lambda _: "2.7.0")
    monkeypatch.setattr(machine, "torch_runs_on_cuda", lambda: usable)
    assert machine.device_kind.__wrapped__("auto") == kind
    assert load("device", "cuda:0").device == "cuda:0"

"""Compressed-domain Density Estimation: an autoencoder whose code has a low-rank Fourier density."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cde.density import CharacteristicTensor
    from cde.estimators import CDEDetector, CDEImputer
    from cde.model import CDE

__all__ = ["CDE", "CDEDetector", "CDEImputer", "CharacteristicTensor"]

_HOMES = {
    "CDE": "cde.model",
    "CDEDetector": "cde.estimators",
    "CDEImputer": "cde.estimators",
    "CharacteristicTensor": "cde.density",
}


def __getattr__(name: str) -> Any:
    # Lazy, so that `--help` and the Snakefile do not wait for torch.
    if name not in _HOMES:
        raise AttributeError(f"module 'cde' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)

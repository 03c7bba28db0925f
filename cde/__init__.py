"""Compressed-domain Density Estimation: an autoencoder whose code has a low-rank Fourier density."""

from typing import TYPE_CHECKING

from cde.lazy import lazily

if TYPE_CHECKING:
    from cde.density.tensor import CharacteristicTensor
    from cde.model.adapters import CDEDetector, CDEImputer
    from cde.model.estimator import CDE

__all__ = ["CDE", "CDEDetector", "CDEImputer", "CharacteristicTensor"]

_HOMES = {
    "CDE": "cde.model.estimator",
    "CDEDetector": "cde.model.adapters",
    "CDEImputer": "cde.model.adapters",
    "CharacteristicTensor": "cde.density.tensor",
}
__getattr__ = lazily(__name__, _HOMES)

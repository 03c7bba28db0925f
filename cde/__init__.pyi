from .density.tensor import CharacteristicTensor
from .model.adapters import CDEDetector, CDEImputer
from .model.estimator import CDE

__all__ = ["CDE", "CDEDetector", "CDEImputer", "CharacteristicTensor"]

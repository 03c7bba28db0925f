"""The characteristic tensor. It knows only torch."""

from cde.density.tensor import CharacteristicTensor

__all__ = ["CharacteristicTensor"]

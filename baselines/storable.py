"""`save` and `load` for the trained baselines, in the file format of `CDE`."""

import os
from dataclasses import asdict, fields
from typing import Any, Self

import numpy as np
import torch
from torch import Tensor

from baselines.neural import NeuralMethod
from cde.errors import InputError
from cde.model.storage import Arrays, named, part, read_model, write_model
from cde.training.devices import plain_torch, resolve_device, seeded_globally
from cde.training.loop import History
from cde.training.networks import numbers_in
from cde.training.scaling import Scaler


class Storable(NeuralMethod):
    """A trained baseline that can be saved. All that it fits must be in its network's `state_dict`."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fitted model to one file, which holds no code and no pickle.

        Args:
            path: The file.
        """
        if not hasattr(self, "history_"):
            raise InputError(f"this {type(self).__name__} is not fitted, so there is nothing to save")
        description = {
            "class": type(self).__name__,
            "baseline": {one.name: getattr(self, one.name) for one in fields(self) if one.name != "device"},
            "history": {phase: asdict(one) for phase, one in self.history_.items()},
        }
        scaler = {name: array for name, array in vars(self.scaler_).items() if name != "kind"}
        network = {name: tensor.cpu().numpy() for name, tensor in self._tensors().items()}
        # With the generator, a loaded model draws the samples that this one would draw next.
        arrays = {"generator": self.generator_.get_state().numpy()}
        write_model(path, description, arrays | named("scaler", scaler) | named("network", network))

    @classmethod
    def load(cls, path: str | os.PathLike[str], device: str = "auto") -> Self:
        """Read a model that `save` wrote.

        Args:
            path: The file.
            device: Where the model will compute.
        """
        description, arrays = cls._read(path)
        return cls(**description["baseline"], device=device)._restore(path, description, arrays)

    def adopt(self, path: str | os.PathLike[str], X: np.ndarray) -> Self:
        """What `fit(X)` would give, from a saved fit of X that differs only in settings used after it.

        Args:
            path: The saved fit.
            X: The rows that it was fitted to.
        """
        if type(self).fit is not NeuralMethod.fit and type(self).adopt is Storable.adopt:
            raise InputError(f"{type(self).__name__} has its own fit, which adopt would skip; override both")
        return self._restore(path, *self._read(path))

    def _tensors(self) -> dict[str, Tensor]:
        """The network's fitted tensors themselves. `build` makes the masks again, which halves a MADE."""
        return {name: one for name, one in self.network_.state_dict().items() if not name.endswith("mask")}

    @classmethod
    def _read(cls, path: str | os.PathLike[str]) -> tuple[dict[str, Any], Arrays]:
        description, arrays = read_model(path)
        if (saved := description["class"]) != cls.__name__:
            raise InputError(f"{path} holds a {saved}, not a {cls.__name__}; use {saved}.load")
        return description, arrays

    @plain_torch()
    def _restore(self, path: str | os.PathLike[str], description: dict[str, Any], arrays: Arrays) -> Self:
        self.device_ = resolve_device(self.device)
        self.scaler_ = Scaler(self.scaling, **part("scaler", arrays))
        self.generator_ = torch.Generator().manual_seed(self.random_state)
        columns = self._to_model(self.scaler_.median[None]).shape[1]
        with seeded_globally(self.random_state, torch.device("cpu")):
            self.network_ = self.build(columns, self.generator_).to(self.device_)
        self.network_.eval().requires_grad_(False)
        tensors, saved = self._tensors(), part("network", arrays)
        # The file keeps a single number as an array of one.
        wanted, found = ({name: one.shape or (1,) for name, one in each.items()} for each in (tensors, saved))
        if unlike := [name for name in wanted | found if wanted.get(name) != found.get(name)]:
            raise InputError(f"{path} holds another network than this class builds: {unlike[0]} differs")
        for name, tensor in tensors.items():
            tensor.copy_(torch.tensor(saved[name]).view(tensor.shape))
        self.generator_.set_state(torch.tensor(arrays["generator"]))
        self.history_ = {phase: History(**one) for phase, one in description["history"].items()}
        self.n_parameters_ = numbers_in(self.network_)
        return self

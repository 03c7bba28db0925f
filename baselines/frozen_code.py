"""Control: the paper's model, with its latent code frozen and another density fitted to it."""

import os
import time
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
import torch
from torch import Tensor, nn

from baselines.mixture import LatentMixture
from cde.density.fourier import log_sum
from cde.density.tensor import CharacteristicTensor
from cde.limits import AFTER_TRAINING, Steps, one_of, row_by_row
from cde.model.config import Architecture
from cde.model.estimator import CDE
from cde.model.hooks import Hooks, built_in, checked
from cde.model.inputs import imputed_rows
from cde.model.paper import CLUSTERING_ROWS, log_jacobian, start_density
from cde.training.loop import Budget, Trainable, train
from cde.training.networks import numbers_in
from cde.training.validation import hold_out

CODES = 10_000
# A mixture takes the best of these on validation codes, as the Fourier density takes its best step.
RIDGES = (1e-4, 1e-2, 0.3)


class FourierHead(nn.Module):
    """A characteristic tensor on the sigmoid of the latent code."""

    def __init__(self, density: CharacteristicTensor) -> None:
        super().__init__()
        self.density = density

    def log_prob(self, codes: Tensor) -> Tensor:
        """The log-density of `codes`, with the sigmoid's Jacobian."""
        return log_sum(self.density.log_terms(codes.sigmoid())) + log_jacobian(codes)

    def sample(self, n: int, generator: torch.Generator) -> Tensor:
        """Draw `n` codes."""
        return self.density.sample(n, generator).logit(1e-7)

    def start(self, codes: Tensor, generator: torch.Generator) -> None:
        """Put a component on each cluster of `codes`."""
        start_density(self.density, codes, generator)

    def project(self) -> None:
        """Put λ back on the simplex."""
        self.density.project()


class MixtureHead(nn.Module):
    """A Gaussian mixture, which is fitted by EM and not by gradients."""

    def __init__(self, components: int, full: bool) -> None:
        super().__init__()
        self.components, self.full = components, full

    def fit(self, codes: Tensor, validation: Tensor, seed: int) -> LatentMixture:
        """The mixture with the best of `RIDGES`."""
        tried = [LatentMixture(codes, self.components, seed, ridge, self.full) for ridge in RIDGES]
        return max(tried, key=lambda mixture: mixture.log_prob(validation).mean().item())


class _HeadTraining(Trainable):
    def __init__(self, head: Any) -> None:
        super().__init__()
        self.head = head

    def after_step(self) -> None:
        if hasattr(self.head, "project"):
            self.head.project()


def _numbers_a_wave(dim: int, cutoff: int) -> int:
    return 1 + 2 * cutoff * dim


def _numbers_a_gaussian(dim: int, full: bool) -> int:
    return 1 + dim + (dim * (dim + 1) // 2 if full else dim)


@dataclass(eq=False, repr=False, kw_only=True)
class FrozenCode(CDE):
    """Give it `residual=False`. The latent code is trained with a Fourier density, which favours that head.

    `make_density` makes the head, so a subclass can put any density on the same frozen code.
    """

    head: Annotated[str, one_of("fourier", "rank-1", "diagonal", "full"), AFTER_TRAINING] = "fourier"
    # What a Gaussian mixture has as many of as the Fourier density.
    equal: Annotated[str, one_of("parameters", "rank"), AFTER_TRAINING] = "parameters"
    head_steps: Annotated[Steps, AFTER_TRAINING] = 1000

    def make_density(self, latent_dim: int) -> nn.Module:
        """The head that the settings ask for, not yet fitted."""
        rank, cutoff, full = self.settings_["rank"], self.settings_["cutoff"], self.head == "full"
        if self.head in ("fourier", "rank-1"):
            return CharacteristicTensor(latent_dim, 1 if self.head == "rank-1" else rank, cutoff)
        count = round(rank * _numbers_a_wave(latent_dim, cutoff) / _numbers_a_gaussian(latent_dim, full))
        return MixtureHead(rank if self.equal == "rank" else max(1, count), full)

    def adopt(self, path: str | os.PathLike[str], X: Any) -> Self:
        """Take the paper's model from `path`, and fit the other density to its latent codes of X."""
        return super().adopt(path, X)._fit_head(X)

    def with_settings(self, **settings: Any) -> Self:
        """The same code, with the density that these settings ask for."""
        return super().with_settings(**settings)._fit_head(self.rows_)

    @row_by_row
    def score_samples(self, X: Any) -> np.ndarray:
        """The other density's log-density of the latent codes of X."""
        return self.ensemble_.map_rows(
            lambda rows: self.head_.log_prob(self.ensemble_.network.encode(rows)), X
        )

    # The latent code's log-density is the score; under this name, tasks report its mean on held-out rows.
    code_log_likelihood = score_samples

    @row_by_row
    @torch.no_grad()
    def sample(self, n: int = 1, random_state: Any = None, as_frame: bool = False) -> Any:
        """Decode `n` codes drawn from the other density."""
        with self._seeded(seed := self._draw_seed("sample", n, random_state)):
            codes = self.head_.sample(n, torch.Generator().manual_seed(seed))
        rows = self.scaler_.backward(self.ensemble_.network.decode(codes).cpu().numpy())
        return imputed_rows(self.layout_, None, rows, as_frame)

    @property
    def weights_(self) -> np.ndarray:
        """Absent: λ belongs to the density that was replaced."""
        raise AttributeError("λ belongs to the density that the head replaced")

    @property
    def n_parameters_(self) -> int:
        """The head's free numbers alone; the autoencoder is the same for all."""
        if isinstance(self.head_, FourierHead):
            density = self.head_.density
            return density.rank * _numbers_a_wave(density.dim, density.cutoff)
        if isinstance(self.head_, LatentMixture):
            components, dim = self.head_.means.shape
            return components * _numbers_a_gaussian(dim, self.head_.full)
        return numbers_in(self.head_)

    def _hooks(self, shape: Architecture, generator: torch.Generator) -> Hooks:
        """All heads share one autoencoder, which is trained with the built-in density."""
        return super()._hooks(shape, generator)._replace(make_density=built_in(shape, generator).make_density)

    def _fit(self, X: Any, seed: int) -> None:
        super()._fit(X, seed)
        self._fit_head(X)

    def _fit_head(self, X: np.ndarray) -> Self:
        model, seed = self.ensemble_, self.settings_["random_state"]
        codes, validation = (
            torch.tensor(model.map_rows(model.network.encode, X[part[:CODES]])).to(model.median)
            for part in hold_out(len(X), 0.1, seed)
        )
        began, dim, generator = time.process_time(), codes.shape[1], torch.Generator().manual_seed(seed)
        with self._seeded(seed):
            head: Any = self.make_density(dim)
            if isinstance(head, MixtureHead):
                head = head.fit(codes, validation, seed)
            else:
                head = FourierHead(head) if isinstance(head, CharacteristicTensor) else head
                head = checked("make_density", head, dim).to(codes)
                start_density(head, codes[:CLUSTERING_ROWS], generator)
                budget = Budget(self.head_steps, self.batch_size, 0.01, compile=self.compile)
                train(
                    _HeadTraining(head),
                    lambda batch, _: -head.log_prob(batch),
                    codes,
                    validation,
                    budget,
                    generator,
                )
        self.rows_, self.head_, self.density_seconds_ = (
            X,
            head.requires_grad_(False),
            time.process_time() - began,
        )
        return self

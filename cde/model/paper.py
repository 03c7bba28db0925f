"""The model of Amiridi, Kargas and Sidiropoulos, from start to end and in the order of their paper.

    x → encoder h → u → decoder g → x̂          z = sigmoid(u) ~ CharacteristicTensor

docs/method.md lists where it departs from their text, and why. A subclass of `CDE` may replace h, g or
the density; a density of its own is one of u, and needs no sigmoid.
"""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import torch
from sklearn.cluster import KMeans
from torch import Tensor, nn

from cde.density.fourier import log_sum
from cde.density.tensor import CharacteristicTensor
from cde.errors import InputError
from cde.model.autoencoder import Autoencoder
from cde.model.config import Architecture, PaperConfig
from cde.model.ensemble import Ensemble
from cde.model.hooks import HooksFor, built_in, checked
from cde.model.residual import MOST_COLUMNS, MOST_COLUMNS_BY_COMPONENT, StudentResidual
from cde.training.gradient_ascent import ascend
from cde.training.loop import History, Loss, train
from cde.training.networks import numbers_in

PRETRAINING_SHARE = 0.4
CLUSTERING_ROWS = 5000
RESIDUAL_RULES = ("full", "residual-only")


def log_jacobian(code: Tensor) -> Tensor:
    """log |dz / du| of the sigmoid, for each row."""
    return (2 * nn.functional.logsigmoid(code) - code).sum(1)


class DensityAutoencoder(Autoencoder):
    """The two networks, and the objective that joins them."""

    def __init__(self, shape: Architecture, generator: torch.Generator, hooks: HooksFor = built_in) -> None:
        super().__init__(shape, own := hooks(shape, generator))
        self.density: Any = checked("make_density", own.make_density(shape.latent_dim), shape.latent_dim)
        self.is_fourier = isinstance(self.density, CharacteristicTensor)

    def reconstruct(self, rows: Tensor, generator: torch.Generator | None) -> tuple[Tensor, Tensor]:
        """The compression network: the latent codes, and each row's ‖x − g(h(x))‖²."""
        code = self.encode(rows, generator)
        return code, nn.functional.mse_loss(self.decode(code, generator), rows, reduction="none").sum(1)

    def log_terms(self, code: Tensor, series: Tensor | None = None) -> Tensor:
        """The latent density: log λ_f + log p(u | f), shape (F, N), with the sigmoid's Jacobian."""
        if not self.is_fourier:
            return self.density.log_prob(code)[None]
        return self.density.log_terms(code.sigmoid(), series) + log_jacobian(code)

    def draw_codes(self, n: int, generator: torch.Generator) -> tuple[Tensor, Tensor]:
        """Draw `n` latent codes u, each with the number of its component."""
        if not self.is_fourier:
            codes = self.density.sample(n, generator)
            return codes, codes.new_zeros(n, dtype=torch.long)
        z, components = self.density.sample_with_components(n, generator)
        return z.logit(1e-7), components

    def density_loss(self, code: Tensor, mu: float, rho: float) -> Tensor:
        """Maximum likelihood: μ·NLL + ρ‖A‖², for each row."""
        if not self.is_fourier:
            return -mu * self.density.log_prob(code)
        series = self.density.series()
        loss = -mu * log_sum(self.log_terms(code, series))
        # ‖A‖² is half the series' squared norm, plus a constant.
        return loss + rho / 2 * (series * series).sum() if rho else loss

    def row_losses(self, rows: Tensor, generator: torch.Generator, mu: float, rho: float) -> Tensor:
        """The joint objective: reconstruction + μ·NLL + ρ‖A‖². With μ = 0 it is a plain autoencoder's."""
        code, error = self.reconstruct(rows, generator)
        return error + self.density_loss(code, mu, rho) if mu else error

    def loss(self, rows: Tensor, generator: torch.Generator, mu: float, rho: float) -> Tensor:
        """The mean of `row_losses`."""
        return self.row_losses(rows, generator, mu, rho).mean()

    def after_step(self) -> None:
        """Its constraint: λ lies on the simplex."""
        if hasattr(self.density, "project"):
            self.density.project()


@torch.no_grad()
def start_density(density: Any, codes: Tensor, generator: torch.Generator) -> None:
    """Start a latent density from training codes, if it can be."""
    if isinstance(density, CharacteristicTensor):
        start_on_clusters(density, codes, generator)
    elif hasattr(density, "start"):
        density.start(codes, generator)


@torch.no_grad()
def start_on_clusters(density: CharacteristicTensor, code: Tensor, generator: torch.Generator) -> None:
    """Put a component on each k-means cluster of the latent codes; from a random start most would die."""
    rank, points = density.rank, code.double().cpu().numpy().round(3)
    clusters = min(rank, len(np.unique(points, axis=0)))
    seed = int(torch.randint(2**31 - 1, (), generator=generator))
    labels = torch.from_numpy(KMeans(clusters, n_init=1, max_iter=30, random_state=seed).fit_predict(points))
    present = labels.unique()
    groups = [code[labels == present[index % len(present)]].sigmoid() for index in range(rank)]
    density.start_from(
        torch.stack([group.mean(0) for group in groups]),
        torch.stack([group.std(0, correction=0) for group in groups]),
        code.new_tensor([len(group) for group in groups]),
    )


class Member(nn.Module):
    """One such network: how it is trained, and how it samples and scores."""

    offers_residual_only = True

    def __init__(self, config: PaperConfig, generator: torch.Generator, hooks: HooksFor) -> None:
        super().__init__()
        self.network, columns = self.build(config, generator, hooks), config.architecture.columns
        if config.by_component is not None:
            components = self.network.density.rank if self.network.is_fourier else 1
            self.residual = StudentResidual(columns, components, config.by_component)
        elif config.rule in RESIDUAL_RULES:
            raise InputError(
                f"rule={config.rule!r} needs a density of the residuals, which a model lacks if it was saved "
                f"before format version 4, or has over {MOST_COLUMNS:,} columns; fit again, or use 'loss'"
            )
        # The components come from the Fourier density, so the rule without it needs one covariance for all.
        needs_pooled = config.by_component and self.offers_residual_only
        self.pooled = StudentResidual(columns, 1, by_component=False) if needs_pooled else None

    def build(self, config: Any, generator: torch.Generator, hooks: HooksFor) -> DensityAutoencoder:
        """An untrained network."""
        return DensityAutoencoder(config.architecture, generator, hooks)

    def learn(
        self, rows: Tensor, validation: Tensor, config: PaperConfig, generator: torch.Generator
    ) -> dict[str, History]:
        """Algorithm 1: pre-train the autoencoder, start the density, and descend on both."""
        network, steps, mu, rho = self.network, config.budget.max_steps, config.mu, config.rho
        first = int(PRETRAINING_SHARE * steps)
        if rho and not network.is_fourier:
            raise InputError("rho penalises Fourier coefficients, which the module of make_density lacks")

        def run(phase: str, loss: Loss, max_steps: int) -> dict[str, History]:
            budget, label = replace(config.budget, max_steps=max_steps), phase if config.verbose else None
            return {phase: train(network, loss, rows, validation, budget, generator, label)}

        def density_alone(batch: Tensor, _: torch.Generator) -> Tensor:
            with torch.no_grad():
                code = network.eval().encode(batch)
            return network.density_loss(code, 1.0, rho / mu if mu else rho)

        # In two stages the autoencoder and the density each get the steps that they get jointly.
        histories = run(
            "pretraining", partial(network.row_losses, mu=0, rho=0), first if config.joint else steps
        )
        if steps and config.start != "random":
            start_density(network.density, network.encode(rows[:CLUSTERING_ROWS]), generator)
        if config.joint:
            return histories | run("joint", partial(network.row_losses, mu=mu, rho=rho), steps - first)
        return histories | run("density", density_alone, steps - first)

    def sample(self, n: int, generator: torch.Generator) -> Tensor:
        """Draw codes from the density, and decode them."""
        return self.network.decode(self.network.draw_codes(n, generator)[0])

    def log_prob(self, rows: Tensor, config: PaperConfig) -> Tensor:
        """How typical each row is. As printed, that is log f(h(x)), which sees only the latent code."""
        if config.rule in ("density", "code"):
            return self.latent_log_prob(self.network.encode(rows), config.jacobian)
        if config.rule == "full":
            return self.full_log_prob(rows, config.jacobian)
        if config.rule == "residual-only":
            residuals = rows - self.network.decode(self.network.encode(rows))
            return self.residual_density(config.rule).pooled_log_prob(residuals)
        code, error = self.network.reconstruct(rows, None)
        if config.rule == "projection":
            return -error
        return config.mu * self.latent_log_prob(code, config.jacobian) - error

    def latent_log_prob(self, code: Tensor, jacobian: bool) -> Tensor:
        """The log-density of u, or without the `jacobian` that of z."""
        value = log_sum(self.network.log_terms(code))
        return value if jacobian else value - log_jacobian(code)

    def fit_residual(self, rows: Tensor) -> None:
        """Not the paper's: after training, fit a density to what the network misses of `rows`."""
        code = self.network.encode(rows)
        residuals = rows - self.network.decode(code)
        self.residual.fit(residuals, self.network.log_terms(code).softmax(0))
        if self.pooled:
            self.pooled.fit(residuals, rows.new_ones(1, len(rows)))

    def residual_density(self, rule: str) -> StudentResidual:
        """The one that this one of `RESIDUAL_RULES` uses."""
        return self.pooled if self.pooled and rule == "residual-only" else self.residual

    def full_log_prob(self, rows: Tensor, jacobian: bool) -> Tensor:
        """CDE+: log Σ_f λ_f p(h(x) | f) t_f(x − g(h(x))) for each of `rows`."""
        code = self.network.encode(rows)
        value = log_sum(
            self.network.log_terms(code) + self.residual.log_terms(rows - self.network.decode(code))
        )
        return value if jacobian else value - log_jacobian(code)


class PaperModel(Ensemble):
    """The paper's members. Table II is their `score_samples`: the lowest scores are the anomalies."""

    member_class = Member

    @property
    def n_parameters(self) -> int:
        """A density of the residuals counts only under the rule that uses it."""
        rule, fitted = self.config.rule, [one for one in self.modules() if isinstance(one, StudentResidual)]
        used = [member.residual_density(rule) for member in self.members if rule in RESIDUAL_RULES]
        return numbers_in(self) - sum(numbers_in(one) for one in fitted if one not in used)

    def complete(self, rows: Tensor) -> Tensor:
        """Table I: gradient ascent over the missing values, from the median."""
        estimate, missing, steps = self.guess(rows), rows.isnan(), self.config.ascent_steps
        if self.config.rule == "projection":
            # Not the paper's: repeat x ← g(h(x)) in the missing values, to show what the density adds.
            for _ in range(steps):
                estimate = self.reconstructed(estimate).where(missing, rows)
            return estimate
        return self.ascended(estimate, missing, steps)

    def ascended(self, start: Tensor, missing: Tensor, steps: int) -> Tensor:
        """The most typical rows that `steps` of gradient ascent over the `missing` cells reach."""
        first_step = 0.2 * (self.highest - self.lowest).clamp(max=1)
        return ascend(self.log_prob, start, missing, (self.lowest, self.highest), steps, first_step)


def defaults(rows: int, columns: int) -> dict[str, Any]:
    """For the settings left as None."""
    return {
        "hidden": [128, 64],
        "latent_dim": min(math.ceil(columns / 2), 32),
        "rank": 10,
        "cutoff": 5,
        "activation": "relu",
        "mu": 0.1,
        "members": 1,
        "code_noise": 0.0,
        "whiten": False,
        "by_component": None if columns > MOST_COLUMNS else columns <= MOST_COLUMNS_BY_COMPONENT,
        "scaling": "standard",
        "learning_rate": 0.002,
        "ascent_steps": 30,
    }

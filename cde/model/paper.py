"""The model of Amiridi, Kargas and Sidiropoulos, from start to end and in the order of their paper.

    x → encoder h → u → decoder g → x̂          z = sigmoid(u) ~ CharacteristicTensor

docs/method.md lists where it departs from their text, and why.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import torch
from sklearn.cluster import KMeans
from torch import Tensor, nn

from cde.density.fourier import log_sum
from cde.density.tensor import CharacteristicTensor
from cde.errors import InputError
from cde.model.autoencoder import Architecture, Autoencoder
from cde.model.committee import Committee, Settings
from cde.training.ascent import ascend
from cde.training.loop import Budget, History, Loss, train

PRETRAINING_SHARE = 0.4
CLUSTERING_ROWS = 5000


def log_jacobian(code: Tensor) -> Tensor:
    """log |dz / du| of the sigmoid, for each row."""
    return (2 * nn.functional.logsigmoid(code) - code).sum(1)


class DensityAutoencoder(Autoencoder):
    """The two networks, and the objective that joins them."""

    def __init__(self, shape: Architecture, generator: torch.Generator) -> None:
        super().__init__(shape, generator)
        self.density = CharacteristicTensor(
            shape.latent_dim, shape.rank, shape.cutoff, shape.coefficients, generator
        )

    def reconstruct(self, rows: Tensor, generator: torch.Generator | None) -> tuple[Tensor, Tensor]:
        """The compression network: the codes, and each row's ‖x − g(h(x))‖²."""
        code = self.encode(rows, generator)
        return code, nn.functional.mse_loss(self.decode(code, generator), rows, reduction="none").sum(1)

    def log_terms(self, code: Tensor, series: Tensor | None = None) -> Tensor:
        """The latent density: log λ_f + log p(u | f), shape (F, N), with the sigmoid's Jacobian."""
        return self.density.log_terms(code.sigmoid(), series) + log_jacobian(code)

    def density_loss(self, code: Tensor, mu: float, rho: float) -> Tensor:
        """Maximum likelihood: μ·NLL + ρ‖A‖², for each row."""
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
        self.density.project()


@torch.no_grad()
def start_on_clusters(density: CharacteristicTensor, code: Tensor, generator: torch.Generator) -> None:
    """Put a component on each k-means cluster of the codes; from a random start most would die."""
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

    def __init__(self, columns: int, settings: Settings, generator: torch.Generator) -> None:
        super().__init__()
        self.network = self.build(columns, settings, generator)
        self.rule, self.jacobian, self.mu = settings["rule"], settings["jacobian"], settings["mu"]

    def build(self, columns: int, settings: Settings, generator: torch.Generator) -> DensityAutoencoder:
        """An untrained network."""
        return DensityAutoencoder(Architecture.of(columns, settings), generator)

    def learn(
        self, rows: Tensor, validation: Tensor, settings: Settings, generator: torch.Generator
    ) -> dict[str, History]:
        """Algorithm 1: pre-train the autoencoder, start the density, and descend on both."""
        network, steps, mu, rho = self.network, settings["max_steps"], settings["mu"], settings["rho"]
        budget = Budget(steps, settings["batch_size"], settings["learning_rate"], settings["patience"])
        budget = replace(budget, compile=settings.get("compile", False))
        first = int(PRETRAINING_SHARE * steps)

        def run(phase: str, loss: Loss, max_steps: int) -> dict[str, History]:
            label = phase if settings["verbose"] else None
            share = replace(budget, max_steps=max_steps)
            return {phase: train(network, loss, rows, validation, share, generator, label)}

        def density_alone(batch: Tensor, _: torch.Generator) -> Tensor:
            with torch.no_grad():
                code = network.eval().encode(batch)
            return network.density_loss(code, 1.0, rho / mu if mu else rho)

        # In two stages the autoencoder and the density each get the steps that they get jointly.
        histories = run(
            "pretraining", partial(network.row_losses, mu=0, rho=0), first if settings["joint"] else steps
        )
        if steps and settings.get("start") != "random":
            start_on_clusters(network.density, network.encode(rows[:CLUSTERING_ROWS]), generator)
        if settings["joint"]:
            return histories | run("joint", partial(network.row_losses, mu=mu, rho=rho), steps - first)
        return histories | run("density", density_alone, steps - first)

    def sample(self, n: int, generator: torch.Generator) -> Tensor:
        """Draw codes from the density, and decode them."""
        return self.network.decode(self.network.density.sample(n, generator).logit(1e-7))

    def log_prob(self, rows: Tensor) -> Tensor:
        """How typical each row is. As printed, that is log f(h(x)): a row is judged by its code alone."""
        if self.rule in ("density", "code"):
            return self._code_log_prob(self.network.encode(rows))
        code, error = self.network.reconstruct(rows, None)
        return self.mu * self._code_log_prob(code) - error if self.rule == "loss" else -error

    def _code_log_prob(self, code: Tensor) -> Tensor:
        value = log_sum(self.network.log_terms(code))
        return value if self.jacobian else value - log_jacobian(code)


class Model(Committee):
    """The paper's members, which fill holes and score rows by the chosen rule."""

    def __init__(self, columns: int, settings: Settings, generator: torch.Generator) -> None:
        if settings["mask_rate"]:
            raise InputError("mask_rate needs residual=True: the paper's encoder cannot be told of holes")
        super().__init__(Member, columns, settings, generator)
        self.rule = settings["rule"]

    def impute(self, rows: Tensor) -> Tensor:
        """Table I: gradient ascent over the missing cells, from the median."""
        if self.rule == "projection":
            return self._project(rows)
        first_step, bounds = 0.2 * (self.highest - self.lowest).clamp(max=1), (self.lowest, self.highest)
        return ascend(self.log_prob, self.guess(rows), rows.isnan(), bounds, self.ascent_steps, first_step)

    def _project(self, rows: Tensor) -> Tensor:
        """Not the paper's: repeat x ← g(h(x)) in the holes, to show what the density adds."""
        estimate = self.guess(rows)
        for _ in range(self.ascent_steps):
            rebuilt = [member.network.decode(member.network.encode(estimate)) for member in self.members]
            estimate = torch.stack(rebuilt).mean(0).clamp(self.lowest, self.highest).where(rows.isnan(), rows)
        return estimate

    def score(self, rows: Tensor) -> Tensor:
        """Table II: the rows with the lowest scores are the anomalies."""
        return self.log_prob(self.guess(rows))


def defaults(rows: int, columns: int) -> Settings:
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
        "scaling": "standard",
        "learning_rate": 0.002,
        "ascent_steps": 30,
    }

"""The stages of fitting a CDE: pre-train, start the density, train jointly, model the residual."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import torch
from sklearn.cluster import KMeans
from torch import Tensor

from cde.autoencoder import DensityAutoencoder
from cde.ensemble import Ensemble
from cde.networks import uniform_like
from cde.training import Budget, History, train

PRETRAINING_SHARE = 0.4
CLUSTERING_ROWS = 5000
RESIDUAL_ROWS = 10_000
# A column's own validation cells outweigh the other columns' once it has this many.
TRUST_PRIOR_CELLS = 30


def fit_ensemble(
    ensemble: Ensemble, rows: Tensor, validation: Tensor, settings: dict[str, Any], generator: torch.Generator
) -> dict[str, History]:
    """The members share `max_steps` evenly. `rows` must be in random order."""
    histories = {}
    for number, member in enumerate(ensemble.members, start=1):
        suffix = f" {number}" if len(ensemble.members) > 1 else ""
        for phase, history in _train(member.network, rows, validation, settings, generator, suffix).items():
            histories[phase + suffix] = history
    ensemble.eval().requires_grad_(False)
    if ensemble.residual:
        with torch.no_grad():
            completed = ensemble.guess(rows[:RESIDUAL_ROWS])
            # The validation rows show the residuals that new rows will have.
            _fit_residuals(ensemble, torch.cat([completed, ensemble.guess(validation)]))
            if ensemble.linear is not None:
                ensemble.linear.fit(completed)
            _fit_trust(ensemble, validation, generator)
    return histories


def _train(
    network: DensityAutoencoder,
    rows: Tensor,
    validation: Tensor,
    settings: dict[str, Any],
    generator: torch.Generator,
    suffix: str,
) -> dict[str, History]:
    steps, mu, rho = -(-settings["max_steps"] // settings["members"]), settings["mu"], settings["rho"]
    budget = Budget(steps, settings["batch_size"], settings["learning_rate"], settings["patience"])
    first = int(PRETRAINING_SHARE * steps)

    def run(phase: str, loss: Any, max_steps: int) -> dict[str, History]:
        label = phase + suffix if settings["verbose"] else None
        share = replace(budget, max_steps=max_steps)
        return {phase: train(network, loss, rows, validation, share, generator, label)}

    def density_alone(batch: Tensor, _: torch.Generator) -> Tensor:
        with torch.no_grad():
            code = network.eval().encode(batch)
        return network.density_loss(code, 1.0, rho / mu if mu else rho)

    # In two stages the autoencoder and the density each get the steps that they get jointly.
    histories = run("pretraining", partial(network.loss, mu=0, rho=0), first if settings["joint"] else steps)
    if steps:
        _start_density(network, rows[:CLUSTERING_ROWS], generator)
    if settings["joint"]:
        return histories | run("joint", partial(network.loss, mu=mu, rho=rho), steps - first)
    return histories | run("density", density_alone, steps - first)


@torch.no_grad()
def _start_density(network: DensityAutoencoder, rows: Tensor, generator: torch.Generator) -> None:
    """Put a component on each k-means cluster of the codes; from a random start most would die."""
    rank, code = network.density.rank, network.encode(rows)
    points = code.double().cpu().numpy().round(3)
    clusters = min(rank, len(np.unique(points, axis=0)))
    seed = int(torch.randint(2**31 - 1, (), generator=generator))
    labels = torch.from_numpy(KMeans(clusters, n_init=1, max_iter=30, random_state=seed).fit_predict(points))
    present = labels.unique()
    groups = [code[labels == present[index % len(present)]].sigmoid() for index in range(rank)]
    network.density.start_from(
        torch.stack([group.mean(0) for group in groups]),
        torch.stack([group.std(0, correction=0) for group in groups]),
        code.new_tensor([len(group) for group in groups]),
    )


def _fit_residuals(ensemble: Ensemble, rows: Tensor) -> None:
    for member in ensemble.members:
        assert member.residual is not None
        code = member.network.encode(rows)
        member.residual.fit(rows - member.network.decode(code), member.network.log_terms(code).softmax(0))


def _fit_trust(ensemble: Ensemble, validation: Tensor, generator: torch.Generator) -> None:
    """Hide validation cells, and find for each column how much of each refinement lowers the error most.

    They help smooth columns, and lead sparse or discrete ones away from their usual value.
    """
    draws = uniform_like(validation, generator)
    # Each row has its own rate, and at least one hole.
    chosen = (draws < 0.1 * uniform_like(draws[:, :1], generator)) | (draws == draws.amin(1, keepdim=True))
    asked, hidden = chosen & ~validation.isnan(), chosen | validation.isnan()
    estimate, counts = ensemble.guess(validation.masked_fill(hidden, torch.nan)), asked.sum(0)
    shares = torch.linspace(0, 1, 9).to(estimate)
    for move, trust in ensemble.refinements():
        end = move(estimate, hidden)
        errors = torch.stack(
            [(estimate.lerp(end, s) - validation).abs().where(asked, 0).sum(0) for s in shares]
        )
        relative = errors / errors.mean(0).clamp(min=1e-12) * counts
        overall = relative.sum(1, keepdim=True) / counts.sum().clamp(min=1)
        trust.copy_(shares[(relative + TRUST_PRIOR_CELLS * overall).argmin(0)])
        estimate = estimate.lerp(end, trust)

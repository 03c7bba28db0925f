"""The fitted parts of a CDE working together, on scaled rows."""

from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor, nn

from cde.ascent import ascend
from cde.autoencoder import Architecture, DensityAutoencoder
from cde.fourier import log_sum
from cde.linear import LinearGuess
from cde.residual import Residual


class Member(nn.Module):
    """One autoencoder with its code density and, in the residual model, its residual density."""

    def __init__(self, columns: int, settings: dict[str, Any], generator: torch.Generator) -> None:
        super().__init__()
        shared = {name: settings[name] for name in Architecture.__dataclass_fields__ if name in settings}
        self.network = DensityAutoencoder(
            Architecture(columns, masked=settings["residual"], **shared), generator
        )
        self.residual = (
            Residual(columns, settings["rank"], settings["by_component"]) if settings["residual"] else None
        )

    def log_prob(self, rows: Tensor) -> Tensor:
        code = self.network.encode(rows)
        terms = self.network.log_terms(code)
        if self.residual is not None:
            terms = terms + self.residual.log_terms(rows - self.network.decode(code))
        return log_sum(terms)

    def sample(self, n: int, generator: torch.Generator) -> Tensor:
        z, components = self.network.density.sample_with_components(n, generator)
        rows = self.network.decode(z.logit(1e-7))
        # An image is the decoder's output alone, as a VAE's is; a table needs its spread back.
        if self.residual is None or self.network.shape.bounded:
            return rows
        return rows + self.residual.sample(components, generator)


class Ensemble(nn.Module):
    # Each column's training range and median.
    lowest: Tensor
    highest: Tensor
    median: Tensor
    # For each column, how far to follow the ascent, and then how far to go towards the linear guess.
    ascent_trust: Tensor
    linear_trust: Tensor

    def __init__(self, columns: int, settings: dict[str, Any], generator: torch.Generator) -> None:
        super().__init__()
        self.members = [Member(columns, settings, generator) for _ in range(settings["members"])]
        self.registered = nn.ModuleList(self.members)
        self.residual, self.ascent_steps = settings["residual"], settings["ascent_steps"]
        wanted = self.residual and self.ascent_steps and settings["linear"]
        self.linear = LinearGuess(columns, settings["scaling"] == "robust") if wanted else None
        for name in ("lowest", "highest", "median", "ascent_trust", "linear_trust"):
            self.register_buffer(name, torch.ones(columns))

    def log_prob(self, rows: Tensor) -> Tensor:
        return torch.stack([member.log_prob(rows) for member in self.members]).mean(0)

    def score(self, rows: Tensor) -> Tensor:
        return self.log_prob(self.guess(rows))

    def guess(self, rows: Tensor) -> Tensor:
        """Fill the holes in one pass: by the masked autoencoders, or else with the median."""
        hidden = rows.isnan()
        if not self.residual or not hidden.any():
            return self.median.where(hidden, rows)
        guesses = [member.network.decode(member.network.encode(rows)) for member in self.members]
        return torch.stack(guesses).mean(0).clamp(self.lowest, self.highest).where(hidden, rows)

    def climb(self, start: Tensor, hidden: Tensor) -> Tensor:
        deviations = [member.residual.deviations for member in self.members if member.residual is not None]
        if deviations:
            first_step = 0.3 * torch.stack(deviations).mean(0)
        else:
            first_step = 0.2 * (self.highest - self.lowest).clamp(max=1)
        return ascend(
            self.log_prob, start, hidden, (self.lowest, self.highest), self.ascent_steps, first_step
        )

    def impute(self, rows: Tensor) -> Tensor:
        estimate, hidden = self.guess(rows), rows.isnan()
        for move, trust in self.refinements():
            estimate = estimate.lerp(move(estimate, hidden), trust)
        return estimate

    def refinements(self) -> list[tuple[Callable[[Tensor, Tensor], Tensor], Tensor]]:
        """What improves on `guess`, in order, each with the share of its move to take."""
        ascent = [(self.climb, self.ascent_trust)] if self.ascent_steps else []
        return [*ascent, *([] if self.linear is None else [(self._linear_guess, self.linear_trust)])]

    def _linear_guess(self, start: Tensor, hidden: Tensor) -> Tensor:
        assert self.linear is not None
        return self.linear(start, hidden).clamp(self.lowest, self.highest).where(hidden, start)

    def sample(self, n: int, generator: torch.Generator) -> Tensor:
        if len(self.members) == 1:
            return self.members[0].sample(n, generator)
        rows = self.median.new_empty(n, len(self.median))
        chosen = torch.randint(len(self.members), (n,), generator=generator)
        for index, member in enumerate(self.members):
            rows[chosen == index] = member.sample(int((chosen == index).sum()), generator)
        return rows

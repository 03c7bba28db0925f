"""The residual model: the paper's, with a masked encoder and a density for what the decoder misses."""

import math
from collections.abc import Callable

import torch
from torch import Tensor

from cde.density.fourier import log_sum
from cde.errors import InputError
from cde.model import paper
from cde.model.autoencoder import Architecture
from cde.model.committee import Committee, Settings
from cde.model.ours.linear import LinearGuess
from cde.model.ours.masked import MaskedAutoencoder
from cde.model.ours.residual import Residual
from cde.training.ascent import ascend
from cde.training.loop import History
from cde.training.networks import uniform_like

# The residual covariance has columns² entries, and takes columns³ operations to factor.
MOST_COLUMNS = 4000
# Past this, a residual covariance for each component costs more than the networks.
MOST_COLUMNS_BY_COMPONENT = 200
RESIDUAL_ROWS = 10_000
# A column's own validation cells outweigh the other columns' once it has this many.
TRUST_PRIOR_CELLS = 30


class Member(paper.Member):
    """A masked network, and the density of its residuals."""

    def __init__(self, columns: int, settings: Settings, generator: torch.Generator) -> None:
        super().__init__(columns, settings, generator)
        self.residual = Residual(columns, settings["rank"], settings["by_component"])

    def build(self, columns: int, settings: Settings, generator: torch.Generator) -> MaskedAutoencoder:
        """An untrained masked network."""
        return MaskedAutoencoder(Architecture.of(columns, settings), settings["mask_rate"], generator)

    def fit_residual(self, rows: Tensor) -> None:
        """Fit the residual density to what the network misses of `rows`."""
        code = self.network.encode(rows)
        self.residual.fit(rows - self.network.decode(code), self.network.log_terms(code).softmax(0))

    def log_prob(self, rows: Tensor) -> Tensor:
        """log Σ_f λ_f p(h(x) | f) t_f(x − g(h(x))) for each of `rows`."""
        code = self.network.encode(rows)
        if self.rule == "code":
            return self._code_log_prob(code)
        return log_sum(
            self.network.log_terms(code) + self.residual.log_terms(rows - self.network.decode(code))
        )

    def sample(self, n: int, generator: torch.Generator) -> Tensor:
        """Decode `n` drawn codes, and add a drawn residual to each."""
        z, components = self.network.density.sample_with_components(n, generator)
        rows = self.network.decode(z.logit(1e-7))
        # An image is the decoder's output alone, as a VAE's is; a table needs its spread back.
        return rows if self.network.shape.bounded else rows + self.residual.sample(components, generator)


class Model(Committee):
    """Residual members, and the refinements by which they fill holes."""

    # For each column, how far to follow the ascent, and then how far to go towards the linear guess.
    ascent_trust: Tensor
    linear_trust: Tensor
    learns_from_holes = True

    def __init__(self, columns: int, settings: Settings, generator: torch.Generator) -> None:
        if columns > MOST_COLUMNS:
            raise InputError(
                f"X has {columns} columns, and the residual model takes at most {MOST_COLUMNS}; "
                "drop some, or pass residual=False"
            )
        if settings["rule"] not in ("density", "code") or not settings["jacobian"]:
            raise InputError(
                "this rule, or jacobian, is a variant of the paper's model, and needs residual=False"
            )
        super().__init__(Member, columns, settings, generator)
        # The cell network has a linear guess of its own.
        wanted = settings["linear"] and not settings["cell_steps"]
        self.linear = LinearGuess(columns, settings["scaling"] == "robust") if wanted else None
        for name in ("ascent_trust", "linear_trust"):
            self.register_buffer(name, torch.ones(columns))

    def fit(
        self, rows: Tensor, validation: Tensor, settings: Settings, generator: torch.Generator
    ) -> dict[str, History]:
        """Train the members, then fit the residuals, the linear guess and the trust in each refinement."""
        histories = super().fit(rows, validation, settings, generator)
        with torch.no_grad():
            completed = self.guess(rows[:RESIDUAL_ROWS])
            # The validation rows show the residuals that new rows will have.
            both = torch.cat([completed, self.guess(validation)])
            for member in self.members:
                member.fit_residual(both)
            if self.linear is not None:
                self.linear.fit(completed)
            self._fit_trust(validation, generator)
        return histories

    def guess(self, rows: Tensor) -> Tensor:
        """Fill the holes in one pass through the masked autoencoders."""
        hidden = rows.isnan()
        if not hidden.any():
            return rows
        guesses = [member.network.decode(member.network.encode(rows)) for member in self.members]
        return torch.stack(guesses).mean(0).clamp(self.lowest, self.highest).where(hidden, rows)

    def score(self, rows: Tensor) -> Tensor:
        """The log-density of `rows`, once their holes are guessed."""
        return self.log_prob(self.guess(rows))

    def impute(self, rows: Tensor) -> Tensor:
        """`rows` with their holes guessed, and then refined."""
        estimate, hidden = self.guess(rows), rows.isnan()
        for move, trust in self._refinements():
            estimate = estimate.lerp(move(estimate, hidden), trust)
        return estimate

    def _refinements(self) -> list[tuple[Callable[[Tensor, Tensor], Tensor], Tensor]]:
        """What improves on `guess`, in order, each with the share of its move to take."""
        ascent = [(self._climb, self.ascent_trust)] if self.ascent_steps else []
        return [*ascent, *([] if self.linear is None else [(self._linear_guess, self.linear_trust)])]

    def _climb(self, start: Tensor, hidden: Tensor) -> Tensor:
        first_step = 0.3 * torch.stack([member.residual.deviations for member in self.members]).mean(0)
        return ascend(
            self.log_prob, start, hidden, (self.lowest, self.highest), self.ascent_steps, first_step
        )

    def _linear_guess(self, start: Tensor, hidden: Tensor) -> Tensor:
        assert self.linear is not None
        return self.linear(start, hidden).clamp(self.lowest, self.highest).where(hidden, start)

    def _fit_trust(self, validation: Tensor, generator: torch.Generator) -> None:
        """Hide validation cells, and find for each column how much of each refinement lowers the error most.

        They help smooth columns, and lead sparse or discrete ones away from their usual value.
        """
        draws = uniform_like(validation, generator)
        # Each row has its own rate, and at least one hole.
        chosen = (draws < 0.1 * uniform_like(draws[:, :1], generator)) | (
            draws == draws.amin(1, keepdim=True)
        )
        asked, hidden = chosen & ~validation.isnan(), chosen | validation.isnan()
        estimate, counts = self.guess(validation.masked_fill(hidden, torch.nan)), asked.sum(0)
        shares = torch.linspace(0, 1, 9).to(estimate)
        for move, trust in self._refinements():
            end = move(estimate, hidden)
            errors = torch.stack(
                [(estimate.lerp(end, s) - validation).abs().where(asked, 0).sum(0) for s in shares]
            )
            relative = errors / errors.mean(0).clamp(min=1e-12) * counts
            overall = relative.sum(1, keepdim=True) / counts.sum().clamp(min=1)
            trust.copy_(shares[(relative + TRUST_PRIOR_CELLS * overall).argmin(0)])
            estimate = estimate.lerp(end, trust)


def defaults(rows: int, columns: int) -> Settings:
    """For the settings left as None."""
    return {
        "hidden": [128, 128] if columns <= 64 else [256, 256],
        "latent_dim": min(max(columns, 2), 32),
        "rank": min(max(rows // 20, 2), 30),
        "cutoff": 10,
        "activation": "silu",
        "mu": 0.05,
        # A large table gains more from one long training than from three short ones.
        "members": 3 if rows < 1000 else 1,
        "mask_rate": 0.1,
        "code_noise": 0.0,
        "whiten": True,
        "by_component": columns <= MOST_COLUMNS_BY_COMPONENT,
        "scaling": "robust",
        "learning_rate": min(0.01, 0.08 / math.sqrt(columns)),
        "ascent_steps": 12,
    }

"""One or more fitted members answering together, on scaled rows. The estimator knows a model only as this."""

from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor, nn

from cde.training.loop import History

Settings = dict[str, Any]


class Committee(nn.Module):
    """A member has `network`, `log_prob`, `sample`, and `learn`, which returns each phase's history."""

    # Each column's training range and median.
    lowest: Tensor
    highest: Tensor
    median: Tensor
    # If not, the training rows' holes get the median.
    learns_from_holes = False

    def __init__(
        self, member: Callable[..., Any], columns: int, settings: Settings, generator: torch.Generator
    ) -> None:
        super().__init__()
        self.members = [member(columns, settings, generator) for _ in range(settings["members"])]
        self.registered = nn.ModuleList(self.members)
        self.ascent_steps = settings["ascent_steps"]
        for name in ("lowest", "highest", "median"):
            self.register_buffer(name, torch.ones(columns))

    def fit(
        self, rows: Tensor, validation: Tensor, settings: Settings, generator: torch.Generator
    ) -> dict[str, History]:
        """The members share `max_steps` evenly. `rows` must be in random order."""
        histories, share = {}, settings | {"max_steps": -(-settings["max_steps"] // len(self.members))}
        for number, member in enumerate(self.members, start=1):
            suffix = f" {number}" if len(self.members) > 1 else ""
            for phase, history in member.learn(rows, validation, share, generator).items():
                histories[phase + suffix] = history
        self.eval().requires_grad_(False)
        return histories

    def log_prob(self, rows: Tensor) -> Tensor:
        """The mean of the members' log-densities of `rows`."""
        return torch.stack([member.log_prob(rows) for member in self.members]).mean(0)

    def guess(self, rows: Tensor) -> Tensor:
        """A first filling of the holes."""
        return self.median.where(rows.isnan(), rows)

    def sample(self, n: int, generator: torch.Generator) -> Tensor:
        """Draw `n` rows, each from a member chosen at random."""
        if len(self.members) == 1:
            return self.members[0].sample(n, generator)
        rows = self.median.new_empty(n, len(self.median))
        chosen = torch.randint(len(self.members), (n,), generator=generator)
        for index, member in enumerate(self.members):
            rows[chosen == index] = member.sample(int((chosen == index).sum()), generator)
        return rows

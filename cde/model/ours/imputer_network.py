"""The masked imputer's network: a distribution for each hidden cell, from the row's other cells."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn

from cde.columns.one_hot import MOST_INDICATORS
from cde.model.ours import logistic_mixture
from cde.model.ours.conditional_gaussian import ConditionalGaussian
from cde.training.loop import Trainable
from cde.training.networks import MLP, uniform_like

WIDTH, BLOCKS, DROPOUT = 128, 2, 0.1
# The conditional Gaussian takes fewer solver steps on a wide table, where each costs columns² operations.
GAUSSIAN_STEPS, GAUSSIAN_WORK = (2, 12), 1_000_000
HEAD_GAIN = 0.25


class ImputerNetwork(Trainable):
    """A row is its numbers' places, then its categories' codes, then its numbers' normal scores.

    A place or a code is NaN where the cell is hidden. `counts` says how often each category occurred.
    """

    owner: Tensor
    code: Tensor
    prior: Tensor
    common: Tensor

    def __init__(
        self, numbers: int, counts: Sequence[Sequence[int]], linear: bool, generator: torch.Generator
    ) -> None:
        super().__init__()
        self.numbers, self.cells = numbers, numbers + len(counts)
        self.levels = [len(one) for one in counts]
        tables = {
            "owner": torch.tensor(
                [numbers + at for at, one in enumerate(counts) for _ in one], dtype=torch.long
            ),
            "code": torch.tensor([code for one in counts for code in range(len(one))], dtype=torch.float32),
            "prior": torch.tensor([count / sum(one) for one in counts for count in one], dtype=torch.float32),
        }
        tables["common"] = (tables["code"] < MOST_INDICATORS).nonzero()[:, 0]
        for name, table in tables.items():
            self.register_buffer(name, table, persistent=False)
        guided = numbers + len(self.common)
        steps = min(max(GAUSSIAN_WORK // guided**2, GAUSSIAN_STEPS[0]), GAUSSIAN_STEPS[1], guided)
        self.guide = ConditionalGaussian(guided, bent=False, steps=steps) if linear else None
        self.first = MLP([2 * numbers + len(self.code) + self.cells + guided, WIDTH], "silu", generator)
        self.blocks = nn.ModuleList(MLP([WIDTH] * 3, "silu", generator, DROPOUT) for _ in range(BLOCKS))
        self.last = MLP(
            [WIDTH, 3 * logistic_mixture.COMPONENTS * numbers + len(self.code)], "silu", generator
        )
        with torch.no_grad():
            self.last.get_parameter("weight0").zero_()
            # The logistics start on the conditional Gaussian, each with another scale.
            scales = self.last.get_parameter("bias0")[: -len(self.code) or None]
            scales.view(numbers, 3, logistic_mixture.COMPONENTS)[:, 2] = torch.linspace(
                -3, -1, logistic_mixture.COMPONENTS
            )

    def one_hot(self, rows: Tensor) -> Tensor:
        """A 0/1 column for each category in `rows`; NaN where the cell is hidden."""
        codes = rows[:, self.owner]
        return (codes == self.code).to(rows.dtype).masked_fill(codes.isnan(), torch.nan)

    def guided(self, rows: Tensor) -> Tensor:
        """The conditional Gaussian's columns: the places, and the indicators of the commonest categories."""
        return torch.cat([rows[:, : self.numbers], self.one_hot(rows)[:, self.common]], dim=1)

    def forward(
        self, rows: Tensor, generator: torch.Generator | None = None
    ) -> tuple[Tensor, Tensor, Tensor]:
        """The numbers' logistics, what to add to their locations, and the categories' logits."""
        parts, centres, logits = self._outputs(rows, generator)
        return parts.flatten(0, 1), centres.flatten(), logits

    def _outputs(self, rows: Tensor, generator: torch.Generator | None) -> tuple[Tensor, Tensor, Tensor]:
        hidden, given = rows[:, : self.cells].isnan(), self.guided(rows)
        missing = given.isnan()
        guess = (
            given.nan_to_num()
            if self.guide is None
            else self.guide(self.guide.mean.where(missing, given), missing)
        )
        scores = rows[:, self.cells :].masked_fill(hidden[:, : self.numbers], 0)
        known = [rows[:, : self.numbers].nan_to_num(), scores, self.one_hot(rows).nan_to_num()]
        state = self.first(torch.cat([*known, hidden.to(rows.dtype), guess * missing], dim=1))
        for block in self.blocks:
            state = state + block(nn.functional.layer_norm(state, [WIDTH]), generator)
        state = HEAD_GAIN * nn.functional.silu(nn.functional.layer_norm(state, [WIDTH]))
        if torch.compiler.is_compiling():
            # The same product, with the rows adjacent in memory: a cell's three logistics fill no vector.
            weight, bias = self.last.parameters()
            out = torch.addmm(bias[:, None], weight.T, state.T).T
        else:
            out = self.last(state)
        parts, logits = out.split([out.shape[1] - len(self.code), len(self.code)], dim=1)
        parts = parts.view(len(rows), self.numbers, 3, logistic_mixture.COMPONENTS)
        return parts, guess[:, : self.numbers], logits + self.prior.log()

    def hide(self, examples: Tensor, shares: Tensor, generator: torch.Generator) -> tuple[Tensor, Tensor]:
        """The rows with about `shares` of their cells hidden, at least one; and which cells those are."""
        cells, scores = examples[:, : self.cells], examples[:, self.cells : self.cells + self.numbers]
        draws = uniform_like(cells, generator) + cells.isnan()
        asked = ((draws < shares) | (draws == draws.amin(1, keepdim=True))) & ~cells.isnan()
        return torch.cat([cells.masked_fill(asked, torch.nan), scores], dim=1), asked

    def intervals(self, examples: Tensor, cells: Tensor, centres: Tensor) -> list[Tensor]:
        """An example is a row, and then where each of its numbers' intervals starts, and where it ends."""
        edges = examples[:, self.cells + self.numbers :].tensor_split(2, dim=1)
        return [(edge.flatten() - centres)[cells] for edge in edges]

    def loss(self, examples: Tensor, generator: torch.Generator) -> Tensor:
        """The log-loss at hidden cells. Most rows hide a few, as in imputing; some all, as in sampling."""
        rows, asked = self.hide(examples, uniform_like(examples[:, :1], generator) ** 2, generator)
        weights = asked / asked.sum(1, keepdim=True).clamp(min=1).sqrt()
        parts, centres, logits = self._outputs(rows, generator)
        if torch.compiler.is_compiling():
            # Compiled shapes are fixed, so the cells that are not asked stay, with their weight of zero.
            edges = examples[:, self.cells + self.numbers :].tensor_split(2, dim=1)
            ends = [(one.masked_fill(one.isnan(), 0) - centres).T for one in edges]
            found = logistic_mixture.log_probability(parts.permute(1, 2, 3, 0), *ends)
            total = (found * weights[:, : self.numbers].T).sum()
        else:
            cells = asked[:, : self.numbers].flatten().nonzero()[:, 0]
            ends = self.intervals(examples, cells, centres.flatten())
            found = logistic_mixture.log_probability(parts.flatten(0, 1).index_select(0, cells), *ends)
            total = found @ weights[:, : self.numbers].flatten()[cells]
        if self.levels:
            chances = torch.cat([one.log_softmax(1) for one in logits.split(self.levels, dim=1)], dim=1)
            total = total + (chances * self.one_hot(examples).nan_to_num() * weights[:, self.owner]).sum()
        return -total / weights.sum().clamp(min=1)

    def answer(self, rows: Tensor, shares: Tensor, draw: bool) -> Tensor:
        """The quantile at each share that is not NaN. A category is drawn, or else is the likeliest."""
        parts, centres, logits = self(rows)
        wanted = shares[:, : self.numbers].flatten()
        places, cells = torch.full_like(wanted, torch.nan), ~wanted.isnan()
        places[cells] = centres[cells] + logistic_mixture.quantile(parts[cells], wanted[cells])
        answers = [places.view(len(rows), self.numbers)]
        for at, one in enumerate(logits.split(self.levels, dim=1) if self.levels else (), start=self.numbers):
            drawn = (one.softmax(1).cumsum(1)[:, :-1] < shares[:, at, None]).sum(1)
            answers.append((drawn if draw else one.argmax(1))[:, None].to(rows.dtype))
        return torch.cat(answers, dim=1)

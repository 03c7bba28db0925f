"""What the two density models share: scaling, averaging over their members, and their saved state."""

import copy
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any, Self

import numpy as np
import torch
from torch import Tensor, nn

from cde.columns.one_hot import OneHot
from cde.errors import InputError
from cde.model.config import PaperConfig
from cde.model.hooks import HooksFor
from cde.model.residual import MOST_ROWS
from cde.model.storage import Arrays, named, part
from cde.training.devices import in_chunks, to_tensor
from cde.training.loop import History
from cde.training.networks import numbers_in
from cde.training.scaling import Scaler
from cde.training.validation import VALIDATION_SHARE, hold_out


class Ensemble(nn.Module):
    """One or more members that answer together.

    Arrays are numbers and category codes in the data's units. Tensors are one-hot encoded and scaled.
    """

    # Each column's training range and median.
    lowest: Tensor
    highest: Tensor
    median: Tensor
    # A member has `network`, `log_prob`, `sample`, `fit_residual`, and `learn`, which gives its histories.
    member_class: Callable[..., Any]
    # If not, the training rows' missing values get the median.
    takes_missing = False

    def __init__(
        self,
        config: PaperConfig,
        one_hot: OneHot,
        scaler: Scaler,
        generator: torch.Generator,
        hooks: HooksFor,
    ) -> None:
        super().__init__()
        self.config, self.one_hot, self.scaler = config, one_hot, scaler
        self.members = [self.member_class(config, generator, hooks) for _ in range(config.members)]
        self.registered = nn.ModuleList(self.members)
        self.history: dict[str, History] = {}
        landmarks = scaler.forward(np.stack([scaler.lowest, scaler.highest, scaler.median]))
        for name, row in zip(("lowest", "highest", "median"), landmarks, strict=True):
            self.register_buffer(name, to_tensor(row, torch.device("cpu")))

    @classmethod
    def fitted(
        cls, X: np.ndarray, config: PaperConfig, one_hot: OneHot, device: torch.device, hooks: HooksFor
    ) -> Self:
        """A new model of X."""
        wide, generator = one_hot.encode(X), torch.Generator().manual_seed(config.random_state)
        model = cls(config, one_hot, Scaler.fit(wide, config.scaling), generator, hooks).to(device)
        rows, validation = (
            torch.from_numpy(model.scaler.apply(wide[chosen], fill=not cls.takes_missing)).to(device)
            for chosen in hold_out(len(wide), VALIDATION_SHARE, config.random_state)
        )
        model.learn(rows, validation, generator)
        return model

    def state(self) -> Arrays:
        """What the model file holds of it."""
        scaler = {name: array for name, array in asdict(self.scaler).items() if name != "kind"}
        return {name: one.cpu().numpy() for name, one in self.state_dict().items()} | named("scaler", scaler)

    @classmethod
    def restored(
        cls, arrays: Arrays, config: PaperConfig, one_hot: OneHot, device: torch.device, hooks: HooksFor
    ) -> Self:
        """The inverse of `state`. Arrays that the modules of `hooks` cannot hold are refused."""
        model = cls(
            config, one_hot, Scaler(config.scaling, **part("scaler", arrays)), torch.Generator(), hooks
        )
        # The file keeps a single number as an array of one.
        wanted = {name: one.shape or (1,) for name, one in model.registered.state_dict().items()}
        found = {name: one.shape or (1,) for name, one in part("registered", arrays).items()}
        if unlike := [name for name in wanted | found if wanted.get(name) != found.get(name)]:
            raise InputError(
                f"the saved model has other modules than this class makes: {unlike[0].partition('.')[2]} "
                "differs. Load it with a class that has the same make_encoder, make_decoder and make_density"
            )
        # An older file of the paper's model also holds two arrays that it never used.
        model.load_state_dict({name: torch.tensor(arrays[name]) for name in model.state_dict()})
        return model.to(device).eval().requires_grad_(False)

    @property
    def network(self) -> Any:
        """The first member's autoencoder."""
        return self.members[0].network

    @property
    def n_parameters(self) -> int:
        """How many fitted numbers its answers depend on."""
        return numbers_in(self)

    def with_rule(self, rule: str, jacobian: bool) -> Self:
        """A copy that shares this model's networks, and answers by another rule."""
        other = copy.copy(self)
        other.config = replace(self.config, rule=rule, jacobian=jacobian)
        return other

    def score_samples(self, X: np.ndarray) -> np.ndarray:
        """Each row's log-density, once its missing values have a first guess."""
        return self.map_rows(lambda rows: self.log_prob(self.guess(rows)), X)

    def impute(self, X: np.ndarray) -> np.ndarray:
        """A copy of X with its missing values imputed, within each column's training range."""
        imputed = X.astype(np.float64)
        missing = np.isnan(imputed)
        if (rows := missing.any(1)).any():
            estimates = self.scaler.backward(self.map_rows(self.complete, imputed[rows]))
            estimates = self.one_hot.decode(estimates.clip(self.scaler.lowest, self.scaler.highest))
            imputed[missing] = estimates[missing[rows]]
        return imputed

    def sample(self, n: int, generator: torch.Generator, for_categories: np.random.Generator) -> np.ndarray:
        """Draw `n` rows in the training range, each from a member chosen at random."""
        if len(self.members) == 1:
            rows = self.members[0].sample(n, generator)
        else:
            rows = self.median.new_empty(n, len(self.median))
            chosen = torch.randint(len(self.members), (n,), generator=generator)
            for index, member in enumerate(self.members):
                rows[chosen == index] = member.sample(int((chosen == index).sum()), generator)
        drawn = self.scaler.backward(rows.cpu().numpy())
        np.maximum(drawn, self.scaler.lowest.astype(drawn.dtype), out=drawn)
        np.minimum(drawn, self.scaler.highest.astype(drawn.dtype), out=drawn)
        return self.one_hot.decode(drawn, for_categories)

    def encode(self, X: np.ndarray) -> np.ndarray:
        """The first member's latent codes, in the unit cube."""
        return self.map_rows(lambda rows: self.network.encode(self.guess(rows)).double().sigmoid(), X)

    def decode(self, Z: np.ndarray) -> np.ndarray:
        """The first member's rows for latent codes in the unit cube."""
        decoded = in_chunks(self.network.decode, torch.tensor(Z).logit(1e-15).numpy(), self.median.device)
        return self.one_hot.decode(self.scaler.backward(decoded))

    def map_rows(self, function: Callable[[Tensor], Tensor], X: np.ndarray) -> np.ndarray:
        """`function` of the rows of X as the networks take them."""
        device = self.median.device
        return in_chunks(function, X, device, lambda rows: self.scaler.forward(self.one_hot.encode(rows)))

    def learn(self, rows: Tensor, validation: Tensor, generator: torch.Generator) -> None:
        """The members share the steps evenly. `rows` must be in random order."""
        count, budget = len(self.members), self.config.budget
        share = replace(self.config, budget=replace(budget, max_steps=-(-budget.max_steps // count)))
        for number, member in enumerate(self.members, start=1):
            for phase, history in member.learn(rows, validation, share, generator).items():
                self.history[f"{phase} {number}" if count > 1 else phase] = history
        self.eval().requires_grad_(False)
        if self.config.by_component is not None:
            with torch.no_grad():
                # The validation rows show the residuals that new rows will have.
                both = torch.cat([self.guess(rows[:MOST_ROWS]), self.guess(validation)])
                for member in self.members:
                    member.fit_residual(both)

    def log_prob(self, rows: Tensor) -> Tensor:
        """The mean of the members' log-densities of `rows`."""
        return torch.stack([member.log_prob(rows, self.config) for member in self.members]).mean(0)

    def guess(self, rows: Tensor) -> Tensor:
        """A first imputation."""
        return self.median.where(rows.isnan(), rows)

    def complete(self, rows: Tensor) -> Tensor:
        """The model's best imputation."""
        raise NotImplementedError

    def reconstructed(self, rows: Tensor) -> Tensor:
        """The mean of the members' g(h(x)), within the training range."""
        each = [member.network.decode(member.network.encode(rows)) for member in self.members]
        return torch.stack(each).mean(0).clamp(self.lowest, self.highest)

"""What each of the four models needs to know, with nothing left to choose. `resolve.py` makes these."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from cde.training.loop import Budget


@dataclass(frozen=True)
class Architecture:
    """The sizes and options of the encoder, the decoder and the latent density."""

    columns: int
    hidden: Sequence[int]
    latent_dim: int
    rank: int
    cutoff: int
    activation: str = "relu"
    coefficients: str = "nonnegative"
    dropout: float = 0.0
    whiten: bool = False
    code_noise: float = 0.0
    # Whether the decoder ends in a sigmoid, for data in [0, 1].
    bounded: bool = False


@dataclass(frozen=True)
class PaperConfig:
    """The paper's latent density. The fields mean what the arguments of `CDE` do."""

    architecture: Architecture
    budget: Budget
    members: int
    scaling: str
    mu: float
    rho: float
    joint: bool
    start: str
    rule: str
    jacobian: bool
    ascent_steps: int
    # None if there is no density of the residuals.
    by_component: bool | None
    verbose: bool
    random_state: int


@dataclass(frozen=True)
class ResidualConfig(PaperConfig):
    """Our residual density."""

    mask_rate: float
    linear: bool


@dataclass(frozen=True)
class ImputerConfig:
    """The masked imputer."""

    cell_steps: int
    batch_size: int
    patience: int
    linear: bool
    compile: bool
    verbose: bool
    random_state: int


@dataclass(frozen=True)
class ScorerConfig:
    """The scorer of mixed-type tables. `numbers` is for the numeric columns, if there are any."""

    numbers: "Config | None"
    random_state: int


@dataclass(frozen=True)
class Config:
    """The models of one fit, the `arguments` that asked for them, and those with each None resolved."""

    arguments: Mapping[str, Any]
    settings: Mapping[str, Any]
    density: PaperConfig
    imputer: ImputerConfig | None
    scorer: ScorerConfig | None

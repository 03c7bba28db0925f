"""`claims.yaml`: each of the paper's claims, and how it is to be decided."""

import math
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, ValidationError, model_validator

from cde.errors import InputError
from cdebench.provenance.project_files import claims_file
from cdebench.settings.studies import read_yaml
from cdebench.verdicts.statistics import FEWEST_SEEDS

Rule = Literal["ahead", "as good", "within"]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class Comparison(_Strict):
    """One measure of one task, on which a method meets its baselines or a stated figure."""

    task: str
    datasets: tuple[str, ...]
    pooled: bool = False
    tuned: bool = False
    method: str = "cde"
    baselines: tuple[str, ...] = Field((), alias="rivals")
    figure: float | None = None
    measure: str
    scale: Literal["difference", "ratio"]
    margin: PositiveFloat
    seeds: int = Field(ge=FEWEST_SEEDS)
    beside: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if bool(self.baselines) == (self.figure is not None):
            raise ValueError("give either `rivals` or a figure")
        return self

    @property
    def margin_on_scale(self) -> float:
        """On the scale of the differences, which for a ratio is its logarithm."""
        return math.log1p(self.margin) if self.scale == "ratio" else self.margin


class Dependence(_Strict):
    """A study that varies a setting which the paper leaves open: the suite's value, and each variant's."""

    study: str
    setting: str
    own: str
    variants: dict[str, str]


class PlannedClaim(_Strict):
    """A claim in a sentence and in a phrase, the paper's own evidence, and our test of it."""

    text: str
    phrase: str
    paper: str
    rule: Rule = "ahead"
    also: tuple[Literal["cde-plus", "cde-loss", "cde-r"], ...] = ()
    depends_on: Dependence | None = None
    comparisons: tuple[Comparison, ...] = Field(min_length=1)


class OwnQuestion(PlannedClaim):
    """A question that the paper does not ask, and that no summary names."""

    phrase: str = ""
    paper: str = ""


class TableTwo(_Strict):
    """When one of Table II's figures replicates."""

    level: float = Field(gt=0, lt=1)
    margin: PositiveFloat
    runs: int = Field(ge=2)


class AnalysisPlan(_Strict):
    """The whole file."""

    salt: int
    other_salts: dict[str, int] = {}
    table_2: TableTwo
    claims: tuple[PlannedClaim, ...]
    repair: tuple[OwnQuestion, ...] = ()

    def salt_of(self, task: str) -> int:
        """The salt of the planned runs of `task`."""
        return self.other_salts.get(task, self.salt)


def read_plan(path: Path | None = None) -> AnalysisPlan:
    """The plan at `path`; by default this folder's, or else the one that came with the package."""
    try:
        return AnalysisPlan.model_validate(read_yaml(path := path or claims_file()))
    except ValidationError as error:
        faults = (f"{'.'.join(map(str, one['loc']))}: {one['msg']}" for one in error.errors())
        raise InputError(f"{path}: {'; '.join(faults)}") from error

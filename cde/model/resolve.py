"""From the arguments of `CDE` and the data's shape to the models' configurations, with no side effects."""

from collections.abc import Collection, Mapping
from dataclasses import fields
from typing import Any, NamedTuple, TypeVar

from cde.errors import InputError
from cde.limits import RULES
from cde.model import paper
from cde.model.config import Architecture, Config, ImputerConfig, PaperConfig, ResidualConfig, ScorerConfig
from cde.model.ensemble import Ensemble
from cde.model.ours import residual_density
from cde.model.residual import MOST_COLUMNS
from cde.training.loop import Budget

Settings = Mapping[str, Any]
Section = TypeVar("Section", Architecture, PaperConfig, ResidualConfig, ImputerConfig)

# In our model, "full" is another name for "density".
OUR_RULES = ("density", "full", "code")
SCORE_STEPS_BESIDE_IMPUTER = 1000
SCORES_ONLY = {"cell_steps": 0, "ascent_steps": 0, "score_steps": 0, "linear": False}


class DataShape(NamedTuple):
    """`columns` counts them after one-hot encoding. `discrete` and `numeric` count the table's own."""

    rows: int
    columns: int
    # Categorical and binary columns, and the others.
    discrete: int = 0
    numeric: int = 0


def resolve(arguments: Settings, shape: DataShape, always_scorer: bool = False) -> Config:
    """Choose the models and each setting that is None, and refuse a setting that they would ignore.

    With `always_scorer`, a table of numbers alone gets the scorer of mixed-type tables too, for its tails.
    """
    defaults = (residual_density if arguments["residual"] else paper).defaults(shape.rows, shape.columns)
    defaults |= {"scaling": "minmax"} if arguments["bounded"] else {}
    defaults |= {"cell_steps": 0}
    if _has_imputer(arguments):
        defaults |= {"cell_steps": arguments["max_steps"], "ascent_steps": 0}
    settings = {**arguments, **{name: value for name, value in defaults.items() if arguments[name] is None}}
    refuse_ignored(settings, names=settings)
    if settings["bounded"] and settings["scaling"] not in ("minmax", "none"):
        raise InputError("bounded=True needs values in [0, 1]: set scaling to 'minmax' or 'none'")
    if settings["residual"] and shape.columns > MOST_COLUMNS:
        raise InputError(
            f"X has {shape.columns} columns, and the residual model takes at most "
            f"{MOST_COLUMNS}; drop some, or pass residual=False"
        )
    settings["score_steps"], scorer = score_steps(arguments), None
    if settings["score_steps"] and (shape.discrete or always_scorer):
        of_numbers = {**arguments, **SCORES_ONLY, "max_steps": settings["score_steps"], "categories": None}
        numbers = resolve(of_numbers, DataShape(shape.rows, shape.numeric)) if shape.numeric else None
        scorer = ScorerConfig(numbers, settings["random_state"])
    return config_of(arguments, settings, shape.columns, _has_imputer(arguments), scorer)


def refuse_ignored(settings: Settings, names: Collection[str]) -> None:
    """Raise if one of `names` asks for what the chosen models lack. To switch such a part off is no error."""
    is_ours = settings["residual"]
    needs_ours, needs_paper = "needs residual=True", "needs residual=False"
    reasons = {
        "mask_rate": not is_ours and f"{needs_ours}: the paper's encoder takes no missing values",
        "score_steps": (not is_ours or settings["bounded"])
        and f"{needs_ours} and bounded=False: otherwise one density scores all the columns",
        "ascent_steps": settings.get("cell_steps")
        and "has no effect beside the masked imputer, which does the imputing; fit with cell_steps=0",
    }
    for name, reason in reasons.items():
        if name in names and reason and settings[name]:
            raise InputError(f"{name} {reason}")
    if is_ours and "rule" in names and settings["rule"] not in OUR_RULES:
        raise InputError(f"rule={settings['rule']!r} is a variant of the paper's model, and {needs_paper}")
    if is_ours and "jacobian" in names and not settings["jacobian"]:
        raise InputError(f"jacobian=False is a variant of the paper's model, and {needs_paper}")


def config_of(
    arguments: Settings, settings: Settings, columns: int, has_imputer: bool, scorer: ScorerConfig | None
) -> Config:
    """The configurations for resolved `settings`. A saved model comes straight here, and is never refused."""
    # Older files lack these two.
    values = {"start": "clusters", "compile": False, **settings}

    def section(cls: type[Section], **own: Any) -> Section:
        return cls(**{field.name: (values | own)[field.name] for field in fields(cls)})

    values["architecture"] = section(Architecture, columns=columns)
    values["budget"] = Budget(
        **{name: values[name] for name in ("max_steps", "batch_size", "learning_rate", "patience", "compile")}
    )
    # The masked imputer has a conditional Gaussian of its own.
    linear = values["linear"] and not values["cell_steps"]
    density = section(ResidualConfig, linear=linear) if values["residual"] else section(PaperConfig)
    return Config(arguments, settings, density, section(ImputerConfig) if has_imputer else None, scorer)


def density_class(config: PaperConfig) -> type[Ensemble]:
    """The density model that `config` is for."""
    return residual_density.ResidualModel if isinstance(config, ResidualConfig) else paper.PaperModel


def rules_of(config: PaperConfig) -> list[dict[str, Any]]:
    """Each `rule` and `jacobian` that a fit of `config` can answer with."""
    if isinstance(config, ResidualConfig):
        return [{"rule": rule, "jacobian": True} for rule in OUR_RULES]
    rules = [rule for rule in RULES if rule not in paper.RESIDUAL_RULES or config.by_component is not None]
    return [{"rule": rule, "jacobian": jacobian} for rule in rules for jacobian in (True, False)]


def score_steps(arguments: Settings) -> int:
    """How long a mixed-type table gets for a density of its numeric columns alone."""
    if not arguments["residual"] or arguments["bounded"]:
        return 0
    if arguments["score_steps"] is not None:
        return arguments["score_steps"]
    # Whoever trains the masked imputer most likely wants imputations or samples.
    steps = arguments["max_steps"]
    return min(steps, SCORE_STEPS_BESIDE_IMPUTER) if _has_imputer(arguments) else steps


def _has_imputer(arguments: Settings) -> bool:
    """Whoever sets `ascent_steps` asks for gradient ascent in place of the masked imputer."""
    if arguments["cell_steps"] is not None:
        return bool(arguments["cell_steps"])
    return arguments["residual"] and not arguments["bounded"] and arguments["ascent_steps"] is None

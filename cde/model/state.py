"""A fitted estimator as a description and arrays, and back. Each model gives and takes its own arrays.

Version 1 lacks the layout and the masked imputer. Version 2 lacks the scorer of mixed-type tables.
Version 3 lacks the residual density of the paper's model, and the detector's folds.
"""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from cde.columns.layout import Column, Layout
from cde.columns.one_hot import OneHot
from cde.model.config import Config, ScorerConfig
from cde.model.cross_fitting import CrossFittedScorer
from cde.model.hooks import HooksFor
from cde.model.ours.masked_imputer import MaskedImputer
from cde.model.ours.mixed_type_scorer import MixedTypeScorer
from cde.model.resolve import config_of, density_class
from cde.model.storage import Arrays, named, part
from cde.training.devices import resolve_device
from cde.training.loop import History

Description = dict[str, Any]
# What the detector and the `cde` command add to a fit.
EXTRAS = ("offset_", "offsets_", "table_")


def state_of(model: Any) -> tuple[Description, Arrays]:
    """What the model file holds of the estimator `model`: a description for JSON, and arrays."""
    plain = {"categories": None if model.categories is None else list(model.categories)}
    is_plain = isinstance(model.random_state, int | None)
    seed = {"random_state": model.random_state if is_plain else model.settings_["random_state"]}
    arrays, parameters = model.ensemble_.state(), model.get_params() | plain | seed
    description = _described(parameters, model.settings_ | plain, model.layout_, model.history_) | {
        "class": type(model).__name__,
        "columns": list(getattr(model, "feature_names_in_", [])),
        "extras": {name: getattr(model, name) for name in EXTRAS if hasattr(model, name)},
    }
    if model.masked_imputer_ is not None:
        description["lines"], imputer = model.masked_imputer_.state()
        arrays |= named("cells", imputer)
    if isinstance(scorer := model.scorer_, CrossFittedScorer):
        description["folds"], folds = scorer.state()
        arrays |= named("folds", folds)
        # One fold's description serves all.
        scorer = scorer.models[0]
    elif scorer:
        arrays |= scorer.state()
    if isinstance(scorer, MixedTypeScorer):
        numbers = None
        if own := scorer.config.numbers:
            layout = Layout.of_numbers(range(own.density.architecture.columns))
            numbers = _described(own.arguments, own.settings, layout, scorer.history)
        description["scorer"] = {"numbers": numbers, "weight": scorer.weight}
    return description, arrays


def restore(model: Any, description: Description, arrays: Arrays, hooks: HooksFor) -> None:
    """Make `model` the fitted estimator that `description` and `arrays` came from."""
    config, device = _config(description, arrays), resolve_device(model.device)
    columns = [Column(**column) for column in description.get("layout", [])]
    names = description["columns"] or range(config.density.architecture.columns)
    model.layout_ = Layout(columns) if columns else Layout.of_numbers(names)
    model.settings_, model.history_ = dict(config.settings), _history(description)
    model.n_features_in_, counts = len(model.layout_.columns), model.layout_.level_counts
    density = config.density
    model.ensemble_ = density_class(density).restored(arrays, density, OneHot(counts), device, hooks)
    model.masked_imputer_ = model.scorer_ = None
    if config.imputer:
        imputer = part("cells", arrays)
        model.masked_imputer_ = MaskedImputer.restored(
            description["lines"], imputer, config.imputer, counts, device
        )
    if "folds" in description:
        model.scorer_ = CrossFittedScorer.restored(
            description["folds"], part("folds", arrays), config, OneHot(counts), device, hooks
        )
    elif config.scorer:
        scorer = description["scorer"]
        model.scorer_ = MixedTypeScorer.restored(arrays, scorer["weight"], config.scorer, device, hooks)
        if scorer["numbers"]:
            model.scorer_.numbers.history = _history(scorer["numbers"])
    if description["columns"]:
        model.feature_names_in_ = np.array(description["columns"], dtype=object)
    vars(model).update(description["extras"])


def _described(
    parameters: Mapping[str, Any], settings: Mapping[str, Any], layout: Layout, history: dict[str, History]
) -> Description:
    return {
        "class": "CDE",
        "parameters": parameters,
        "settings": {**settings, "compile": any(phase.compiled for phase in history.values())},
        "columns": [],
        "layout": [asdict(column) for column in layout.columns],
        "history": {
            phase: {name: getattr(one, name) for name in ("steps", "losses", "converged")}
            for phase, one in history.items()
        },
        "extras": {},
    }


def _config(description: Description, arrays: Arrays) -> Config:
    settings, scorer = {"score_steps": 0} | description["settings"], None
    if "layout" not in description:
        # Version 1 lacks the later settings, and has a conditional Gaussian only beside gradient ascent.
        linear = bool(settings["linear"] and settings["ascent_steps"])
        settings |= {"rule": "density", "jacobian": True, "cell_steps": 0, "linear": linear}
    if "registered.0.residual.whiteners" not in arrays:
        settings |= {"by_component": None}
    if "scorer" in description:
        if numbers := description["scorer"]["numbers"]:
            ruled = {key: {**numbers[key], "rule": settings["rule"]} for key in ("parameters", "settings")}
            numbers = _config(
                numbers | ruled, part("folds.0.numbers" if "folds" in description else "numbers", arrays)
            )
        scorer = ScorerConfig(numbers, settings["random_state"])
    columns = len(arrays["scaler.median"])
    return config_of(description["parameters"], settings, columns, "lines" in description, scorer)


def _history(description: Description) -> dict[str, History]:
    compiled = description["settings"].get("compile", False)
    return {phase: History(**one, compiled=compiled) for phase, one in description["history"].items()}

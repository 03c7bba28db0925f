"""A fitted estimator as a description and arrays, and back.

Version 1 lacks the layout and the cells. Version 2 lacks the scorer, so its one density scores every column.
"""

from dataclasses import asdict
from importlib import import_module
from typing import Any

import numpy as np
import torch

from cde.columns.layout import Column, Layout
from cde.columns.one_hot import OneHot
from cde.model.choice import BY_NAME, home_of
from cde.training.devices import plain_torch, resolve_device
from cde.training.loop import History
from cde.training.scaling import Scaler


def cells_class() -> Any:
    """The class of the cell network, imported only for a model that has one."""
    return import_module(BY_NAME["cells"]).Cells


def scorer_class() -> Any:
    """The class that scores rows with categories, imported only for a model that has one."""
    return import_module(BY_NAME["scorer"]).Scorer


def state_of(model: Any) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """What the model file holds of `model`: a description for JSON, and arrays."""
    plain = {"categories": None if model.categories is None else list(model.categories)}
    seed = (
        model.random_state if isinstance(model.random_state, int | None) else model.settings_["random_state"]
    )
    description = {
        "class": type(model).__name__,
        "parameters": model.get_params() | plain | {"random_state": seed},
        "settings": model.settings_ | plain,
        "columns": list(getattr(model, "feature_names_in_", [])),
        "layout": [asdict(column) for column in model.layout_.columns],
        "history": {
            phase: {name: getattr(history, name) for name in ("steps", "losses", "converged")}
            for phase, history in model.history_.items()
        },
        "extras": {name: getattr(model, name) for name in ("offset_", "table_") if hasattr(model, name)},
    }
    arrays = {name: tensor.cpu().numpy() for name, tensor in model.ensemble_.state_dict().items()}
    arrays |= {f"scaler.{name}": part for name, part in asdict(model.scaler_).items() if name != "kind"}
    if model.cells_ is not None:
        description["lines"], parts = model.cells_.state()
        arrays |= {f"cells.{name}": part for name, part in parts.items()}
    if scorer := model.scorer_:
        numbers, parts = (None, {}) if scorer.numbers is None else state_of(scorer.numbers)
        description["scorer"] = {"numbers": numbers, "weight": scorer.weight}
        arrays |= scorer.arrays() | {f"numbers.{name}": part for name, part in parts.items()}
    return description, arrays


@plain_torch()
def restore(model: Any, description: dict[str, Any], arrays: dict[str, np.ndarray]) -> None:
    """Make `model` the fitted estimator that `description` and `arrays` came from."""

    def part(prefix: str) -> dict[str, np.ndarray]:
        return {name.removeprefix(prefix): array for name, array in arrays.items() if name.startswith(prefix)}

    settings = model.settings_ = {"score_steps": 0} | description["settings"]
    if "layout" not in description:
        settings = model.settings_ = _from_version_1(settings)
    model.scaler_, device = Scaler(settings["scaling"], **part("scaler.")), resolve_device(model.device)
    width = len(model.scaler_.median)
    columns = [Column(**column) for column in description.get("layout", [])]
    model.layout_ = Layout(columns) if columns else Layout.of_numbers(description["columns"] or range(width))
    model.flags_, model.n_features_in_ = OneHot(model.layout_.level_counts), len(model.layout_.columns)
    ensemble = import_module(home_of(settings)).Model(width, settings, torch.Generator())
    # A released file of the paper's model also holds two arrays that it never used.
    ensemble.load_state_dict({name: torch.tensor(arrays[name]) for name in ensemble.state_dict()})
    model.ensemble_, model.cells_ = ensemble.to(device).eval().requires_grad_(False), None
    if "lines" in description:
        counts = model.flags_.counts
        model.cells_ = cells_class().restored(description["lines"], part("cells."), counts, settings, device)
    model.scorer_ = numbers = None
    if scorer := description.get("scorer"):
        if inner := scorer["numbers"]:
            inner = inner | {"settings": inner["settings"] | {"rule": settings["rule"]}}
            restore(numbers := model._of_numbers(settings), inner, part("numbers."))
        model.scorer_ = scorer_class().restored(numbers, scorer["weight"], part)
    model.history_ = {
        phase: History(**history, compiled=settings.get("compile", False))
        for phase, history in description["history"].items()
    }
    if description["columns"]:
        model.feature_names_in_ = np.array(description["columns"], dtype=object)
    for name, value in description["extras"].items():
        setattr(model, name, value)


def _from_version_1(settings: dict[str, Any]) -> dict[str, Any]:
    """It lacks the later settings, and it has a linear guess only beside an ascent."""
    linear = bool(settings["linear"] and settings["ascent_steps"])
    return settings | {"rule": "density", "jacobian": True, "cell_steps": 0, "linear": linear}

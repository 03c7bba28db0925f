"""Which model a CDE's settings ask for. The planner asks too, so this imports nothing heavy."""

from collections.abc import Mapping
from typing import Any

# Imported by name, so that a run's fingerprint holds only the model that it trains.
# A fingerprint follows all of these unless it is told which are unused.
BY_NAME = {
    "paper": "cde.model.paper",
    "residual": "cde.model.ours.model",
    "cells": "cde.model.ours.cells",
    "scorer": "cde.model.ours.ranking",
}
SCORE_STEPS_BESIDE_CELLS = 1000
SCORES_ONLY = {"cell_steps": 0, "ascent_steps": 0, "score_steps": 0, "linear": False}
# A fitted model can take another value, but its own fit would differ: this decides whether there is a
# cell network, and how far the ascent is trusted.
READ_BY_THE_FIT = "ascent_steps"


def home_of(settings: Mapping[str, Any]) -> str:
    """The module whose `Model` serves these settings."""
    return BY_NAME["residual" if settings.get("residual", True) else "paper"]


def has_cells(settings: Mapping[str, Any]) -> bool:
    """Whether each cell gets a distribution. Whoever sets `ascent_steps` asks for the ascent in its place."""
    if settings.get("cell_steps") is not None:
        return bool(settings["cell_steps"])
    return (
        settings.get("residual", True)
        and not settings.get("bounded")
        and settings.get("ascent_steps") is None
    )


def score_steps_of(settings: Mapping[str, Any]) -> int:
    """How long a table with categories or flags gets for a density of its numbers alone."""
    if not settings.get("residual", True) or settings.get("bounded"):
        return 0
    if settings.get("score_steps") is not None:
        return settings["score_steps"]
    steps = settings.get("max_steps", SCORE_STEPS_BESIDE_CELLS)
    # Whoever trains a cell network most likely wants fills or samples.
    return min(steps, SCORE_STEPS_BESIDE_CELLS) if has_cells(settings) else steps


def modules_of(settings: Mapping[str, Any]) -> set[str]:
    """The modules, imported by name, that a CDE with these `settings` needs."""
    parts = {"cells": has_cells(settings), "scorer": score_steps_of(settings)}
    return {home_of(settings), *(BY_NAME[name] for name, is_used in parts.items() if is_used)}

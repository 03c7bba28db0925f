"""Which model a CDE's settings ask for. The planner asks too, so this imports nothing heavy."""

from collections.abc import Mapping
from typing import Any

# Imported by name, so that a run's fingerprint holds only the model that it trains.
# A fingerprint follows all of these unless it is told which are unused.
BY_NAME = {"paper": "cde.model.paper", "residual": "cde.model.ours.model"}


def home_of(settings: Mapping[str, Any]) -> str:
    """The module whose `Model` serves these settings."""
    return BY_NAME["residual" if settings.get("residual", True) else "paper"]

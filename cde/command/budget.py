"""How long each command trains."""

from typing import Any

MOST_STEPS = 3000
# A smaller table is seen whole many times between two checks, so two without a gain are enough to stop.
SMALL_ROWS, SMALL_PATIENCE = 2000, 2
# A decoded row only starts a sample, whose every cell is then drawn again.
SMALL_DECODER_STEPS = 50


def settings_for(command: str, rows: int, steps: int | None = None) -> dict[str, Any]:
    """The settings of the `CDE` that the command fits to a table with this many rows."""
    steps, is_small = steps or MOST_STEPS, rows < SMALL_ROWS and command != "fit"
    settings = {"max_steps": steps, "cell_steps": steps} | ({"patience": SMALL_PATIENCE} if is_small else {})
    settings |= {} if command == "fit" else {"score_steps": 0}
    if command == "impute":
        # The masked imputer does the work; the autoencoder has no part in it.
        return settings | {"max_steps": 0, "members": 1}
    return settings | ({"max_steps": min(steps, SMALL_DECODER_STEPS), "members": 1} if is_small else {})

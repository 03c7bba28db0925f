"""Where compiling the training step repays its time."""

from typing import Any

from cdebench.settings.signatures import declared

# Compiling a method's steps takes 20 to 60 seconds, and a compiled step is 1 to 4 milliseconds quicker.
STEPS_THAT_REPAY = 20_000


def repays(recipe: dict[str, Any], seeds: int) -> bool:
    """From the settings alone, not from what is done already, so that a resumed job rounds alike."""
    free = declared(recipe["class"]).free_after_fit
    grid = [recipe["settings"] | one for one in recipe.get("tune") or [{}]]
    fits = {repr([item for item in one.items() if item[0] not in free]): one for one in grid}
    steps = sum(one.get("max_steps") or one.get("cell_steps") or 0 for one in fits.values())
    return steps * seeds * max(1, recipe["folds"]) >= STEPS_THAT_REPAY


def compiles(choice: bool | str, recipe: dict[str, Any], seeds: int) -> bool:
    """Whether a job compiles, under the `choice` of `params.yaml`."""
    if "compile" not in declared(recipe["class"]).settings:
        return False
    return recipe["device"] == "cpu" and repays(recipe, seeds) if choice == "auto" else bool(choice)

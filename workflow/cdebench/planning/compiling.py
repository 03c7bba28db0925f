"""Where compiling the training step repays its time."""

from typing import Any

from cdebench.settings.signatures import declared

# Compiling a method's steps takes 20 to 60 seconds, and a compiled step is 1 to 4 milliseconds quicker.
STEPS_THAT_REPAY = 20_000


def repays(run_config: dict[str, Any], seeds: int) -> bool:
    """From the settings alone, not from what is done already, so that a resumed job rounds alike."""
    free = declared(run_config["class"]).free_after_fit
    grid = [run_config["settings"] | one for one in run_config.get("tune") or [{}]]
    fits = {repr([item for item in one.items() if item[0] not in free]): one for one in grid}
    steps = sum(one.get("max_steps") or one.get("result_steps") or 0 for one in fits.values())
    return steps * seeds * max(1, run_config["folds"]) >= STEPS_THAT_REPAY


def compiles(choice: bool | str, run_config: dict[str, Any], seeds: int) -> bool:
    """Whether a job compiles, under the `choice` of `params.yaml`."""
    if "compile" not in declared(run_config["class"]).settings:
        return False
    return run_config["device"] == "cpu" and repays(run_config, seeds) if choice == "auto" else bool(choice)

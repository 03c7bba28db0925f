"""`curves.csv`: each run's validation losses."""

import pandas as pd

from cdebench.results.scores import KEY, Run, as_csv, seeds_of

COLUMNS = [*KEY, "phase", "steps", "losses"]


def curves_csv(runs: list[Run]) -> str:
    """A row for each phase of each seed of `runs`."""
    rows = [
        [*key, name, phase["steps"][-1], " ".join(f"{loss:.6g}" for loss in phase["losses"])]
        for key, _, record in seeds_of(runs)
        for name, phase in record.get("history", {}).items()
        if phase["steps"]
    ]
    return as_csv(COLUMNS, rows)


def first_losses(curves: pd.DataFrame) -> pd.DataFrame:
    """Each run's very first validation loss, which rounding has had the least time to move."""
    first = curves.drop_duplicates(KEY)
    return first[KEY].assign(first_loss=[float(text.split()[0]) for text in first["losses"]])

"""`curves.csv`: each run's validation losses, and the † that is read from them."""

import numpy as np
import pandas as pd

from cdebench.results.scores import KEY, Run, as_csv, seeds_of

COLUMNS = [*KEY, "phase", "steps", "losses"]
# The budget study measures how well this foretells which numbers move.
MARK = ("late_of_whole", 0.1)


def curves_csv(runs: list[Run]) -> str:
    """A row for each phase of each seed of `runs`."""
    rows = [
        [*key, name, phase["steps"][-1], " ".join(f"{loss:.6g}" for loss in phase["losses"])]
        for key, _, record in seeds_of(runs)
        for name, phase in record.get("history", {}).items()
        if phase["steps"]
    ]
    return as_csv(COLUMNS, rows)


def signs(losses: np.ndarray) -> dict[str, float]:
    """Ways to say how far from flat a curve ends. Each is a share of an earlier fall, so it has no unit."""
    best = np.minimum.accumulate(losses[np.isfinite(losses)])
    quarter, half, late = (best[int(share * (len(best) - 1))] - best[-1] for share in (0.25, 0.5, 0.75))
    whole = best[0] - best[-1]
    return {
        "late_share": late / quarter if quarter else 0.0,
        "late_of_whole": late / whole if whole else 0.0,
        "half_of_whole": half / whole if whole else 0.0,
    }


def curve_facts(curves: pd.DataFrame) -> pd.DataFrame:
    """For each run: its very first loss, each of `signs` at its largest, and whether it gets a †."""
    losses = [np.array(text.split(), dtype=float) for text in curves["losses"]]
    names = list(signs(np.ones(1)))
    found = pd.DataFrame(list(map(signs, losses)), columns=names, index=curves.index, dtype=float)
    # Pre-training ends on its budget by design.
    found[curves["phase"].astype(str).str.contains("pretraining")] = 0.0
    runs = curves[KEY].join(found).assign(first_loss=[one[0] for one in losses]).groupby(KEY, sort=False)
    facts = runs.agg(dict.fromkeys(names, "max") | {"first_loss": "first"}).reset_index()
    return facts.assign(dagger=facts[MARK[0]] > MARK[1])

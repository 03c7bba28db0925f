"""`cde-bench rounding`: how far the same seeds move when only the rounding differs."""

import pandas as pd

from cde.files import write_text
from cdebench.guard.regression import CELL, ROUNDING_COLUMNS, moves
from cdebench.guard.retraining import ROUNDING, retrain
from cdebench.guard.slices import usual_slices

# Each makes sums add up in another order, as another processor would.
ROUNDINGS = {
    "two threads": {"OMP_NUM_THREADS": "2", "OMP_WAIT_POLICY": "passive"},
    "narrow vectors": {
        "ATEN_CPU_CAPABILITY": "default",
        "MKL_CBWR": "COMPATIBLE",
        "ONEDNN_MAX_CPU_ISA": "SSE41",
        "OPENBLAS_CORETYPE": "Nehalem",
    },
}


def rounding(cores: str) -> None:
    """Train what `check` trains under each other rounding, and write each number's largest move."""
    found = []
    for suite, cells in usual_slices(download=False).items():
        for name, environment in ROUNDINGS.items():
            again = retrain(suite, cells, cores, environment)
            found.append(seen := moves(again.committed, again.fresh).assign(suite=suite))
            print(f"  With {name}, {(seen['moved'] > 0).sum()} of {len(seen)} numbers moved", flush=True)
    largest = pd.concat(found).groupby(["suite", *CELL], sort=False).max().reset_index()
    write_text(
        ROUNDING, largest[ROUNDING_COLUMNS].to_csv(index=False, float_format="%.3g", lineterminator="\n")
    )
    print(f"Wrote {ROUNDING}")

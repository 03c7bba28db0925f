"""`cde-bench rounding`: how far the same seeds move when only the rounding differs."""

import pandas as pd

from cde.errors import InputError
from cde.files import write_text
from cdebench.regression.differences import ROUNDING_COLUMNS, moves
from cdebench.regression.retraining import ROUNDING, measured_rounding, retrain
from cdebench.regression.subsets import named_subsets, usual_subsets
from cdebench.regression.tolerance import FEWEST_SEEDS, MEASURE_KEY

# Each makes sums add up in another order, as another CPU would.
ROUNDINGS = {
    "two threads": {"OMP_NUM_THREADS": "2", "OMP_WAIT_POLICY": "passive"},
    "narrow vectors": {
        "ATEN_CPU_CAPABILITY": "default",
        "MKL_CBWR": "COMPATIBLE",
        "ONEDNN_MAX_CPU_ISA": "SSE41",
        "OPENBLAS_CORETYPE": "Nehalem",
    },
}


def rounding(cores: str, results: list[str] | None = None) -> None:
    """Train under each other rounding, and record each number's largest move.

    `results` name some of the standard suite's; by default, those that `check` trains are measured.
    The rows of any others are kept.
    """
    found = []
    # More seeds than `check` trains, since one seed's two trials say little of a third CPU.
    subsets = named_subsets(results) if results else usual_subsets(download=False, most_seeds=FEWEST_SEEDS)
    for suite, result_keys in subsets.items():
        for name, environment in ROUNDINGS.items():
            again = retrain(suite, result_keys, cores, environment)
            found.append(seen := moves(again.committed, again.fresh).assign(suite=suite))
            print(f"  With {name}, {(seen['moved'] > 0).sum()} of {len(seen)} numbers moved", flush=True)
    if not found:
        raise InputError("nothing was measured")
    largest = pd.concat(found).groupby(["suite", *MEASURE_KEY], sort=False).max().reset_index()
    rows = pd.concat([measured_rounding(), largest]).drop_duplicates(["suite", *MEASURE_KEY], keep="last")
    write_text(ROUNDING, rows[ROUNDING_COLUMNS].to_csv(index=False, float_format="%.3g", lineterminator="\n"))
    print(f"Wrote {ROUNDING}")

"""What is read from the validation losses."""

import numpy as np
import pandas as pd

from cdebench.results.curves import curve_facts


def test_the_dagger_marks_a_curve_that_is_still_falling_and_never_pretraining():
    shapes = {"flat": np.exp(-np.arange(20.0)), "falling": -np.arange(20.0)}
    rows = [("flat", "joint", "flat"), ("flat", "pretraining", "falling"), ("falling", "joint", "falling")]
    curves = pd.DataFrame(
        {
            "task": "t",
            "dataset": "d",
            "method": method,
            "seed": 0,
            "phase": phase,
            "losses": " ".join(map(str, shapes[shape])),
        }
        for method, phase, shape in rows
    )
    assert curve_facts(curves).set_index("method")["dagger"].to_dict() == {"flat": False, "falling": True}

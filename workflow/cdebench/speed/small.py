"""The `cde` command on a small table, start-up included."""

import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from cdebench.speed.timing import Row, python_seconds

ROWS, COLUMNS, HOLES, ROUNDS = 700, 9, 0.1, 3
FOREST = """
import sys
import pandas as pd
from sklearn.ensemble import RandomForestRegressor
from sklearn.experimental import enable_iterative_imputer
from sklearn.impute import IterativeImputer

imputer = IterativeImputer(RandomForestRegressor(random_state=0)).set_output(transform="pandas")
imputer.fit_transform(pd.read_csv(sys.argv[1])).to_csv(sys.argv[2], index=False)
"""


def small() -> Iterator[Row]:
    """Each subcommand, beside a forest imputer on the same file."""
    generator = np.random.default_rng(0)
    X = np.tanh(generator.normal(size=(ROWS, 3))) @ generator.normal(size=(3, COLUMNS))
    # Few distinct values, as in a questionnaire.
    frame = pd.DataFrame((2 * X + generator.normal(0, 0.5, X.shape)).round()).add_prefix("x")
    with tempfile.TemporaryDirectory() as scratch:
        given, out = Path(scratch, "in.csv"), Path(scratch, "out.csv")
        frame.mask(generator.random(X.shape) < HOLES).to_csv(given, index=False)
        runs: dict[str, list[str | Path]] = {"forest": ["-c", FOREST, given, out]}
        runs |= {name: ["-m", "cde.cli", name, given, "-o", out] for name in ("impute", "score", "sample")}
        rounds = [
            {name: python_seconds(*arguments) for name, arguments in runs.items()} for _ in range(ROUNDS)
        ]
    times = {name: statistics.median(one[name] for one in rounds) for name in runs}
    forest = times.pop("forest")
    for name, seconds in times.items():
        work = f"`cde {name}` on {ROWS} × {COLUMNS}, {HOLES:.0%} holes"
        yield Row(work, seconds, "`IterativeImputer` with a default forest", forest)
